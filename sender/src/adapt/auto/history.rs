//! What has happened to one frame so far, which decides what its next transmission carries.
//!
//! The ARQ only says that a frame is to go again. What then goes on the line can be much less:
//!
//! | the last transmission | what the receiver said | what goes next |
//! |---|---|---|
//! | the LDPC code | kept | more parity, or the frame from its beginning if it seems to have met a slip |
//! | a part | kept | the next part |
//! | a part | rejected, cut short or nothing | that part again |
//! | more parity | nothing | that parity again |
//! | the whole frame | nothing | the frame again, or a query whether it has arrived |
//! | anything else | | the frame from its beginning |

use std::ops::Range;

use linklab_common::wire::incremental::reported_noise;
use linklab_common::wire::{Coding, Report, Status};

/// What one transmission of a frame is to carry.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub coding: Coding,
    /// The bytes of the frame's data that it is made from. That is all of them, except in a part.
    pub bytes: Range<usize>,
    /// Under the LDPC code, the units of parity in the frame's first transmission.
    pub first_units: u16,
}

impl Plan {
    pub fn whole(coding: Coding, data_bytes: usize) -> Self {
        let first_units = match coding {
            Coding::Ldpc { end, .. } => end,
            _ => 0,
        };
        Self {
            coding,
            bytes: 0..data_bytes,
            first_units,
        }
    }
}

/// The rows of the table above.
pub(super) enum NextStep<'a> {
    /// Nothing has been sent yet.
    First,
    MoreParity {
        after: &'a Plan,
        sent_units: u16,
        estimate: Option<f64>,
    },
    Part {
        offset: usize,
    },
    /// More parity was sent, and nothing has been heard of it.
    Repeat(&'a Plan),
    /// The whole frame was sent, and nothing has been heard of it.
    Unanswered,
    /// The receiver does not have the frame.
    Resend,
    /// It has rejected the frame, whose coding was this. There is none if the coding was not to blame.
    Rejected(Option<Coding>),
}

#[derive(Debug, Default)]
pub(crate) struct FrameHistory {
    /// Its latest transmission, not counting queries.
    latest: Option<Plan>,
    /// The receiver's answer to that.
    answer: Option<Report>,
    rejections: u32,
    /// How often parity has been added since it was last sent from its beginning.
    increments: u32,
    /// The most bytes that the receiver has ever held of it in parts.
    bytes_in_parts: usize,
}

impl FrameHistory {
    pub fn on_sent(&mut self, plan: Plan) {
        match plan.coding {
            Coding::Ldpc { start: 0, .. } => self.increments = 0,
            Coding::Ldpc { .. } if self.answer.is_some() => self.increments += 1,
            _ => {}
        }
        if plan.coding != Coding::Query {
            self.latest = Some(plan);
        }
        self.answer = None;
    }

    /// A NAK has answered the latest transmission. Says whether the frame has got further than ever.
    pub fn on_nak(&mut self, report: Report) -> bool {
        self.answer = Some(report);
        if report.status == Status::Rejected {
            self.rejections = self.rejections.saturating_add(1);
        }
        match &self.latest {
            Some(plan) if report.status == Status::Kept && is_part(plan) => {
                let is_further = plan.bytes.end > self.bytes_in_parts;
                self.bytes_in_parts = self.bytes_in_parts.max(plan.bytes.end);
                is_further
            }
            _ => false,
        }
    }

    /// How often the frame has arrived with more damage than its code could correct.
    pub(super) fn rejections(&self) -> u32 {
        self.rejections
    }

    pub(super) fn increments(&self) -> u32 {
        self.increments
    }

    pub(super) fn next_step(&self) -> NextStep<'_> {
        let Some(latest) = &self.latest else {
            return NextStep::First;
        };
        let same_part = NextStep::Part {
            offset: latest.bytes.start,
        };
        let Some(answer) = self.answer else {
            return match latest.coding {
                Coding::Part { .. } => same_part,
                Coding::Ldpc { start: 1.., .. } => NextStep::Repeat(latest),
                _ => NextStep::Unanswered,
            };
        };
        match (latest.coding, answer.status) {
            (Coding::Ldpc { end, .. }, Status::Kept) => NextStep::MoreParity {
                after: latest,
                sent_units: end,
                estimate: reported_noise(answer),
            },
            (Coding::Part { last: false, .. }, Status::Kept) => NextStep::Part {
                offset: latest.bytes.end,
            },
            (Coding::Part { .. }, Status::Rejected | Status::CutShort) => same_part,
            (coding, Status::Rejected) => NextStep::Rejected(Some(coding)),
            (_, Status::CutShort) => NextStep::Rejected(None),
            _ => NextStep::Resend,
        }
    }
}

fn is_part(plan: &Plan) -> bool {
    matches!(plan.coding, Coding::Part { .. })
}
