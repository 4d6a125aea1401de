//! Runs a [`Sender`] for each message on one byte stream.
//!
//! [`Connection::send`] is a loop of three steps. It takes the frames and events that the sender
//! has ready, waits until something happens, and tells the sender what happened.
//!
//! Replies are short, and come in through tokio-util's [`FramedRead`]. Frames go out through an
//! [`Outbox`] and not a `FramedWrite`, which would copy every long body into its own buffer. On a
//! serial line, a [`Pacer`] says when the outbox may write.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::Duration;

use bytes::{Buf, Bytes};
use futures_util::{FutureExt, StreamExt};
use linklab_common::event::{Event, Observer, Outcome, Role, SenderSummary};
use linklab_common::wire::{Arrival, Frame, FrameCodec};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::codec::FramedRead;
use tokio_util::sync::CancellationToken;

use super::outbox::Outbox;
use super::pacer::Pacer;
use super::reader::{ReadError, Reader};
use super::source::Source;
use crate::{Sender, Settings};

/// Frames are gathered into writes of about this many bytes.
const BATCH_BYTES: usize = 1 << 20;
/// Making a batch stops after this long, so that a slow code does not leave the line idle.
const BATCH_TIME: Duration = Duration::from_millis(1);
/// The size of the buffer that replies are read into.
const READ_BUFFER_BYTES: usize = 16 << 10;
/// The most replies that are handled before the sender may send again: a buffer full of ACKs.
const MAX_REPLIES_AT_ONCE: usize = 512;
/// How long an ABORT is given to get through.
const LINGER: Duration = Duration::from_secs(1);
/// The same on a serial line, where an ABORT can take seconds.
const SERIAL_LINGER: Duration = Duration::from_secs(5);
/// Nothing answers a goodbye, so it is sent this many times.
const GOODBYES: usize = 2;
/// Observers number a program's connections from 1, and a sender has only one.
pub(super) const CONNECTION_NUMBER: u64 = 1;

/// The reason that a message is given when the user stops the sender.
pub(super) const INTERRUPTED: &str = "the sender was interrupted";

/// The sender's end of a stream.
pub(super) struct Connection<'a, S> {
    replies: FramedRead<ReadHalf<S>, FrameCodec>,
    writer: WriteHalf<S>,
    outbox: Outbox,
    /// `None` unless the stream is a serial port.
    serial: Option<Serial>,
    /// The random id that every frame of this connection carries.
    transfer: u32,
    next_message_number: u8,
    /// The sender of the last message, for what it has learned about the line.
    earlier: Option<Sender>,
    /// The moment from which the sender's time is counted.
    epoch: Instant,
    observer: &'a dyn Observer,
    shutdown: &'a CancellationToken,
}

pub(super) struct Serial {
    /// The port's name.
    pub port: String,
    pub pacer: Pacer,
}

/// What reading the next reply gives. `None` is the end of the stream.
type NextReply = Option<io::Result<Arrival>>;

/// What ended a wait.
enum Wake {
    Interrupted,
    Wrote(io::Result<()>),
    /// The pacer lets more bytes out.
    MayWrite,
    Input(Result<Bytes, ReadError>),
    Deadline,
    Reply(NextReply),
}

impl<'a, S: AsyncRead + AsyncWrite> Connection<'a, S> {
    pub fn new(
        stream: S,
        serial: Option<Serial>,
        observer: &'a dyn Observer,
        shutdown: &'a CancellationToken,
    ) -> Self {
        // The standard library seeds each hasher at random, so any hash is a random number.
        let transfer = RandomState::new().hash_one(()) as u32;
        let codec = FrameCodec::for_transfer(transfer);
        let (reader, writer) = tokio::io::split(stream);
        Self {
            replies: FramedRead::with_capacity(reader, codec, READ_BUFFER_BYTES),
            writer,
            outbox: Outbox::default(),
            serial,
            transfer,
            next_message_number: 0,
            earlier: None,
            epoch: Instant::now(),
            observer,
            shutdown,
        }
    }

    fn now(&self) -> Duration {
        self.epoch.elapsed()
    }

