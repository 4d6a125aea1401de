//! Everything that happens, as values.
//!
//! A core never prints. It describes each thing that it sees or does as an [`Event`], and its driver
//! hands those to an [`Observer`]. The terminal log, the summary, the trace and the report are all
//! views of that one stream. The events are also the trace's format, one JSON object a line.

mod advice;
mod frame;
mod summary;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[doc(hidden)]
pub use advice::Advice;
pub use frame::{Cause, Fate, Handling, Passage, Payload, Piece, Reception, Tag, Transmission};
pub use summary::{ChannelSummary, LineTotals, Outcome, ReceiverSummary, SenderSummary};

use crate::arq::Arq;
use crate::wire::{Opening, Stamp};

/// One thing that a role saw or did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// A message begins.
    Opened(Opened),
    /// An end sent a frame.
    Sent(Transmission),
    /// An end received a frame.
    Received(Reception),
    /// A frame went through the channel, or did not.
    Carried(Passage),
    /// The sender's timer ran out on this transmission.
    Timeout {
        /// The transmission that got no answer.
        frame: Tag,
        /// The timeout in force, in microseconds.
        after_us: u64,
    },
    /// An end passed over bytes in which it found no frame.
    Skipped {
        /// How many.
        bytes: u64,
    },
    /// The sender changed its code, frame size or header strength.
    Retuned {
        /// The code from now on.
        code: Arc<str>,
        /// The payload bytes of a new frame.
        frame_size: usize,
        /// Copies of each header.
        copies: usize,
        /// What it saw of the line.
        reason: String,
    },
    /// The message goes on from where an earlier transfer stopped.
    Resumed {
        /// The bytes that need not be sent. Counts of bytes in other events leave them out.
        bytes: u64,
    },
    /// The sender is getting nowhere, and is still trying.
    Stalled(Stalled),
    /// Anything else worth a line in the log.
    Note {
        /// The line.
        text: String,
    },
    /// The sender is done with a message.
    SenderDone(Box<SenderSummary>),
    /// The receiver is done with a message.
    ReceiverDone(Box<ReceiverSummary>),
    /// The channel is done with a connection.
    ChannelDone(Box<ChannelSummary>),
    /// In a trace, an event that a later version added.
    #[serde(other)]
    Unknown,
}

/// The settings of a message.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Opened {
    /// The connection's id.
    pub transfer: u32,
    /// The message's number on it.
    pub message: u8,
    /// Its name, as the sender gave it.
    pub name: String,
    /// Its length in bytes, if known.
    pub size: Option<u64>,
    /// The code.
    pub code: String,
    /// The retransmission protocol.
    pub arq: Arq,
    /// The most payload bytes in a frame.
    pub frame_size: u32,
    /// The most frames outstanding.
    pub window: u32,
    /// The width of sequence numbers.
    pub seq_bits: u8,
}

impl Opened {
    /// Describes an OPEN.
    pub fn new(stamp: Stamp, opening: &Opening) -> Self {
        Self {
            transfer: stamp.transfer,
            message: stamp.message,
            name: opening.name.clone(),
            size: opening.size,
            code: opening.code_name(),
            arq: opening.arq,
            frame_size: opening.frame_size,
            window: opening.window,
            seq_bits: opening.seq.bits(),
        }
    }
}

/// A warning that a transfer is stuck.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stalled {
    /// What the sender has seen since the last progress.
    pub reason: String,
    /// What to try.
    pub advice: String,
    /// The same as a value, for a program to put in its own words.
    #[doc(hidden)]
    #[serde(skip)]
    pub remedy: Option<Advice>,
}

impl Stalled {
    #[doc(hidden)]
    pub fn new(reason: String, advice: Advice) -> Self {
        Self {
            reason,
            advice: advice.to_string(),
            remedy: Some(advice),
        }
    }
}

/// Which of the three programs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Sends the data.
    Sender,
    /// Damages it.
    Channel,
    /// Checks and stores it.
    Receiver,
}

/// One way through the channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// From sender to receiver.
    #[default]
    Forward,
    /// The way back.
    Reverse,
}

/// Where a running role hands its events. A role reports a frame before it sends it on, so that
/// no effect is recorded before its cause.
pub trait Observer: Send + Sync {
    /// Takes what just happened on one of a role's connections, which count from 1. Connection 0
    /// is the program as a whole.
    fn observe(&self, role: Role, connection: u64, events: &[Event]);

    /// Whether events about single frames would be looked at just now. A role may save itself the
    /// work of describing them when they would not.
    fn wants_frames(&self) -> bool {
        true
    }

    /// Whether [`Payload::fingerprint`] will ever be read. It costs each end a pass over all the data.
    #[doc(hidden)]
    fn wants_fingerprints(&self) -> bool {
        true
    }
}
