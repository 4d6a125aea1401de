//! The sender's state machine. It takes one message through three stages:
//!
//! 1. **Opening.** Send an OPEN with the settings, until the receiver accepts it.
//! 2. **Sending.** Cut the data into frames, code them, and send them under the rules of the
//!    [ARQ](crate::arq) until all are acknowledged.
//! 3. **Closing.** Send a CLOSE with the digest, until the receiver gives its verdict.
//!
//! This file holds the state and takes the data. Each of the three things that can happen next has
//! a file: a frame goes out ([`frames`]), one comes back ([`replies`]), or time passes ([`timers`]).
//! [`patience`] says what the sender does when it gets nowhere, and [`resume`] how it goes on with
//! a transfer that broke.

mod backlog;
mod encoding;
mod frames;
mod patience;
mod replies;
mod resume;
mod send_buffer;
mod serial_line;
mod timers;

use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use linklab_common::event::{Cause, Event, Opened, Outcome, SenderSummary};
use linklab_common::wire::{
    CodecCache, Content, Copies, Fingerprint, Frame, MAX_FRAME_SIZE, Stamp,
};

use self::backlog::Backlog;
use self::resume::Resume;
use self::send_buffer::SendBuffer;
use crate::adapt::LinkAdaptation;
use crate::arq::{ArqSender, Serial};
use crate::failure::{Failure, Stage, Stall};
use crate::settings::Settings;

/// What is known of a message before it is sent.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Message {
    /// The name to suggest to the receiver.
    pub name: String,
    /// The length in bits. A message without one is a stream, and is sent as it arrives.
    pub bits: Option<u64>,
    /// Whether the receiver is to write it as 0s and 1s.
    pub as_bits: bool,
    /// Lets the message be resumed. Its driver must then heed [`Sender::poll_rewind`].
    #[doc(hidden)]
    pub fingerprint: Option<Fingerprint>,
}

impl Message {
    /// A message of whole bytes.
    pub fn new(name: impl Into<String>, bytes: Option<u64>) -> Self {
        Self {
            name: name.into(),
            bits: bytes.map(|bytes| bytes.saturating_mul(8)),
            as_bits: false,
            fingerprint: None,
        }
    }
}

/// A frame other than data that is waiting to be sent.
#[derive(Debug)]
struct ControlFrame {
    content: Content,
    /// Why it is sent again, if it is.
    cause: Option<Cause>,
}

/// Sends one message. It has no socket, file or clock: `now` is the time since any fixed moment.
///
/// A driver repeats these steps until [`summary`](Self::summary) gives one:
///
/// 1. While [`wants_data`](Self::wants_data), call [`handle_data`](Self::handle_data), and at the
///    end of the data [`handle_end`](Self::handle_end).
/// 2. Send what [`poll_frame`](Self::poll_frame) gives, and drain [`poll_event`](Self::poll_event).
/// 3. Wait. Pass a frame to [`handle_frame`](Self::handle_frame), or call
///    [`handle_timeout`](Self::handle_timeout) at [`poll_deadline`](Self::poll_deadline).
///
/// Step 2 is due once more at the end, for an ABORT and the last events.
#[derive(Debug)]
pub struct Sender {
    settings: Settings,
    transfer: u32,
    message_number: u8,
    message_bits: Option<u64>,
    stage: Stage,
    done: bool,
    resume: Resume,

    backlog: Backlog,
    buffer: SendBuffer,
    arq: ArqSender,
    link: LinkAdaptation,
    codecs: CodecCache,
    /// The receiver's limit on the bytes of data in the window, if it has set one.
    receive_window: Option<u64>,

    next_serial: Serial,
    next_control: Option<ControlFrame>,
    challenge_answer: Option<Frame>,
    close_sent: bool,
    last_sent_at: Duration,
    last_sent_bytes: usize,
    last_answer_at: Duration,
    /// Whether that was a data frame that had been sent before.
    last_was_repeat: bool,
    /// When to send the frame that is being held back, while the sender only probes.
    held_until: Option<Duration>,
    /// Unreadable bytes during the opening that link adaptation has not been told of yet.
    unreported_garbage: u64,

    started: Duration,
    stall: Stall,
    summary: SenderSummary,
    events: VecDeque<Event>,
    /// Whether events carry a fingerprint of each frame's data.
    pub(crate) with_fingerprints: bool,
}

