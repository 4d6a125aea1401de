//! Which frame the sender sends next, and how it is made.
//!
//! A frame that the ARQ wants sent again goes first. Then comes a new frame, if the window and the
//! line have room for it. A control frame goes when there is no data to send.

use std::time::Duration;

use linklab_common::event::{Cause, Event, Transmission};
use linklab_common::wire::{Closing, Content, Copies, Frame, Stamp};

use super::encoding::{Encoded, encode};
use super::{ControlFrame, Sender};
use crate::adapt::{Body, Occasion};
use crate::arq::{Index, Sent};
use crate::failure::Stage;
use crate::settings::Code;

impl Sender {
    /// The next frame to send.
    pub fn poll_frame(&mut self, now: Duration) -> Option<Frame> {
        if let Some(answer) = self.challenge_answer.take() {
            return Some(answer);
        }
        self.held_until = self.next_probe().filter(|due| now < *due);
        if self.held_until.is_some() && !self.done {
            return None;
        }
        if self.is_sending() {
            if let Some(frame) = self.poll_data(now) {
                return Some(frame);
            }
            self.close_if_all_is_sent();
        }
        let control = self.next_control.take()?;
        Some(self.send_control(now, control))
    }

    fn poll_data(&mut self, now: Duration) -> Option<Frame> {
        // If nothing is awaited, no ACK will come to free the line: send anyway.
        let line_has_room = self.link.line_has_room() || self.arq.oldest_timer().is_none();

        if let Some(repeat) = self.arq.next_repeat() {
            // The lost frame holds up the window, so it goes at once. Those behind it can wait.
            let is_urgent = repeat.cause != Cause::GoBack;
            if is_urgent || line_has_room {
                return self.send_data(now, repeat.index, Some(repeat.cause));
            }
        } else if line_has_room && self.window_has_room() && self.frame_is_ready() {
            self.cut_frame();
            return self.send_data(now, self.arq.window().end(), None);
        }
        None
    }

    /// The window is limited in frames by the ARQ, and in bytes by the memory of both ends.
    fn window_has_room(&self) -> bool {
        let window = self.arq.window();
        if window.is_empty() {
            return true;
        }
        let our_limit = self.settings.window_bytes();
        let byte_limit = our_limit.min(self.receive_window.unwrap_or(u64::MAX));
        let bytes_with_one_more = self.buffer.bytes() + self.link.frame_size() as u64;
        !window.is_full() && bytes_with_one_more <= byte_limit
    }

    /// The bytes of new data that could be sent while an answer is awaited, as far as is known.
    fn bytes_to_follow(&self) -> u64 {
        if !self.window_has_room() {
            return 0;
        }
        match self.message_bits {
            Some(bits) => bits.saturating_sub(self.summary.bits) / 8,
            None => self.backlog.len() as u64,
        }
    }

    /// Moves one frame's worth of data from the backlog to the send buffer.
    fn cut_frame(&mut self) {
        let data = self.backlog.take(self.link.frame_size());
        let mut bits = 8 * data.len() as u64;
        if let Some(message_bits) = self.message_bits {
            bits = bits.min(message_bits.saturating_sub(self.summary.bits));
        }
        self.summary.frames += 1;
        self.summary.bytes += data.len() as u64;
        self.summary.bits += bits;
        self.buffer.push(data, bits as u32);
    }

    /// Codes a frame of the send buffer, and starts its timer.
    fn send_data(&mut self, now: Duration, index: Index, cause: Option<Cause>) -> Option<Frame> {
        let stamp = self.next_stamp(self.link.data_copies());
        let occasion = Occasion {
            after_timeout: cause == Some(Cause::Timeout),
            bytes_to_follow: self.bytes_to_follow(),
        };
        let buffered = self.buffer.get_mut(index)?;
        let plan = self
            .link
            .plan(&buffered.history, buffered.data.len(), occasion);
        let Encoded { bits, payload } =
            encode(buffered, &plan, &mut self.codecs, self.with_fingerprints)?;
        let coding = plan.coding;
        let data_bytes = plan.bytes.len();
        buffered.history.on_sent(plan);
        buffered.latest_serial = self.next_serial;
        self.summary.count(&payload);

        let content = Content::Data {
            seq: self.settings.opening.seq.wrap(index),
            bits,
            coding: Ok(coding),
            body: payload.body.clone(),
        };
        let frame = Frame { stamp, content };

        let transmission = Transmission::new(&frame, cause, Some(payload));
        let sent = Sent {
            index,
            serial: self.next_serial,
            tag: transmission.frame,
            wire_bytes: transmission.wire_bytes,
        };
        self.arq.on_sent(now, sent);
        self.record_sent(now, transmission, Body::Data { coding, data_bytes });
        Some(frame)
    }

    fn send_control(&mut self, now: Duration, control: ControlFrame) -> Frame {
        let copies = match &control.content {
            Content::Open(_) => self.link.open_copies(),
            Content::Abort(reason) => self.link.abort_copies(reason.len()),
            _ => self.link.control_copies(),
        };
        let frame = Frame {
            stamp: self.next_stamp(copies),
            content: control.content,
        };
        let bytes = frame.header().body_len;
        let transmission = Transmission::new(&frame, control.cause, None);
        self.record_sent(now, transmission, Body::Control { bytes });
        frame
    }

    /// The textbook protocols send CLOSE after the last ACK, so that losing that ACK has its textbook
    /// effect. `auto` saves a round trip: it also sends one straight behind the last data.
    fn close_if_all_is_sent(&mut self) {
        let all_acknowledged = self.arq.window().is_empty();
        let is_auto = matches!(self.settings.options.code, Code::Auto);
        let may_close_early = is_auto && !self.close_sent;
        if !all_acknowledged && !may_close_early {
            return;
        }
        let Some(close) = self.close_frame() else {
            return;
        };
        if all_acknowledged {
            self.stage = Stage::Closing;
        }
        self.queue_control(close, None);
        self.close_sent = true;
    }

    /// The CLOSE, once all data has been cut into frames.
    pub(super) fn close_frame(&self) -> Option<Content> {
        if self.backlog.len() > 0 {
            return None;
        }
        Some(Content::Close(Closing {
            bits: 8 * self.summary.resumed_bytes + self.summary.bits,
            sha256: self.backlog.sha256()?,
            early: !self.arq.window().is_empty(),
        }))
    }

    pub(super) fn next_stamp(&self, copies: Copies) -> Stamp {
        Stamp {
            transfer: self.transfer,
            message: self.message_number,
            // The wire has room for the low 16 bits.
            serial: self.next_serial as u16,
            copies,
        }
    }

    /// The bookkeeping that a frame of any kind needs.
    fn record_sent(&mut self, now: Duration, transmission: Transmission, body: Body) {
        let wire_bytes = transmission.wire_bytes;
        self.link.on_sent(now, wire_bytes, body);
        self.next_serial += 1;
        self.last_sent_at = now;
        self.last_sent_bytes = wire_bytes;
        self.last_was_repeat = transmission.payload.is_some() && transmission.cause.is_some();
        self.summary.wire_bytes += wire_bytes as u64;
        self.stall.frames_sent += 1;
        self.events.push_back(Event::Sent(transmission));
    }
}
