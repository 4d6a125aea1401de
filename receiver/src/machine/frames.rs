//! What the receiver does with each kind of frame.
//!
//! The sender repeats every frame until it is answered, and any answer can be lost. So the receiver
//! needs no timer for its replies: it simply answers each repeat again.

use std::time::Duration;

use linklab_common::event::{Event, Fate, Opened, Reception};
use linklab_common::wire::{
    Arrival, Closing, Content, Frame, Opening, Report, Stamp, Status, challenge,
};

use super::decoding::DataFrame;
use super::message::IncomingMessage;
use super::{Phase, Receiver, Request};
use crate::arq::Reply;
use crate::failure::Failure;

impl Receiver {
    /// Takes a count of bytes that were no frames.
    pub fn handle_garbage(&mut self, bytes: u64) {
        if bytes > 0 {
            self.garbage_bytes += bytes;
            if matches!(self.phase, Phase::Listening) {
                self.greeter.on_unreadable(bytes);
            }
            self.events.push_back(Event::Skipped { bytes });
        }
    }

    /// Takes a frame from the sender.
    pub fn handle_frame(&mut self, now: Duration, arrival: Arrival) {
        self.handle_garbage(arrival.skipped);
        if self.is_answer_to_challenge(&arrival.frame) {
            return;
        }
        self.note_arrival(now, &arrival.frame);
        let tag = arrival.frame.header().into();
        let mut reception =
            Reception::new(tag, Fate::Clean, arrival.header_flips, self.bytes_done());
        let report = Report::new(Status::Decoded, arrival.header_flips, arrival.damaged_bytes);
        let Frame { stamp, content } = arrival.frame;
        let is_current = self.messages_ahead(stamp) == Some(0);
        if is_current {
            self.stamp = Some(stamp);
        }

        // The frame's own event goes before those of its replies, but is only known after them.
        let place_of_event = self.events.len();
        match (content, &self.phase) {
            (_, Phase::Closed) => return,
            (Content::Abort(reason), _) => self.end(now, Failure::SenderAborted(reason)),
            (_, Phase::Aborting { .. }) => {
                self.repeat_abort(now);
                return;
            }
            (Content::Open(body), _) if self.begins_a_message(stamp) => {
                reception.done = 0;
                self.on_open(now, stamp, &body, report, reception);
                return;
            }
            (Content::Wait, _) => {}
            (content, _) if is_current => self.on_current(now, content, report, &mut reception),
            _ => reception.fate = Fate::Duplicate,
        }
        self.events
            .insert(place_of_event, Event::Received(reception));
    }

    /// Such a frame is for the driver of a serial port. Before an OPEN, no other WAIT is sent.
    fn is_answer_to_challenge(&self, frame: &Frame) -> bool {
        match self.stamp {
            Some(stamp) => challenge::is_about(frame, stamp.message),
            None => frame.content == Content::Wait,
        }
    }

    fn note_arrival(&mut self, now: Duration, frame: &Frame) {
        // A WAIT comes after a pause in the sender's input, which says nothing about the line.
        if frame.content != Content::Wait {
            let gap = now.saturating_sub(self.last_heard);
            self.idle.on_frame(gap, frame);
        }
        self.last_heard = now;
        match frame.content {
            Content::Open(_) => self.greeter.on_open(now),
            _ => self.greeter.finish(),
        }
    }

    fn bytes_done(&self) -> u64 {
        match &self.message {
            Some(message) => message.summary.bytes,
            None => 0,
        }
    }

    /// How many messages after the current one a frame belongs, if there is a current one.
    fn messages_ahead(&self, stamp: Stamp) -> Option<u8> {
        Some(stamp.message.wrapping_sub(self.stamp?.message))
    }

    /// Whether an OPEN with this stamp is the first, or the next after a finished message.
    fn begins_a_message(&self, stamp: Stamp) -> bool {
        match self.phase {
            Phase::Listening => true,
            Phase::Judged(_) => self.messages_ahead(stamp) == Some(1),
            _ => false,
        }
    }

