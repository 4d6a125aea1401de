//! Scripted faults: `ACTION KIND WHICH [DETAIL]`.

mod parse;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use linklab_common::event::Direction;
use linklab_common::wire::Kind;

pub use parse::BadRule;

/// One scripted fault, such as `drop data 3` or `flip data 2 bits 3,17`.
///
/// Every connection counts its own frames. Clones of a rule share only whether it has fired.
#[derive(Debug, Clone)]
pub struct Rule(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    text: String,
    action: Action,
    target: Target,
    which: Which,
    fired: AtomicBool,
}

/// What happens to a frame.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Action {
    Drop,
    Duplicate,
    Reorder,
    Delay(Duration),
    Flip(Flip),
}

/// Which bits of a frame flip. Positions count from 1 at the start of the body.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Flip {
    AnyBit,
    Bits(Vec<RangeInclusive<u64>>),
    Burst { bits: u64, at: Option<u64> },
    Header,
}

/// The frames that a rule counts.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Target {
    Kind(Kind),
    Direction(Direction),
}

#[derive(Debug, Clone, PartialEq)]
enum Which {
    Listed(Vec<RangeInclusive<u64>>),
    Every(u64),
    /// One frame, on whichever connection has one first.
    Next,
}

/// Where a frame stands in the counts that rules go by.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub direction: Direction,
    pub in_direction: u64,
    /// For linklab's frames, the kind and the number within it.
    pub in_kind: Option<(Kind, u64)>,
}

impl Rule {
    /// Whether the rule, or a clone of it, has acted on a frame.
    pub fn has_fired(&self) -> bool {
        self.0.fired.load(Ordering::Relaxed)
    }

    pub(crate) fn action(&self) -> &Action {
        &self.0.action
    }

    pub(crate) fn selects(&self, place: Place) -> bool {
        let number = match (self.0.target, place.in_kind) {
            (Target::Direction(direction), _) if direction == place.direction => place.in_direction,
            (Target::Kind(wanted), Some((kind, number))) if wanted == kind => number,
            _ => return false,
        };
        match &self.0.which {
            Which::Listed(ranges) => ranges.iter().any(|range| range.contains(&number)),
            Which::Every(period) => number.is_multiple_of(*period),
            Which::Next => !self.has_fired(),
        }
    }

    /// Records that the rule acts. False if it had one shot, and another connection took it.
    pub(crate) fn fire(&self) -> bool {
        !self.0.fired.swap(true, Ordering::Relaxed) || self.0.which != Which::Next
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.0.which == Which::Next && self.has_fired()
    }

    pub(crate) fn needs_native_framing(&self) -> bool {
        matches!(self.0.target, Target::Kind(_)) || self.0.action == Action::Flip(Flip::Header)
    }

    /// Says that the rule never fired, and why that happens.
    pub(crate) fn unfired_note(&self) -> String {
        let why = match self.0.action {
            Action::Flip(Flip::Bits(_) | Flip::Burst { .. }) => ", or it was too short",
            _ => "",
        };
        format!("the rule \"{self}\" never fired: no such frame came{why}")
    }
}

/// The rule as it was written.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.text)
    }
}