    /// Sends one message, and reports how it ended.
    pub async fn send(&mut self, settings: &Settings, source: Source) -> Outcome {
        let number = self.next_message_number;
        self.next_message_number = number.wrapping_add(1);
        let (message, mut input) = source.start();
        let name = message.name.clone();
        let mut sender = Sender::new(self.now(), settings, (self.transfer, number), message);
        sender.with_fingerprints = self.observer.wants_fingerprints();
        if let Some(earlier) = self.earlier.take() {
            sender.follow(&earlier);
        }
        if let Some(serial) = &self.serial {
            sender.assume_port_rate(serial.pacer.port_rate());
        }
        loop {
            // A port can take seconds over frames that no longer matter, and the ABORT would wait.
            if self.serial.is_some() && sender.summary().is_some() {
                self.discard_outbox();
            }
            if sender.poll_rewind()
                && let Err(error) = input.rewind()
            {
                sender.abort(self.now(), format!("cannot read {name} again: {error}"));
            }
            self.take_frames(&mut sender);
            self.report_events(&mut sender);
            if let Some(summary) = sender.summary() {
                report(self.observer, summary.clone());
                let outcome = summary.outcome;
                self.earlier = Some(sender);
                return outcome;
            }
            match self.wait(&sender, &mut input).await {
                Wake::Interrupted => sender.abort(self.now(), INTERRUPTED.into()),
                Wake::Wrote(Ok(())) | Wake::MayWrite => {}
                Wake::Wrote(Err(error)) => {
                    // Keep reading. The reading side will fail too, but an ABORT that gives the
                    // cause may come first.
                    tracing::debug!(%error, "write failed");
                    self.discard_outbox();
                }
                Wake::Input(Ok(chunk)) if chunk.is_empty() => sender.handle_end(self.now()),
                Wake::Input(Ok(chunk)) if sender.is_checking() => {
                    sender.handle_data(self.now(), chunk);
                    // Input is always ready during a check, so nothing else would get a turn.
                    self.catch_up(&mut sender).await;
                }
                Wake::Input(Ok(chunk)) => sender.handle_data(self.now(), chunk),
                Wake::Input(Err(error)) => {
                    sender.abort(self.now(), format!("cannot read {name}: {error}"));
                }
                Wake::Deadline => self.catch_up(&mut sender).await,
                Wake::Reply(reply) => {
                    let now = self.now();
                    self.handle_reply(&mut sender, now, reply);
                    self.handle_waiting_replies(&mut sender, now);
                    self.check_deadline(&mut sender, now);
                }
            }
        }
    }

    /// If this process was the one that was held up, an answer may have arrived already. So the
    /// runtime gets to notice it before anything is called a timeout.
    async fn catch_up(&mut self, sender: &mut Sender) {
        tokio::task::yield_now().await;
        let now = self.now();
        self.handle_waiting_replies(sender, now);
        self.check_deadline(sender, now);
    }

    /// Moves a batch of frames from the sender to the outbox.
    fn take_frames(&mut self, sender: &mut Sender) {
        let started = self.now();
        let mut now = started;
        loop {
            let batch_is_full =
                self.outbox.remaining() >= BATCH_BYTES || now >= started + BATCH_TIME;
            // A sender that has ended is not asked again, so its ABORT must be taken now.
            let has_ended = sender.summary().is_some();
            if batch_is_full && !has_ended {
                return;
            }
            let Some(frame) = sender.poll_frame(now) else {
                return;
            };
            self.push(&frame);
            now = self.now();
        }
    }

    fn push(&mut self, frame: &Frame) {
        self.outbox.push(frame);
        if let Some(serial) = &mut self.serial {
            serial.pacer.on_queued(frame);
        }
    }

    fn discard_outbox(&mut self) {
        self.outbox = Outbox::default();
        if let Some(serial) = &mut self.serial {
            serial.pacer.on_discarded();
        }
    }

    /// When the outbox may write next, and how many bytes.
    fn next_write(&self) -> (Instant, usize) {
        match &self.serial {
            Some(serial) => {
                let (due, most) = serial.pacer.next_write();
                (self.epoch + due, most)
            }
            None => (self.epoch, usize::MAX),
        }
    }

    /// Tells the pacer what has been written since the outbox held `before` bytes.
    fn note_written(&mut self, before: usize) {
        let now = self.now();
        let written = before - self.outbox.remaining();
        if let Some(serial) = &mut self.serial
            && written > 0
        {
            serial.pacer.on_written(now, written);
        }
    }

    fn report_events(&self, sender: &mut Sender) {
        let mut events = Vec::new();
        while let Some(event) = sender.poll_event() {
            events.push(event);
        }
        if !events.is_empty() {
            self.observer
                .observe(Role::Sender, CONNECTION_NUMBER, &events);
        }
    }