    fn on_open(
        &mut self,
        now: Duration,
        stamp: Stamp,
        body: &[u8],
        report: Report,
        reception: Reception,
    ) {
        self.stamp = Some(stamp);
        self.opened = now;
        self.message = None;
        self.phase = Phase::Preparing(report);

        let opening = match Opening::parse(body) {
            Ok(opening) => opening,
            Err(refusal) => {
                self.events.push_back(Event::Received(reception));
                self.fail(now, Failure::Refused(refusal));
                return;
            }
        };
        let opened = Opened::new(stamp, &opening);
        self.events.push_back(Event::Opened(opened));
        self.events.push_back(Event::Received(reception));
        self.idle.on_opening(&opening);
        self.message = Some(IncomingMessage::new(
            opening.clone(),
            self.with_fingerprints,
        ));
        if opening.start.is_some() {
            self.fail(now, Failure::StartNotOffered);
            return;
        }
        match self.check_size(opening.size.unwrap_or(0)) {
            Ok(()) => self.requests.push_back(Request::Begin(opening)),
            Err(failure) => self.fail(now, failure),
        }
    }

    /// Takes a frame that belongs to the current message.
    fn on_current(
        &mut self,
        now: Duration,
        content: Content,
        report: Report,
        reception: &mut Reception,
    ) {
        match (content, &self.phase) {
            // Hashing a long part takes a while. The answer will be to this OPEN, the latest.
            (Content::Open(_), Phase::Preparing(_)) => {
                reception.fate = Fate::Duplicate;
                self.phase = Phase::Preparing(report);
                self.reply(Content::Wait, None);
            }
            (Content::Open(body), Phase::Offering(part)) => {
                self.on_open_again(now, part.clone(), &body, report);
            }
            // The ACCEPT was lost.
            (Content::Open(_), Phase::Receiving { .. }) => {
                reception.fate = Fate::Duplicate;
                self.accept(report);
            }
            (
                Content::Data {
                    seq,
                    bits,
                    coding,
                    body,
                },
                Phase::Receiving { .. } | Phase::Storing { .. } | Phase::Judged(_),
            ) => {
                let frame = DataFrame {
                    seq,
                    bits,
                    coding,
                    body,
                };
                self.on_data(now, frame, reception);
            }
            (Content::Close(closing), Phase::Receiving { .. }) => self.on_close(closing),
            (Content::Close(_), Phase::Storing { .. }) => self.reply(Content::Wait, None),
            // The VERDICT was lost.
            (Content::Close(_), Phase::Judged(verdict)) => self.reply(verdict.clone(), None),
            _ => reception.fate = Fate::Duplicate,
        }
    }

    fn on_data(&mut self, now: Duration, frame: DataFrame, reception: &mut Reception) {
        let Some(message) = &mut self.message else {
            return;
        };
        let handled = match message.receive(frame, self.limits.held_bytes, reception) {
            Ok(handled) => handled,
            Err(failure) => {
                reception.fate = Fate::Rejected;
                self.fail(now, failure);
                return;
            }
        };
        for data in handled.delivered {
            self.requests.push_back(Request::Write(data));
        }
        // A stream has not said how long it is.
        if let Err(failure) = self.check_size(self.resumed_bytes() + reception.done) {
            self.fail(now, failure);
            return;
        }

        let next = handled.next;
        let report = handled.report;
        for reply in handled.replies {
            match reply {
                Reply::Ack(seq) => self.reply(Content::Ack { seq, next, report }, None),
                Reply::Nak(seq, cause) => {
                    self.reply(Content::Nak { seq, next, report }, Some(cause));
                }
            }
        }
        if let Phase::Receiving {
            early_close: Some(closing),
        } = self.phase
        {
            self.on_close(closing);
        }
    }

    fn on_close(&mut self, closing: Closing) {
        // The message counts only the bits of this transfer.
        let bits = closing.bits.saturating_sub(8 * self.resumed_bytes());
        let Some(message) = &mut self.message else {
            return;
        };
        match message.close(&Closing { bits, ..closing }) {
            Some(intact) => {
                self.requests.push_back(Request::Store { intact });
                self.phase = Phase::Storing { intact };
            }
            None => {
                let early_close = Some(closing);
                self.phase = Phase::Receiving { early_close };
            }
        }
    }

    fn check_size(&self, bytes: u64) -> Result<(), Failure> {
        if bytes <= self.limits.max_size {
            return Ok(());
        }
        Err(Failure::TooLong {
            limit: self.limits.max_size,
            name: self.limits.max_size_name,
        })
    }
}
