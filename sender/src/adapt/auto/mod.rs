//! `--code auto`: hybrid ARQ that fits the code and the frame size to the line.
//!
//! Every frame has a CRC-32, and on a clean line nothing else. On a noisy line it gets the LDPC code
//! with incremental redundancy. Reed-Solomon and the convolutional code take its place where frames
//! must be short, where the line is faster than the LDPC decoder, and where the receiver has not
//! agreed to it. Three steps choose among these:
//!
//! 1. The receiver's reports update a [channel estimate](estimate).
//! 2. A [model](model) gives the chance that a frame gets through a line under a code. For the LDPC
//!    code, [`parity`] gives the length that it needs.
//! 3. A [search](choice) finds the code and size with the best expected goodput.
//!
//! This file says when to act on the result, and how fast frames may grow. [`planning`] says what
//! each transmission carries, given the frame's [`history`].

mod choice;
mod estimate;
mod history;
mod model;
mod parity;
mod planning;

use linklab_common::arq::Arq;
use linklab_common::wire::incremental::{body_len, reported_noise, word_len};
use linklab_common::wire::{Coding, Copies, Header, MAX_FRAME_SIZE, Opening, Report, Status};

use self::choice::{Choice, FrameCosts, Outlook, Scheme};
use self::estimate::ChannelEstimate;
pub(crate) use self::history::{FrameHistory, Plan};
use self::model::Shape;
use self::parity::parity_for;
pub(crate) use self::planning::Occasion;
use super::in_flight::Body;

/// A change must promise this much more goodput, or the log would fill with trifles.
const WORTH_A_CHANGE: f64 = 1.004;
/// It must promise this much until the last change has had a few round trips to prove itself.
const WORTH_ANOTHER: f64 = 1.04;
/// A frame that proves too long is slow to get through, so frames start small and grow with success.
const FIRST_FRAME_SIZE: u64 = 1024;
/// Noise alone cannot waste a frame under the LDPC code, so those may grow this many times as
/// fast and as long.
const LDPC_GROWTH: u64 = 2;
/// The further tries that the unluckiest of the last frames needs, for each share of loss.
const TRIES_AT_THE_END: f64 = 12.0;
/// Above this bit error rate Reed-Solomon alone has no chance, and even a slow LDPC decoder wins.
const VERY_NOISY: f64 = 0.06;
/// The bytes of line a second that we trust a receiver's LDPC decoder to keep up with.
const LDPC_DECODER_SPEED: f64 = 24e6 / 8.0;
/// Above this rate, what holds a transfer back may be that decoder and not the line.
const SURELY_THE_LINE: f64 = 14e6 / 8.0;
/// A message of this many bytes loses little if its first frames go under a cheaper code.
const LONG_MESSAGE: u64 = 4 << 20;
/// In both cases the line is taken to be this fast, until that code has measured it.
const FAST_LINE: f64 = 100e6 / 8.0;

/// What the rest of link adaptation has found.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conditions {
    pub header_bytes: usize,
    pub bytes_per_second: f64,
    /// The same over the whole transfer. It is slow to rise, but replies that arrive in a bunch do
    /// not make it too high.
    pub average_rate: f64,
    /// The bit error rate that headers show.
    pub header_error_rate: f64,
    /// Takes the place of the rule that a frame lasts at most a second.
    pub longest_frame: Option<u64>,
    pub in_flight_limit: usize,
    /// The bytes of data in a new frame.
    pub frame_size: usize,
    /// The share of transmissions that are lost, or whose answers are.
    pub unanswered_share: f64,
}

#[derive(Debug)]
pub(super) struct AutoCode {
    estimate: ChannelEstimate,
    /// The code for new frames. `None` until the OPEN is answered.
    scheme: Option<Scheme>,
    /// Whether the receiver has agreed to incremental redundancy.
    incremental: bool,
    size_is_fixed: bool,
    message_size: Option<u64>,
    arq: Arq,
    /// The bound on the frame size at the last choice.
    size_bound: usize,
    /// The last change is on trial until this many bytes are acknowledged.
    trial_ends: u64,
    /// The bytes of data accepted since the last rejection.
    streak: u64,
    /// The bytes that have been answered under any code but LDPC.
    cheap_bytes: u64,
}

impl AutoCode {
    pub fn new(opening: &Opening, size_is_fixed: bool) -> Self {
        Self {
            estimate: ChannelEstimate::new(),
            scheme: None,
            incremental: false,
            size_is_fixed,
            message_size: opening.size,
            arq: opening.arq,
            size_bound: 0,
            trial_ends: 0,
            streak: 0,
            cheap_bytes: 0,
        }
    }

