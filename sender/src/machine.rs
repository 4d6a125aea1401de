//! The sender's protocol: open, send until all is acknowledged, close.

use std::collections::VecDeque;
use std::time::Duration;

use bytes::Bytes;
use linklab_common::bits::Bits;
use linklab_common::event::{
    Cause, Event, Fate, Opened, Outcome, Payload, Reception, SenderSummary, Transmission,
};
use linklab_common::wire::{
    Arrival, Closing, Content, Copies, Frame, MAX_FRAME_SIZE, Report, Stamp, Status,
};

use crate::backlog::Backlog;
use crate::diagnosis::{self, Diagnosis, Stall};
use crate::flight::Flight;
use crate::rtt::Rtt;
use crate::settings::{Code, Settings};
use crate::tuner::{Link, Trial, Tuner};
use crate::window::{Timer, Window};

/// How often a sender with no input tells the receiver that it is still there.
const KEEP_ALIVE: Duration = Duration::from_secs(5);
/// What is sent before the line's rate is known: this many frames, and no more than the bytes.
const FIRST_FLIGHT: (usize, usize) = (20, 32 << 10);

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
}

impl Message {
    /// A message of whole bytes.
    pub fn new(name: impl Into<String>, bytes: Option<u64>) -> Self {
        Self { name: name.into(), bits: bytes.map(|bytes| bytes.saturating_mul(8)), as_bits: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Opening,
    Sending,
    Closing,
    Done,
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
    number: u8,
    bits: Option<u64>,
    phase: Phase,
    backlog: Backlog,
    window: Window,
    flight: Flight,
    rtt: Rtt,
    tuner: Tuner,
    /// A frame other than data that is to go next.
    control: Option<(Content, Option<Cause>)>,
    /// When the last frame was sent, and its length.
    last_sent: (Duration, usize),
    close_sent: bool,
    started: Duration,
    stall: Stall,
    summary: SenderSummary,
    events: VecDeque<Event>,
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
        let opening = &mut settings.opening;
        opening.name.clone_from(&message.name);
        opening.size = message.bits.map(|bits| bits.div_ceil(8));
        opening.as_bits = message.as_bits;
        let stamp = Stamp { transfer, message: number, serial: 0, copies: Copies::Fifteen };
        let first_flight = (FIRST_FLIGHT.0 * opening.frame_size as usize).min(FIRST_FLIGHT.1);
        let mut summary = SenderSummary::default();
        summary.name = message.name;
        Self {
            transfer,
            number,
            bits: message.bits,
            phase: Phase::Opening,
            backlog: Backlog::default(),
            window: Window::new(opening.arq, opening.seq),
            flight: Flight::new(opening.arq, first_flight),
            rtt: Rtt::default(),
            control: Some((Content::Open(opening.emit()), None)),
            last_sent: (now, 0),
            close_sent: false,
            started: now,
            stall: Stall::since(now),
            summary,
            events: [Event::Opened(Opened::new(stamp, opening))].into(),
            tuner: Tuner::new(&settings),
            settings,
        }
    }

    /// Whether more data would be welcome now.
    pub fn wants_data(&self) -> bool {
        let room = self.backlog.len() < MAX_FRAME_SIZE as usize;
        room && self.backlog.sha256().is_none() && self.phase != Phase::Done
    }

    /// Takes the next piece of the message.
    pub fn handle_data(&mut self, data: Bytes) {
        self.backlog.push(data);
    }

    /// Takes the end of the message.
    pub fn handle_end(&mut self) {
        self.backlog.end();
    }

    /// Ends the transfer for a reason of this side's, and tells the receiver.
    pub fn abort(&mut self, now: Duration, reason: String) {
        self.give_up(now, (reason, None));
    }

    /// Ends the transfer because the connection has ended.
    pub fn handle_disconnect(&mut self, now: Duration, cause: &str) {
        let (stage, advice) = match self.phase {
            Phase::Opening => ("before any answer", Some("check that the receiver is running")),
            Phase::Sending => ("in mid-transfer", None),
            _ => ("before the verdict, so the receiver may or may not have the file", None),
        };
        self.finish(
            now,
            Outcome::Failed,
            Some((format!("{cause} {stage}"), advice.map(Into::into))),
        );
    }

    /// Takes a count of bytes that came back and were no frames.
    pub fn handle_garbage(&mut self, bytes: u64) {
        if bytes > 0 && self.phase != Phase::Done {
            self.stall.garbled += bytes;
            self.rtt.saw_loss();
            self.events.push_back(Event::Skipped { bytes });
        }
    }

    /// Takes a frame from the receiver.
    pub fn handle_frame(&mut self, now: Duration, arrival: Arrival) {
        self.handle_garbage(arrival.skipped);
        let (Frame { stamp, content }, tag) = (&arrival.frame, arrival.frame.header().into());
        let ours = stamp.transfer == self.transfer && stamp.message == self.number;
        if self.phase == Phase::Done || !(ours || matches!(content, Content::Abort(_))) {
            return;
        }
        self.stall.replies += 1;
        let serial = self.flight.unwrap(stamp.serial);
        let mut ending = None;
        let news = match (content, self.phase, serial) {
            (Content::Accept(report), Phase::Opening, Some(serial)) => {
                self.measure(now, serial, *report, &arrival);
                (self.phase, self.control, self.stall) = (Phase::Sending, None, Stall::since(now));
                true
            }
            (
                &Content::Ack { seq, next, report },
                Phase::Sending | Phase::Closing,
                Some(serial),
            ) => {
                self.measure(now, serial, report, &arrival);
                self.acknowledge(now, next, Some(seq))
            }
            (
                &Content::Nak { seq, next, report },
                Phase::Sending | Phase::Closing,
                Some(serial),
            ) => {
                self.summary.naks += 1;
                self.stall.naks += 1;
                self.rtt.saw_loss();
                self.measure(now, serial, report, &arrival);
                let rejected = report.status == Status::Rejected;
                self.acknowledge(now, next, None) | self.window.nak(seq, serial, rejected)
            }
            (Content::Wait, Phase::Opening | Phase::Closing, _) => {
                self.stall = Stall::since(now);
                true
            }
            (Content::Verdict { intact, name }, ..) if self.close_sent => {
                self.summary.stored_as = Some(name.clone()).filter(|name| !name.is_empty());
                ending = Some(match intact {
                    true => (Outcome::Delivered, None),
                    false => (Outcome::Damaged, Some(diagnosis::damaged(&self.settings))),
                });
                true
            }
            (Content::Abort(reason), ..) => {
                ending =
                    Some((Outcome::Failed, Some((format!("the receiver says: {reason}"), None))));
                true
            }
            _ => false,
        };
        let fate = if news { Fate::Clean } else { Fate::Duplicate };
        let reception = Reception::new(tag, fate, arrival.header_flips, self.window.done());
        self.events.push_back(Event::Received(reception));
        match ending {
            Some((outcome, diagnosis)) => self.finish(now, outcome, diagnosis),
            None if self.phase == Phase::Sending => self.retune(),
            None => {}
        }
    }

    /// Learns what a reply tells of the line, whatever it says of the data.
    fn measure(&mut self, now: Duration, serial: u64, report: Report, reply: &Arrival) {
        if let Some(answer) = self.flight.answered(now, serial) {
            self.rtt.update(answer.rtt);
            self.window.answered(now, serial);
            self.tuner.observe(answer.trial, report, reply);
            if report.header_flips > 0 || report.damaged_bytes > 0 || reply.header_flips > 0 {
                self.rtt.saw_loss();
            }
        }
    }

    fn acknowledge(&mut self, now: Duration, next: u32, seq: Option<u32>) -> bool {
        let news = self.window.acknowledge(next, seq);
        if news {
            self.stall = Stall::since(now);
        }
        news
    }

    fn link(&self) -> Link {
        Link { done: self.window.done(), rate: self.flight.rate(), in_flight: self.flight.limit() }
    }

    fn retune(&mut self) {
        self.events.extend(self.tuner.retune(self.link()));
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_deadline(&self) -> Option<Duration> {
        let give_up = self.is_waiting().then(|| self.stall.since + self.settings.options.give_up);
        let data = self.window.oldest_timer().map(|timer| self.expiry(&timer));
        let deadlines = [give_up, data, self.control_deadline()];
        deadlines.into_iter().flatten().min().filter(|_| self.phase != Phase::Done)
    }

    /// Whether the receiver owes an answer. A pause in the input is no failure.
    fn is_waiting(&self) -> bool {
        self.phase != Phase::Sending || !self.window.is_empty()
    }

    fn timeout(&self, wire_bytes: usize) -> Duration {
        let adaptive = || self.rtt.timeout(self.flight.sending_time(wire_bytes));
        self.settings.options.timeout.unwrap_or_else(adaptive)
    }

    fn expiry(&self, timer: &Timer) -> Duration {
        timer.started + self.timeout(timer.wire_bytes)
    }

    /// When to repeat an OPEN or a CLOSE, or to send a sign of life.
    fn control_deadline(&self) -> Option<Duration> {
        let (at, wire_bytes) = self.last_sent;
        match self.phase {
            _ if self.control.is_some() => None,
            Phase::Sending => self.window.is_empty().then_some(at + KEEP_ALIVE),
            // A fixed timeout that suits data may be far too short for these longer frames.
            _ => Some(at + self.timeout(wire_bytes).max(self.rtt.timeout(Duration::ZERO))),
        }
    }

    /// Acts on whatever timers have run out by `now`.
    pub fn handle_timeout(&mut self, now: Duration) {
        if self.phase == Phase::Done {
            return;
        }
        if self.is_waiting() && now >= self.stall.since + self.settings.options.give_up {
            let bit_error_rate = self.tuner.bit_error_rate();
            return self
                .give_up(now, self.stall.diagnose(self.phase, &self.settings, bit_error_rate));
        }
        while let Some(timer) = self.window.oldest_timer().filter(|t| self.expiry(t) <= now) {
            let after_us = self.timeout(timer.wire_bytes).as_micros() as u64;
            self.events.push_back(Event::Timeout { frame: timer.tag, after_us });
            self.summary.timeouts += 1;
            self.window.time_out(&timer);
            self.rtt.saw_loss();
            if !timer.overtaken {
                self.rtt.back_off();
                // Silence may be only a delay, so one frame asks before the rest go again.
                if self.settings.options.timeout.is_none() {
                    self.window.restart_timers(now);
                }
            }
        }
        if self.control_deadline().is_some_and(|deadline| deadline <= now) {
            self.control = match self.phase {
                Phase::Opening => Some(Content::Open(self.settings.opening.emit())),
                Phase::Sending => Some(Content::Wait),
                _ => self.closing(false),
            }
            .map(|content| (content, self.is_waiting().then_some(Cause::Timeout)));
            if self.is_waiting() {
                self.rtt.back_off();
            }
        }
    }

    /// The next frame to send.
    pub fn poll_frame(&mut self, now: Duration) -> Option<Frame> {
        if self.phase == Phase::Sending {
            if let Some(frame) = self.poll_data(now) {
                return Some(frame);
            }
            self.close_if_drained(now);
        }
        let (content, cause) = self.control.take()?;
        let copies = match content {
            Content::Open(_) | Content::Abort(_) => Copies::Fifteen,
            // Its note cannot repair a bit as a header can, and losing it costs a whole timeout.
            _ => self.tuner.copies(self.rtt.silences()).stronger(),
        };
        let frame = Frame { stamp: self.stamp(copies), content };
        let trial = Trial::Note { bytes: frame.header().body_len };
        let transmission = self.transmit(now, &frame, trial, cause);
        self.events.push_back(Event::Sent(transmission));
        Some(frame)
    }

    fn poll_data(&mut self, now: Duration) -> Option<Frame> {
        let line_has_room = self.settings.options.window.is_some() || self.flight.has_room();
        if line_has_room && self.window.next_due().is_none() {
            self.cut_frame(now);
        }
        let (stamp, link) = (self.stamp(self.tuner.copies(self.rtt.silences())), self.link());
        let (index, cause, slot) = self.window.next_due()?;
        if cause == Some(Cause::GoBack) && !line_has_room {
            return None;
        }
        let coding = self.tuner.coding(slot, link);
        let (codec, name) = self.tuner.codec(coding)?;
        let (seq, bits) = (self.settings.opening.seq.wrap(index), slot.bits);
        // Room for a CRC, which is appended in place.
        let mut data = Vec::with_capacity(slot.data.len() + 16);
        data.extend_from_slice(&slot.data);
        let word = codec.encode(Bits::from_bytes_truncated(data, bits as usize));
        let lengths = (bits as usize, word.len());
        let body = Bytes::from(word.into_bytes());
        let payload = Payload::new(name, lengths, body.clone(), Some(&slot.data));
        let trial = Trial::Data { coding, data_bytes: slot.data.len() };

        let frame = Frame { stamp, content: Content::Data { seq, bits, coding: Ok(coding), body } };
        let serial = self.flight.next_serial();
        let mut sent = self.transmit(now, &frame, trial, cause);
        self.window.sent(now, serial, coding, sent.frame, sent.wire_bytes);
        self.summary.transmissions += 1;
        sent.payload = Some(payload);
        self.events.push_back(Event::Sent(sent));
        Some(frame)
    }

    /// Moves a frame's worth of data into the window, if there is that much and it fits.
    fn cut_frame(&mut self, now: Duration) {
        let size = self.tuner.frame_size();
        let short_will_do = self.bits.is_none() || self.backlog.sha256().is_some();
        let ready = self.backlog.len() >= if short_will_do { 1 } else { size };
        let fits = self.window.len() < self.settings.opening.window as usize
            && self.window.bytes() + size as u64 <= self.settings.window_bytes();
        if !(ready && fits) {
            return;
        }
        if self.window.is_empty() {
            self.stall = Stall::since(now);
        }
        let data = self.backlog.take(size);
        let left = self.bits.map_or(u64::MAX, |bits| bits.saturating_sub(self.summary.bits));
        let bits = left.min(8 * data.len() as u64);
        self.summary.frames += 1;
        self.summary.bytes += data.len() as u64;
        self.summary.bits += bits;
        self.window.push(data, bits as u32);
    }

    fn close_if_drained(&mut self, now: Duration) {
        // The textbook protocols wait for the last ACK, so that losing it has its textbook effect.
        let early = !self.window.is_empty();
        let wanted =
            !early || (matches!(self.settings.options.code, Code::Auto) && !self.close_sent);
        let Some(close) = self.closing(early).filter(|_| wanted) else { return };
        if !early {
            (self.phase, self.stall) = (Phase::Closing, Stall::since(now));
        }
        self.control = Some((close, None));
        self.close_sent = true;
    }

    /// The CLOSE, once all data is in frames.
    fn closing(&self, early: bool) -> Option<Content> {
        let sha256 = self.backlog.sha256().filter(|_| self.backlog.len() == 0)?;
        Some(Content::Close(Closing { bits: self.summary.bits, sha256, early }))
    }

    fn stamp(&self, copies: Copies) -> Stamp {
        let serial = self.flight.next_serial() as u16;
        Stamp { transfer: self.transfer, message: self.number, serial, copies }
    }

    /// Does the bookkeeping that every frame needs.
    fn transmit(
        &mut self,
        now: Duration,
        frame: &Frame,
        trial: Trial,
        cause: Option<Cause>,
    ) -> Transmission {
        let sent = Transmission::new(frame, cause, None);
        self.flight.sent(now, sent.wire_bytes, trial);
        self.summary.wire_bytes += sent.wire_bytes as u64;
        self.stall.sent += 1;
        self.last_sent = (now, sent.wire_bytes);
        sent
    }

    fn give_up(&mut self, now: Duration, diagnosis: Diagnosis) {
        if self.phase != Phase::Done {
            let abort = Content::Abort(diagnosis.0.clone());
            self.finish(now, Outcome::Failed, Some(diagnosis));
            self.control = Some((abort, None));
        }
    }

    fn finish(&mut self, now: Duration, outcome: Outcome, diagnosis: Option<Diagnosis>) {
        if std::mem::replace(&mut self.phase, Phase::Done) == Phase::Done {
            return;
        }
        self.control = None;
        let summary = &mut self.summary;
        summary.outcome = outcome;
        summary.seconds = now.saturating_sub(self.started).as_secs_f64();
        summary.rtt_ms = self.rtt.smoothed().map(|rtt| rtt.as_micros() as f64 / 1e3);
        summary.sha256 = self.backlog.sha256().map(hex::encode);
        if let Some((reason, advice)) = diagnosis {
            (summary.reason, summary.advice) = (Some(reason), advice);
        }
    }

    /// The next event.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// The outcome and the totals, once the transfer is over.
    pub fn summary(&self) -> Option<&SenderSummary> {
        (self.phase == Phase::Done).then_some(&self.summary)
    }
}
