//! One message on its way in.
//!
//! Each data frame goes to the [ARQ](crate::arq), which has it [decoded](super::decoding) if it
//! wants it. The data that comes out in order is added to the digest and passed on. At the end the
//! digest is compared with the sender's, which catches any error that got past the code.

use linklab_common::bits::Bits;
use linklab_common::event::{Cause, Fate, ReceiverSummary, Reception};
use linklab_common::text::counted;
use linklab_common::wire::{Closing, Opening, Report, Status};
use sha2::{Digest, Sha256};

use super::decoding::{DataFrame, FrameDecoder};
use crate::arq::{self, Action, Protocol, Reply};
use crate::failure::Failure;

/// What a data frame has brought about.
pub(super) struct Handled {
    /// The data that is now in order.
    pub delivered: Vec<Bits>,
    pub replies: Vec<Reply>,
    /// The first frame still missing, which every reply names.
    pub next: u32,
    /// How the frame fared, which every reply reports.
    pub report: Report,
}

#[derive(Debug)]
pub(super) struct IncomingMessage {
    opening: Opening,
    arq: Box<dyn Protocol>,
    decoder: FrameDecoder,
    hasher: Sha256,
    /// Whether the digest has been taken. After that, no frame is new.
    closed: bool,
    pub summary: ReceiverSummary,
}

impl IncomingMessage {
    pub fn new(opening: Opening, with_fingerprints: bool) -> Self {
        let mut summary = ReceiverSummary::default();
        summary.name.clone_from(&opening.name);
        Self {
            arq: arq::protocol_for(&opening),
            decoder: FrameDecoder::new(&opening, with_fingerprints),
            hasher: Sha256::new(),
            closed: false,
            summary,
            opening,
        }
    }

    /// Whether the sender has offered incremental redundancy.
    pub fn is_incremental(&self) -> bool {
        self.opening.incremental
    }

    /// Takes a data frame, and writes what became of it into `reception`. Frames that come early or
    /// are unfinished may take `memory` bytes together.
    pub fn receive(
        &mut self,
        frame: DataFrame,
        memory: usize,
        reception: &mut Reception,
    ) -> Result<Handled, Failure> {
        let mut frame = self.decoder.check(frame)?;
        // Once the memory is used up, the ARQ has no more early frames decoded, so none is kept.
        self.arq
            .limit_memory(memory.saturating_sub(self.decoder.memory()));
        let seq = frame.seq;
        let mut report = Report::new(Status::Unread, reception.header_flips, 0);
        let mut response = if self.closed {
            self.arq.on_duplicate(seq)
        } else {
            let mut decode = || {
                let outcome = self.decoder.decode(&mut frame, reception);
                report = outcome.report;
                outcome.data
            };
            self.arq.on_frame(seq, &mut decode)
        };
        reception.payload = Some(frame.payload);
        explain_naks(&mut response.replies, report.status);

        let mut delivered = Vec::new();
        match response.action {
            Action::Deliver(in_order) => delivered = in_order,
            Action::Hold => reception.held = true,
            Action::Discard => reception.fate = Fate::Discarded,
            // The decoder has said why it gave no data.
            Action::Reject => {}
            Action::Duplicate => reception.fate = Fate::Duplicate,
        }
        for data in &delivered {
            self.hasher.update(data.as_bytes());
            self.summary.bytes += data.as_bytes().len() as u64;
            self.summary.bits += data.len() as u64;
        }
        reception.done = self.summary.bytes;
        self.summary.count(reception);
        Ok(Handled {
            delivered,
            replies: response.replies,
            next: self.arq.expected_seq(),
            report: report.with_receive_window(self.arq.receive_window()),
        })
    }

    /// Goes on from a part of this length, whose bytes the hasher has seen.
    pub fn resume(&mut self, bytes: u64, hasher: Sha256) {
        self.summary.resumed_bytes = bytes;
        self.hasher = hasher;
    }

    /// Compares the message with its CLOSE, and says whether it is intact. Gives `None` if the CLOSE
    /// came early and data is still missing.
    pub fn close(&mut self, closing: &Closing) -> Option<bool> {
        if closing.early && self.summary.bits < closing.bits {
            return None;
        }
        self.closed = true;
        let sha256: [u8; 32] = self.hasher.finalize_reset().into();
        self.summary.sha256 = Some(hex::encode(sha256));
        let intact = self.summary.bits == closing.bits && sha256 == closing.sha256;
        if !intact {
            self.summary.reason = Some(self.explain_mismatch(closing));
        }
        Some(intact)
    }

    /// Says only what the receiver can know, since the sender may be a program with a bug.
    fn explain_mismatch(&self, closing: &Closing) -> String {
        let summary = &self.summary;
        if summary.bits != closing.bits {
            let whole_bytes = summary.bits.is_multiple_of(8) && closing.bits.is_multiple_of(8);
            let (arrived, sent, unit) = if whole_bytes {
                (summary.bits / 8, closing.bits / 8, "byte")
            } else {
                (summary.bits, closing.bits, "bit")
            };
            let mut text = if arrived < sent {
                format!("{arrived} of {} arrived", counted(sent, unit))
            } else {
                format!(
                    "{} arrived, but the sender says {sent}",
                    counted(arrived, unit)
                )
            };
            if self.opening.window_is_unsafe() {
                text += "; the window is so large that one frame can be taken for another";
            }
            return text;
        }
        let explanation = self.opening.explain_damage();
        if summary.corrected + summary.rejected > 0 || self.opening.window_is_unsafe() {
            return explanation;
        }
        format!("{explanation} (unless the sender's digest is not that of its data)")
    }
}

/// The ARQ takes every frame that gives no data for a damaged one. The log should say better.
fn explain_naks(replies: &mut [Reply], status: Status) {
    for reply in replies {
        if let Reply::Nak(_, cause @ Cause::Damage) = reply {
            *cause = match status {
                Status::Kept => Cause::Unfinished,
                Status::Absent => Cause::Absent,
                _ => Cause::Damage,
            };
        }
    }
}
