//! Gets a frame's data out of one transmission, by whichever coding its header names.
//!
//! Most transmissions hold a whole frame under a stack of codes, and are simply decoded. The other
//! codings build a frame up from several transmissions, with the help of [`UnfinishedFrames`].

use std::ops::Range;

use bytes::Bytes;
use linklab_common::bits::Bits;
use linklab_common::codes::{Codec, Decoded};
use linklab_common::event::{Fate, Payload, Reception};
use linklab_common::wire::incremental::{self, ReceivedWord};
use linklab_common::wire::{CodecCache, Coding, Opening, Report, Status};

use super::unfinished::{Assembly, Progress, UnfinishedFrames};
use crate::failure::Failure;

/// The fields of a data frame.
pub(super) struct DataFrame {
    pub seq: u32,
    pub bits: u32,
    pub coding: Result<Coding, u32>,
    pub body: Bytes,
}

/// A data frame whose fields have been found to be within the limits.
pub(super) struct CheckedFrame {
    pub seq: u32,
    /// The header's count of bits of data.
    bits: usize,
    coding: Coding,
    pub payload: Payload,
}

/// What came of decoding a transmission.
pub(super) struct Outcome {
    /// The frame's data, if it is now complete.
    pub data: Option<Bits>,
    pub report: Report,
}

#[derive(Debug)]
pub(super) struct FrameDecoder {
    most_bits: u32,
    /// Whether the OPEN offered the codings that take several transmissions.
    incremental: bool,
    codecs: CodecCache,
    unfinished: UnfinishedFrames,
    with_fingerprints: bool,
}

impl FrameDecoder {
    pub fn new(opening: &Opening, with_fingerprints: bool) -> Self {
        Self {
            most_bits: 8 * opening.frame_size,
            incremental: opening.incremental,
            codecs: CodecCache::new(opening),
            unfinished: UnfinishedFrames::default(),
            with_fingerprints,
        }
    }

    /// The bytes that are kept of unfinished frames.
    pub fn memory(&self) -> usize {
        self.unfinished.memory()
    }

    /// The header has passed its check, so an error is the sender's fault and not the line's.
    pub fn check(&mut self, frame: DataFrame) -> Result<CheckedFrame, Failure> {
        let most = self.most_bits;
        if !(1..=most).contains(&frame.bits) {
            let bits = frame.bits;
            return Err(Failure::FrameLength { bits, most });
        }
        let coding = frame.coding.map_err(Failure::UnknownCoding)?;
        let bits = frame.bits as usize;
        if coding.is_incremental() && !self.incremental {
            return Err(Failure::NotAgreed);
        }
        if !coding.fits(bits, most as usize) {
            return Err(Failure::CodingDoesNotFit { bits });
        }
        let payload = self.codecs.describe(coding, bits, frame.body);
        Ok(CheckedFrame {
            seq: frame.seq,
            bits,
            coding,
            payload: payload.ok_or(Failure::NoCode)?,
        })
    }

    /// Decodes a transmission, and writes what became of it into `reception`.
    pub fn decode(&mut self, frame: &mut CheckedFrame, reception: &mut Reception) -> Outcome {
        let payload = &frame.payload;
        if payload.body.len() != payload.coded_bits.div_ceil(8) {
            // The line has lost some of its bytes. An older sender does not know that status.
            let status = match self.incremental {
                true => Status::CutShort,
                false => Status::Rejected,
            };
            return failed(Fate::Rejected, status, reception);
        }
        let mut outcome = match frame.coding {
            Coding::Ldpc { start, end } => {
                let progress = self.add_to_word(frame, start..end);
                outcome_of_word(progress, frame, reception)
            }
            Coding::Query => outcome_of_word(self.unfinished.state_of(frame.seq), frame, reception),
            _ => self.decode_stack(frame, reception),
        };
        if self.with_fingerprints
            && let Some(data) = &outcome.data
        {
            frame.payload.set_data(data.as_bytes());
        }
        if let Coding::Part { offset, last, .. } = frame.coding
            && let Some(part) = outcome.data.take()
        {
            match self
                .unfinished
                .add_part(frame.seq, offset.into(), &part, last)
            {
                Assembly::Complete(data) => outcome.data = Some(data),
                Assembly::Kept => {
                    reception.fate = Fate::Kept;
                    outcome.report = report_on_bytes(Status::Kept, reception);
                }
                Assembly::Absent => return failed(Fate::Discarded, Status::Absent, reception),
            }
        }
        if outcome.data.is_some() {
            self.unfinished.forget(frame.seq);
        }
        outcome
    }