    /// Waits until something happens. If several things are ready, the first in the list wins.
    async fn wait(&mut self, sender: &Sender, input: &mut Reader) -> Wake {
        let deadline = sender.poll_deadline();
        let wake_at = self.epoch + deadline.unwrap_or_default();
        let (write_at, most) = self.next_write();
        let is_held = self.outbox.needs_writing() && write_at > Instant::now();
        let must_write = self.outbox.needs_writing() && !is_held;
        let unwritten = self.outbox.remaining();
        let wake = tokio::select! {
            biased;
            () = self.shutdown.cancelled() => Wake::Interrupted,
            result = self.outbox.write_to(&mut self.writer, most), if must_write => {
                Wake::Wrote(result)
            }
            () = sleep_until(write_at), if is_held => Wake::MayWrite,
            chunk = input.next(), if sender.wants_data() => Wake::Input(chunk),
            // The deadline stands before the replies, or a peer that sends bytes without end and
            // never a frame would keep us reading for ever.
            () = sleep_until(wake_at), if deadline.is_some() => Wake::Deadline,
            reply = self.replies.next() => Wake::Reply(reply),
        };
        self.note_written(unwritten);
        wake
    }

    /// Hands over the replies that have already arrived, so that one write can answer them all.
    ///
    /// With a fixed window the sender gets its turn after each of them, as it would on paper.
    /// Otherwise what it sends would depend on which replies happened to arrive in one read. With a
    /// window that adapts it hears them all first, since the last may be a NAK that sends it back.
    fn handle_waiting_replies(&mut self, sender: &mut Sender, now: Duration) {
        for _ in 0..MAX_REPLIES_AT_ONCE {
            let Some(reply) = self.replies.next().now_or_never() else {
                return;
            };
            if sender.window_is_fixed() {
                self.take_frames(sender);
            }
            let stream_has_ended = !matches!(reply, Some(Ok(_)));
            self.handle_reply(sender, now, reply);
            if stream_has_ended {
                return;
            }
        }
    }

    fn check_deadline(&mut self, sender: &mut Sender, now: Duration) {
        if let Some(deadline) = sender.poll_deadline()
            && deadline <= now
        {
            // If the sender gives up now, it says whether it heard noise or nothing at all.
            sender.handle_garbage(self.replies.decoder_mut().take_skipped());
            sender.handle_timeout(now);
        }
    }

    fn handle_reply(&mut self, sender: &mut Sender, now: Duration, reply: NextReply) {
        let cause = match (reply, &mut self.serial) {
            (Some(Ok(arrival)), serial) => {
                if let Some(serial) = serial {
                    serial.pacer.on_reply(now, &arrival.frame);
                    sender.limit_frames(serial.pacer.longest_frame());
                }
                sender.handle_frame(now, arrival);
                return;
            }
            // A port has no far end that could close it.
            (_, Some(serial)) => format!("the serial port {} was unplugged", serial.port),
            (Some(Err(error)), None) => format!("the connection broke ({})", error.kind()),
            (None, None) => "the far end closed the connection".into(),
        };
        sender.handle_disconnect(now, &cause);
    }

    /// Ends the connection. After a failure, the ABORT is given a short time to get through.
    pub async fn close(self, outcome: Outcome) {
        // The outcome is settled, so another error changes nothing.
        if self.serial.is_some() {
            let _ = timeout(SERIAL_LINGER, self.say_goodbye()).await;
        } else if outcome == Outcome::Failed {
            let _ = timeout(LINGER, self.write_and_wait_for_the_end()).await;
        }
    }

    /// The far end cannot see that a port is closed, so it must be told.
    async fn say_goodbye(mut self) -> io::Result<()> {
        if let Some(sender) = self.earlier.take() {
            for _ in 0..GOODBYES {
                self.push(&sender.goodbye());
            }
        }
        while self.outbox.needs_writing() {
            let (write_at, most) = self.next_write();
            sleep_until(write_at).await;
            let unwritten = self.outbox.remaining();
            self.outbox.write_to(&mut self.writer, most).await?;
            self.note_written(unwritten);
        }
        // Some systems throw away what has not left the port when it is closed.
        if let Some(serial) = &self.serial {
            sleep_until(self.epoch + serial.pacer.port_free()).await;
        }
        Ok(())
    }

    async fn write_and_wait_for_the_end(mut self) -> io::Result<()> {
        self.writer.write_all_buf(&mut self.outbox).await?;
        self.writer.shutdown().await?;
        // Closing a TCP socket with data unread resets the connection, and the ABORT could be lost
        // (RFC 1122, section 4.2.2.13). So read until the far end closes too.
        tokio::io::copy(self.replies.get_mut(), &mut tokio::io::sink()).await?;
        Ok(())
    }
}

/// Tells the observer how a message ended.
pub(super) fn report(observer: &dyn Observer, summary: SenderSummary) {
    let event = Event::SenderDone(summary.into());
    observer.observe(Role::Sender, CONNECTION_NUMBER, &[event]);
}