impl Sender {
    /// Begins the message `number`, counted from 0, of the connection with the id `transfer`.
    pub fn new(
        now: Duration,
        settings: &Settings,
        (transfer, number): (u32, u8),
        message: Message,
    ) -> Self {
        let mut settings = settings.clone();
        settings.opening.name.clone_from(&message.name);
        settings.opening.size = message.bits.map(|bits| bits.div_ceil(8));
        settings.opening.as_bits = message.as_bits;
        settings.opening.fingerprint = message.fingerprint;
        let opening = &settings.opening;

        let first_stamp = Stamp {
            transfer,
            message: number,
            serial: 0,
            copies: Copies::Fifteen,
        };
        let opened = Event::Opened(Opened::new(first_stamp, opening));
        let open = ControlFrame {
            content: Content::Open(opening.emit()),
            cause: None,
        };
        let mut summary = SenderSummary::default();
        summary.name = message.name;
        Self {
            transfer,
            message_number: number,
            message_bits: message.bits,
            stage: Stage::Opening,
            done: false,
            resume: match message.fingerprint {
                Some(_) => Resume::Asked,
                None => Resume::Settled,
            },
            backlog: Backlog::default(),
            buffer: SendBuffer::default(),
            arq: ArqSender::new(opening.arq, opening.seq, opening.window),
            link: LinkAdaptation::new(now, &settings.options, opening),
            codecs: CodecCache::new(opening),
            receive_window: None,
            next_serial: 0,
            next_control: Some(open),
            challenge_answer: None,
            close_sent: false,
            last_sent_at: now,
            last_sent_bytes: 0,
            last_answer_at: now,
            last_was_repeat: false,
            held_until: None,
            unreported_garbage: 0,
            started: now,
            stall: Stall::since(now),
            summary,
            events: VecDeque::from([opened]),
            with_fingerprints: true,
            settings,
        }
    }

    /// Starts from what the message before this one has learned about the line. Only the first
    /// message of a connection is greeted, so a later one needs this on a slow or lossy line.
    #[doc(hidden)]
    pub fn follow(&mut self, earlier: &Self) {
        self.link.follow(&earlier.link);
    }

    /// Whether more data would be welcome now.
    pub fn wants_data(&self) -> bool {
        let has_room = self.backlog.len() < MAX_FRAME_SIZE as usize;
        let knows_the_use = matches!(self.resume, Resume::Checking(_) | Resume::Settled);
        has_room && knows_the_use && !self.backlog.has_ended() && !self.done
    }

    /// Takes the next piece of the message.
    pub fn handle_data(&mut self, now: Duration, data: Bytes) {
        if let Resume::Checking(check) = self.resume {
            self.check_data(now, check, data);
            return;
        }
        self.end_pause(now);
        self.backlog.push(data);
    }

    /// Takes the end of the message.
    pub fn handle_end(&mut self, now: Duration) {
        if let Resume::Checking(check) = self.resume {
            // The part is longer than the whole source.
            self.fail_check(now, check);
            return;
        }
        self.end_pause(now);
        self.backlog.end();
    }

    /// Ends the transfer for a reason of this side's, and tells the receiver.
    pub fn abort(&mut self, now: Duration, reason: String) {
        self.give_up(now, Failure::Aborted(reason));
    }

    /// Ends the transfer because the connection has ended.
    pub fn handle_disconnect(&mut self, now: Duration, cause: &str) {
        let failure = Failure::Disconnected {
            cause: cause.to_owned(),
            stage: self.stage,
        };
        self.finish(now, Err(failure));
    }

    /// The next event.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// The outcome and the totals, once the transfer is over.
    pub fn summary(&self) -> Option<&SenderSummary> {
        self.done.then_some(&self.summary)
    }

    pub(crate) fn window_is_fixed(&self) -> bool {
        self.link.window_is_fixed()
    }

    fn is_sending(&self) -> bool {
        self.stage == Stage::Sending && !self.done
    }

    /// Whether there is nothing to do but wait for input.
    fn is_paused(&self) -> bool {
        let has_work = self.frame_is_ready() || self.backlog.has_ended();
        self.is_sending() && self.arq.window().is_empty() && !has_work
    }

    /// Waiting for input is no fault of the line's, so it does not count towards giving up.
    fn end_pause(&mut self, now: Duration) {
        if self.is_paused() {
            self.stall = Stall::since(now);
        }
    }

    /// A stream is sent as it comes. A file waits for whole frames, so that their count is known.
    fn frame_is_ready(&self) -> bool {
        let is_stream = self.message_bits.is_none();
        if is_stream || self.backlog.has_ended() {
            self.backlog.len() > 0
        } else {
            self.backlog.len() >= self.link.frame_size()
        }
    }

    fn queue_control(&mut self, content: Content, cause: Option<Cause>) {
        self.next_control = Some(ControlFrame { content, cause });
    }

    /// Fails, and tells the receiver why.
    fn give_up(&mut self, now: Duration, failure: Failure) {
        if !self.done {
            let abort = Content::Abort(failure.to_string());
            self.finish(now, Err(failure));
            self.queue_control(abort, None);
        }
    }

    fn finish(&mut self, now: Duration, result: Result<(), Failure>) {
        if self.done {
            return;
        }
        self.done = true;
        self.next_control = None;

        let summary = &mut self.summary;
        summary.outcome = match result {
            Ok(()) => Outcome::Delivered,
            Err(Failure::Damaged(_)) => Outcome::Damaged,
            Err(_) => Outcome::Failed,
        };
        summary.seconds = now.saturating_sub(self.started).as_secs_f64();
        summary.sha256 = self.backlog.sha256().map(hex::encode);
        if let Some(rtt) = self.link.round_trip() {
            summary.rtt_ms = Some(rtt.as_micros() as f64 / 1e3);
        }
        if let Err(failure) = result {
            summary.reason = Some(failure.to_string());
            if let Some(advice) = failure.advice(&self.settings) {
                summary.advise(advice);
            }
        }
    }
}