    fn decode_stack(&mut self, frame: &CheckedFrame, reception: &mut Reception) -> Outcome {
        let code = self.codecs.get(frame.coding);
        let Some(data) = code.and_then(|code| correct(&code.codec, &frame.payload, reception))
        else {
            return failed(Fate::Rejected, Status::Rejected, reception);
        };
        Outcome {
            data: Some(data),
            report: report_on_bytes(Status::Decoded, reception),
        }
    }

    fn add_to_word(&mut self, frame: &CheckedFrame, units: Range<u16>) -> Progress {
        let data_bytes = frame.bits.div_ceil(8);
        let body = &frame.payload.body;
        if units.start > 0 {
            return self
                .unfinished
                .add_parity(frame.seq, data_bytes, units, body);
        }
        match ReceivedWord::new(body, data_bytes, units.end) {
            Some(word) => self.unfinished.begin_word(frame.seq, word),
            None => Progress::Dropped,
        }
    }
}

/// The data in a payload, unless the code rejects it. Any corrections are noted in `reception`.
fn correct(codec: &Codec, payload: &Payload, reception: &mut Reception) -> Option<Bits> {
    let codeword = Bits::from_bytes_truncated(payload.body.to_vec(), payload.coded_bits);
    match codec.decode(codeword, payload.data_bits) {
        Decoded::Clean(data) => Some(data),
        Decoded::Corrected { data, positions } => {
            reception.fate = Fate::Corrected;
            reception.corrected = positions;
            Some(data)
        }
        Decoded::Rejected => None,
    }
}

fn outcome_of_word(progress: Progress, frame: &CheckedFrame, reception: &mut Reception) -> Outcome {
    match progress {
        Progress::Decoded { data, flips, bytes } => {
            note_flips(&flips, 8 * (bytes - frame.payload.body.len()), reception);
            let data = Bits::from_bytes_truncated(data, frame.bits);
            let rate = flips.len() as f64 / (8 * bytes) as f64;
            let report = Report::new(Status::Decoded, reception.header_flips, 0);
            Outcome {
                data: Some(data),
                report: incremental::report_noise(report, Some(rate)),
            }
        }
        Progress::Kept { bit_error_rate } => {
            reception.bit_error_rate = bit_error_rate;
            let mut outcome = failed(Fate::Kept, Status::Kept, reception);
            outcome.report = incremental::report_noise(outcome.report, bit_error_rate);
            outcome
        }
        Progress::Dropped => failed(Fate::Rejected, Status::Rejected, reception),
        Progress::Absent => failed(Fate::Discarded, Status::Absent, reception),
    }
}

/// Notes a word's flips. Its first `earlier_bits` came in earlier transmissions.
fn note_flips(flips: &[usize], earlier_bits: usize, reception: &mut Reception) {
    if !flips.is_empty() {
        reception.fate = Fate::Corrected;
    }
    let (earlier, latest) = flips.split_at(flips.partition_point(|&index| index < earlier_bits));
    reception.corrected_earlier = earlier.len();
    for index in latest {
        reception.corrected.push(index - earlier_bits + 1);
    }
}

fn failed(fate: Fate, status: Status, reception: &mut Reception) -> Outcome {
    reception.fate = fate;
    Outcome {
        data: None,
        report: Report::new(status, reception.header_flips, 0),
    }
}

/// A report that counts the bytes in which something was corrected.
fn report_on_bytes(status: Status, reception: &Reception) -> Report {
    // The positions are in order, and count from 1.
    let in_one_byte = |a: &usize, b: &usize| (a - 1) / 8 == (b - 1) / 8;
    let damaged_bytes = reception.corrected.chunk_by(in_one_byte).count();
    Report::new(status, reception.header_flips, damaged_bytes)
}
