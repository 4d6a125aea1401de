//! The receiver's state machine, for one connection. Each message goes through these phases:
//!
//! ```text
//!            OPEN             file is ready             CLOSE           file is stored
//! Listening -----> Preparing --------------> Receiving ------> Storing ---------------> Judged
//!                      ^         sends ACCEPT                             sends VERDICT    |
//!                      +----------------------- the next OPEN -----------------------------+
//! ```
//!
//! The machine never touches a file. It hands out [`Request`]s, and is told when they are done.
//!
//! This file holds the state. [`frames`] says what each kind of frame does to it, [`message`] takes
//! the data, and [`ending`] has the ways in which a message or the connection ends. [`greeter`]
//! and [`idle`] are there for slow and lossy lines, and [`resume`] for a transfer that broke.

mod decoding;
mod ending;
mod frames;
mod greeter;
mod idle;
mod message;
mod resume;
mod unfinished;

use std::collections::VecDeque;
use std::time::Duration;

use linklab_common::bits::Bits;
use linklab_common::event::{Cause, Event, Outcome, Transmission};
use linklab_common::wire::{Closing, Content, Copies, Frame, Opening, Report, Stamp};

use self::greeter::Greeter;
use self::idle::IdleLimit;
use self::message::IncomingMessage;
pub use self::resume::KeptPart;
use crate::limits::Limits;

/// What the receiver needs done with the data. If that fails, call [`Receiver::abort`].
#[derive(Debug)]
pub enum Request {
    /// Prepare for a message, then call [`Receiver::handle_ready`].
    Begin(Opening),
    /// Append this to it.
    Write(Bits),
    /// Make it permanent, then call [`Receiver::handle_stored`].
    Store {
        /// Whether its digest matched.
        intact: bool,
    },
    /// Throw away what there is of it.
    Discard,
}

#[derive(Debug)]
enum Phase {
    /// No OPEN has come yet.
    Listening,
    /// Waiting for `handle_ready`, to send this report on the OPEN.
    Preparing(Report),
    /// Waiting for the sender to say whether it will go on from this part.
    Offering(KeptPart),
    /// Taking data.
    Receiving {
        /// A CLOSE that came while data was still missing.
        early_close: Option<Closing>,
    },
    /// Waiting for `handle_stored`.
    Storing { intact: bool },
    /// Repeating this verdict on request, until the next OPEN or the end of the connection.
    Judged(Content),
    /// Repeating an ABORT, since it can be lost like any frame.
    Aborting {
        reason: String,
        last_sent: Duration,
        until: Duration,
    },
    /// The connection is over.
    Closed,
}

/// Serves one connection. It has no socket, file or clock: `now` is the time since any fixed moment.
///
/// A driver repeats these steps until [`is_closed`](Self::is_closed):
///
/// 1. Wait. Pass a frame to [`handle_frame`](Self::handle_frame), or call
///    [`handle_timeout`](Self::handle_timeout) at [`poll_deadline`](Self::poll_deadline).
/// 2. Carry out each [`poll_request`](Self::poll_request), in order.
/// 3. Send what [`poll_frame`](Self::poll_frame) gives, and drain [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub struct Receiver {
    limits: Limits,
    phase: Phase,
    message: Option<IncomingMessage>,
    /// The stamp of the last frame, which replies copy.
    stamp: Option<Stamp>,
    last_heard: Duration,
    idle: IdleLimit,
    greeter: Greeter,
    /// When the message was opened, or before that the connection.
    opened: Duration,
    /// Whether the connection ended while the disk was busy.
    disconnected: bool,
    garbage_bytes: u64,
    worst: Option<Outcome>,
    requests: VecDeque<Request>,
    frames: VecDeque<Frame>,
    events: VecDeque<Event>,
    /// Whether events carry a fingerprint of each frame's data.
    pub(crate) with_fingerprints: bool,
}

impl Receiver {
    /// A receiver for a connection that has just been made.
    pub fn new(now: Duration, limits: Limits) -> Self {
        Self {
            limits,
            phase: Phase::Listening,
            message: None,
            stamp: None,
            last_heard: now,
            idle: IdleLimit::default(),
            greeter: Greeter::new(now),
            opened: now,
            disconnected: false,
            garbage_bytes: 0,
            worst: None,
            requests: VecDeque::new(),
            frames: VecDeque::new(),
            events: VecDeque::new(),
            with_fingerprints: true,
        }
    }

    /// Changes the limits, as a server does when it shares its memory among more senders.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Takes the news that [`Request::Begin`] has been carried out.
    pub fn handle_ready(&mut self) {
        if let Phase::Preparing(report) = self.phase {
            self.phase = Phase::Receiving { early_close: None };
            self.accept(report);
        }
    }

    /// Answers the last frame, which was an OPEN.
    fn accept(&mut self, report: Report) {
        let Some(stamp) = self.stamp else {
            return;
        };
        let offered = self
            .message
            .as_ref()
            .is_some_and(IncomingMessage::is_incremental);
        let report = report.with_agreement(offered);
        for _ in 0..self.greeter.accepts_for(stamp) {
            self.reply(Content::Accept(report), None);
        }
    }

    /// Queues an answer to the last frame. `cause` says why it is a NAK.
    fn reply(&mut self, content: Content, cause: Option<Cause>) {
        let Some(mut stamp) = self.stamp else {
            return;
        };
        if matches!(content, Content::Abort(_)) {
            stamp.copies = Copies::Fifteen;
        }
        self.send(Frame { stamp, content }, cause);
    }

    fn send(&mut self, frame: Frame, cause: Option<Cause>) {
        let transmission = Transmission::new(&frame, cause, None);
        self.events.push_back(Event::Sent(transmission));
        self.frames.push_back(frame);
    }

    /// The next thing to do with the data.
    pub fn poll_request(&mut self) -> Option<Request> {
        self.requests.pop_front()
    }

    /// The next frame to send.
    pub fn poll_frame(&mut self) -> Option<Frame> {
        self.frames.pop_front()
    }

    /// The next event.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Whether the connection is over.
    pub fn is_closed(&self) -> bool {
        matches!(self.phase, Phase::Closed)
    }

    /// The worst outcome of the messages so far.
    pub fn outcome(&self) -> Option<Outcome> {
        self.worst
    }
}