    pub fn set_incremental(&mut self, agreed: bool) {
        self.incremental = agreed;
    }

    fn uses_ldpc(&self) -> bool {
        self.scheme == Some(Scheme::Ldpc)
    }

    /// Whether a timeout can be followed by a query, and not by the frame itself.
    pub fn can_query(&self) -> bool {
        self.incremental && self.arq == Arq::SelectiveRepeat
    }

    /// Takes the receiver's report on a transmission whose header had `copies` copies.
    pub fn on_report(&mut self, body: Body, report: Report, copies: Copies, bytes_per_second: f64) {
        let (coding, data_bytes) = match body {
            Body::Data { coding, data_bytes } => (coding, data_bytes),
            Body::Control { bytes } => {
                if report.status == Status::Decoded {
                    self.estimate.on_bytes(bytes, report.damaged_bytes.into());
                }
                return;
            }
        };
        match coding {
            Coding::Query => return,
            Coding::Ldpc { start, end } if report.status == Status::CutShort => {
                self.estimate.on_cut_short(body_len(data_bytes, start..end));
            }
            Coding::Ldpc { end, .. }
                if report.status == Status::Kept
                    && self.looks_like_a_slip(data_bytes, end, reported_noise(report)) =>
            {
                self.estimate.on_cut_short(word_len(data_bytes, end));
            }
            Coding::Ldpc { end, .. } => self.on_ldpc_report(word_len(data_bytes, end), report),
            _ => {
                let shape = Shape::new(coding.into(), data_bytes);
                self.cheap_bytes += shape.wire_bytes as u64;
                self.on_stack_report(&shape, report, bytes_per_second);
            }
        }
        // A failure says only "too many errors". A header that was voted on says how many, unless
        // they are more than a report can hold.
        let has_failed = match coding {
            Coding::Ldpc { .. } => report.status == Status::Kept,
            _ => report.status == Status::Rejected,
        };
        if has_failed && copies > Copies::One && report.header_flips < u8::MAX {
            let bytes = Header::wire_len(copies);
            let flipped = f64::from(report.header_flips) / (8 * bytes) as f64;
            self.estimate.on_bit_errors(bytes, flipped);
        }
        match report.status {
            Status::Decoded => self.streak += data_bytes as u64,
            Status::Rejected | Status::CutShort => self.streak = 0,
            _ => {}
        }
    }

    /// Whether a word that failed with `sent_units` of parity has met a slip.
    ///
    /// A slip shifts the rest of a word, which looks like very heavy noise. Parity could undo that,
    /// but sending the frame again costs less. A burst looks the same at first, so on a line with no
    /// known slips the word gets plenty of parity before we blame one.
    fn looks_like_a_slip(&self, data_bytes: usize, sent_units: u16, noise: Option<f64>) -> bool {
        const LIKELY: f64 = 0.01;
        let needs_far_more = match noise {
            Some(rate) => parity_for(data_bytes, rate, 0.0) > 2 * sent_units,
            None => true,
        };
        if !needs_far_more {
            return false;
        }
        let sent_bytes = word_len(data_bytes, sent_units);
        let usual_units = parity_for(data_bytes, self.estimate.bit_error_rate(), 0.0);
        let has_had_plenty = sent_bytes > word_len(data_bytes, usual_units) + data_bytes / 2;
        has_had_plenty || self.estimate.chance_of_slip(sent_bytes) > LIKELY
    }

    /// Only a decoded word has an exact count of its flips. One that is kept will be decoded soon.
    fn on_ldpc_report(&mut self, word_bytes: usize, report: Report) {
        if report.status == Status::Decoded
            && let Some(rate) = reported_noise(report)
        {
            self.estimate.on_bit_errors(word_bytes, rate);
        }
    }

    fn on_stack_report(&mut self, shape: &Shape, report: Report, rate: f64) {
        match report.status {
            // A part that is kept has been decoded.
            Status::Decoded | Status::Kept => {
                let bytes_in_a_millisecond = (rate / 1e3) as usize;
                self.estimate.on_accepted(
                    shape,
                    report.damaged_bytes.into(),
                    bytes_in_a_millisecond,
                );
            }
            Status::CutShort => self.estimate.on_cut_short(shape.wire_bytes),
            Status::Rejected => self.estimate.on_rejected(shape),
            _ => {}
        }
    }

