//! What the next transmission of a frame carries: the whole frame, more parity, a part or a query.

use linklab_common::arq::Arq;
use linklab_common::wire::Coding;
use linklab_common::wire::incremental::MAX_DATA_BYTES;

use super::choice::{Choice, FrameCosts, Scheme};
use super::history::{FrameHistory, NextStep, Plan};
use super::model::{Protection, Shape};
use super::parity::{self, SAFE_MARGIN, USUAL_MARGIN, parity_for};
use super::{AutoCode, Conditions};

/// Past this many rejections of one frame the cause is lost bytes, and more parity only lengthens it.
const MAX_ESCALATIONS: u32 = 3;
/// The receiver drops its parts when the whole frame comes. So that must promise to be this many
/// times as quick, or a wavering estimate would throw the parts away again and again.
const WORTH_DROPPING_PARTS: f64 = 4.0;
/// A query is worth its own round trip only for a frame as long as this many headers.
const HEADERS_WORTH_A_QUERY: usize = 4;

/// The circumstances in which a frame is sent.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Occasion {
    pub after_timeout: bool,
    /// The bytes of new data that could be sent while its answer is awaited.
    pub bytes_to_follow: u64,
}

/// A transmission that is being planned.
#[derive(Clone, Copy)]
struct Request {
    /// The length of its frame.
    data_bytes: usize,
    /// Whether other frames would keep the line busy if this one needed another round trip.
    can_wait: bool,
    now: Conditions,
}

impl AutoCode {
    pub fn plan(
        &self,
        history: &FrameHistory,
        data_bytes: usize,
        occasion: Occasion,
        now: Conditions,
    ) -> Plan {
        let line_stays_busy = occasion.bytes_to_follow >= now.in_flight_limit.max(1) as u64;
        let request = Request {
            data_bytes,
            can_wait: self.arq == Arq::SelectiveRepeat && line_stays_busy,
            now,
        };
        match history.next_step() {
            NextStep::First => self.whole(self.scheme.unwrap_or_default(), request),
            NextStep::MoreParity {
                sent_units,
                estimate,
                ..
            } if self.looks_like_a_slip(data_bytes, sent_units, estimate) => {
                self.start_over(None, request)
            }
            NextStep::MoreParity {
                after,
                sent_units,
                estimate,
            } => {
                match parity::after_failure(data_bytes, sent_units, history.increments(), estimate)
                {
                    Some(end) => Plan {
                        coding: Coding::Ldpc {
                            start: sent_units,
                            end,
                        },
                        ..after.clone()
                    },
                    None => self.start_over(None, request),
                }
            }
            NextStep::Part { offset } => self.in_parts_or_whole(offset, None, request),
            NextStep::Repeat(plan) => plan.clone(),
            // The answer is as likely to be lost as the frame, and asking costs only a header.
            NextStep::Unanswered if occasion.after_timeout && self.may_query(request) => {
                Plan::whole(Coding::Query, data_bytes)
            }
            NextStep::Unanswered | NextStep::Resend => self.resend(request),
            NextStep::Rejected(coding) => {
                let escalate = history.rejections() <= MAX_ESCALATIONS;
                let must_exceed = coding.filter(|_| escalate).map(Protection::from);
                self.start_over(must_exceed, request)
            }
        }
    }

    fn may_query(&self, request: Request) -> bool {
        let is_long = request.data_bytes >= HEADERS_WORTH_A_QUERY * request.now.header_bytes;
        self.can_query() && request.can_wait && is_long
    }

    /// The whole frame under a given code.
    fn whole(&self, scheme: Scheme, request: Request) -> Plan {
        let data_bytes = request.data_bytes;
        let coding = match scheme {
            Scheme::Stack(protection) => Shape::new(protection, data_bytes).coding(),
            Scheme::Ldpc => {
                let margin = match request.can_wait {
                    true => USUAL_MARGIN,
                    false => SAFE_MARGIN,
                };
                let end = parity_for(data_bytes, self.estimate.bit_error_rate(), margin);
                Coding::Ldpc { start: 0, end }
            }
        };
        Plan::whole(coding, data_bytes)
    }

    /// A frame that was lost goes like a new one, unless those have become much shorter since.
    fn resend(&self, request: Request) -> Plan {
        let is_too_long = self.uses_ldpc() && request.data_bytes > MAX_DATA_BYTES;
        if is_too_long || request.data_bytes > 2 * request.now.frame_size {
            return self.start_over(None, request);
        }
        self.whole(self.scheme.unwrap_or_default(), request)
    }

    /// The best way to send a frame that has failed. It is cut into parts if it is too long to have
    /// a fair chance.
    fn start_over(&self, must_exceed: Option<Protection>, request: Request) -> Plan {
        let data_bytes = request.data_bytes;
        if self.incremental && self.estimate.chance_of_slip(data_bytes) > 0.0 {
            return self.in_parts_or_whole(0, must_exceed, request);
        }
        self.whole(self.best_whole(must_exceed, request).scheme, request)
    }

    fn best_whole(&self, must_exceed: Option<Protection>, request: Request) -> Choice {
        let Request {
            data_bytes, now, ..
        } = request;
        // The window cannot move until this frame is through, so another failure costs extra.
        let costs = FrameCosts {
            header_bytes: now.header_bytes,
            failure_bytes: now.in_flight_limit.min(4 * data_bytes),
        };
        self.outlook(costs, now)
            .for_resending(data_bytes, must_exceed)
    }

    /// The part that begins at `offset`, unless the whole frame would get through sooner than the
    /// rest of its parts.
    fn in_parts_or_whole(
        &self,
        offset: usize,
        must_exceed: Option<Protection>,
        request: Request,
    ) -> Plan {
        let Request {
            data_bytes, now, ..
        } = request;
        let bytes_left = data_bytes - offset;
        let outlook = self.outlook(one_at_a_time(now), now);
        let part = outlook.for_part(bytes_left.min(data_bytes.div_ceil(2)));
        let whole = self.best_whole(must_exceed, request).scheme;
        let time_in_parts = bytes_left as f64 / part.goodput;
        let time_whole = data_bytes as f64 / outlook.goodput(whole, data_bytes);
        let margin = if offset == 0 {
            1.0
        } else {
            WORTH_DROPPING_PARTS
        };
        if margin * time_whole < time_in_parts {
            return self.whole(whole, request);
        }
        let end = offset + part.data_bytes;
        let strength = match part.scheme {
            Scheme::Stack(protection) => protection.strength,
            Scheme::Ldpc => 0,
        };
        Plan {
            coding: Coding::Part {
                strength,
                // A frame has at most 2^16 bytes, and the offset is that of one of them.
                offset: offset as u16,
                last: end == data_bytes,
            },
            bytes: offset..end,
            first_units: 0,
        }
    }
}

/// A frame has one transmission under way at a time, so each part also costs a round trip.
fn one_at_a_time(now: Conditions) -> FrameCosts {
    FrameCosts {
        header_bytes: now.header_bytes + now.in_flight_limit / 2,
        failure_bytes: 0,
    }
}