    /// Changes the code and the frame size if that is worth it, and then gives the new size.
    pub fn choose(&mut self, acknowledged: u64, now: Conditions) -> Option<usize> {
        let size = now.frame_size;
        let bound = self.largest_frame(acknowledged, now);
        let may_grow = bound > self.size_bound.max(size.next_power_of_two());
        let must_shrink = bound < size;
        self.size_bound = bound;
        let estimate_changed = self.estimate.take_changed();
        if !(estimate_changed || may_grow || must_shrink) {
            return None;
        }

        let costs = FrameCosts {
            header_bytes: now.header_bytes,
            failure_bytes: match self.arq {
                Arq::GoBackN => now.in_flight_limit,
                Arq::StopAndWait | Arq::SelectiveRepeat => 0,
            },
        };
        let outlook = self.outlook(costs, now);
        let best = outlook.for_new_frames(bound, self.size_is_fixed);
        if let Some(scheme) = self.scheme
            && !must_shrink
        {
            let margin = if may_grow {
                1.0
            } else {
                self.margin_for(&best, size, acknowledged)
            };
            let is_the_same = best.scheme == scheme && best.data_bytes == size;
            if is_the_same || best.goodput < margin * outlook.goodput(scheme, size) {
                return None;
            }
        }
        self.scheme = Some(best.scheme);
        self.trial_ends = acknowledged + 2 * now.in_flight_limit as u64;
        Some(best.data_bytes)
    }

    fn outlook(&self, costs: FrameCosts, now: Conditions) -> Outlook {
        let ldpc_share = if !(self.incremental && self.estimate.has_seen_damage()) {
            0.0
        } else if now.header_error_rate > VERY_NOISY {
            1.0
        } else {
            (LDPC_DECODER_SPEED / self.line_rate(now)).min(1.0)
        };
        Outlook {
            hypotheses: self.estimate.hypotheses(),
            costs,
            ldpc_share,
        }
    }

    /// The sender sees only how fast frames are answered, and that is the lesser of the line's rate
    /// and the decoder's. So only a cheaper code can measure a fast line.
    fn line_rate(&self, now: Conditions) -> f64 {
        let is_measured = self.cheap_bytes / 2 > now.in_flight_limit as u64;
        let is_long = self.message_size.is_some_and(|size| size >= LONG_MESSAGE);
        let is_worth_measuring = is_long || now.average_rate > SURELY_THE_LINE;
        if is_worth_measuring && !is_measured {
            FAST_LINE.max(now.average_rate)
        } else {
            now.bytes_per_second.min(2.0 * now.average_rate)
        }
    }

    /// How many times the present goodput `best` must promise.
    fn margin_for(&self, best: &Choice, size: usize, acknowledged: u64) -> f64 {
        let drops_all_parity = best.scheme == Scheme::default() && best.data_bytes >= size;
        if acknowledged < self.trial_ends {
            WORTH_ANOTHER
        } else if drops_all_parity {
            // That also saves the work of coding, which goodput does not show.
            1.0
        } else {
            WORTH_A_CHANGE
        }
    }

    /// The largest frame to consider: a power of two, unless the user has fixed the size.
    fn largest_frame(&self, acknowledged: u64, now: Conditions) -> usize {
        if self.size_is_fixed {
            return now.frame_size;
        }
        let growth = if self.uses_ldpc() { LDPC_GROWTH } else { 1 };
        // All headers together cost message / frame, and a loss near the end costs about one frame.
        // The sum is least near the square root of the message's size.
        let balanced = growth * 8 * self.message_size.unwrap_or(acknowledged).isqrt();
        let in_use = match self.scheme {
            Some(_) => now.frame_size.next_power_of_two() as u64,
            None => FIRST_FRAME_SIZE,
        };
        let mut grown = growth * self.streak / 4;
        if self.can_query() {
            // On a lossy line the last frames need many tries each, so shorter ones end sooner.
            let tries = 1.0 + TRIES_AT_THE_END * now.unanswered_share;
            grown = grown.min((2.0 * balanced as f64 / tries) as u64);
        }
        let proven = in_use.max(grown);
        let one_second = (now.bytes_per_second as u64).max(128);
        let longest = now.longest_frame.unwrap_or(one_second);
        let largest = balanced.max(FIRST_FRAME_SIZE).min(proven).min(longest);
        1 << largest.min(MAX_FRAME_SIZE.into()).ilog2()
    }

    pub fn describe_line(&self) -> String {
        self.estimate.describe()
    }
}
