//! The part of a connection that may block: decoding frames, and writing their data.
//!
//! Each call of [`Worker::work`] is one turn. It tells the [`Receiver`] what has happened, carries
//! out its requests, reports its events and gives back its replies. It never touches the stream.

use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use linklab_common::event::{Event, Outcome, Role};
use linklab_common::units::show_size;
use linklab_common::wire::{Frame, FrameCodec, Opening};
use tokio::task::{JoinError, JoinHandle, spawn_blocking};
use tokio::time::Instant;

use super::shared::{Admission, Shared};
use crate::storage::{MessageWriter, StorageError};
use crate::{Receiver, Request};

/// A turn ends after this long even if more frames are waiting, so that replies are not held back.
const TURN_TIME: Duration = Duration::from_millis(2);

/// What has happened since the last turn.
pub(super) enum Wake {
    Interrupted,
    DiskDone(DiskResult),
    /// There are bytes in [`Worker::incoming`].
    Input,
    Ended {
        cause: String,
    },
    Deadline,
}

/// What a long job on the disk has come to.
pub(super) enum DiskResult {
    /// A message that can be resumed is prepared, and any part of it has been hashed.
    Begun(Result<Box<MessageWriter>, RequestError>),
    /// A message is stored. This is the path of its file, if it went into one.
    Stored(Result<Option<String>, RequestError>),
    Panicked(JoinError),
}

/// Why a [`Request`] was not carried out. The sender is told this in an ABORT.
#[derive(Debug, thiserror::Error)]
pub(super) enum RequestError {
    #[error("it is serving its limit of {limit} senders; try again")]
    TooManySenders { limit: usize },
    #[error("cannot store the data: {0}")]
    Storage(#[from] StorageError),
}

/// One connection's protocol, and the message that it is writing.
pub(super) struct Worker {
    shared: Arc<Shared>,
    /// The connection's number, counted from 1.
    number: u64,
    /// Taken at the first OPEN, so that a peer that never sends one uses up no place.
    admission: Option<Admission>,
    /// The moment from which the receiver's time is counted.
    epoch: Instant,
    receiver: Receiver,
    codec: FrameCodec,
    /// Bytes that have been read from the stream and are not yet decoded.
    pub incoming: BytesMut,
    frames_left: bool,
    interrupted: bool,
    writer: Option<MessageWriter>,
    /// The length of a part that has just been kept, until that is reported.
    kept_bytes: Option<u64>,
    /// The task that is hashing a part, or making a message permanent. Either can take longer than
    /// the sender waits in silence, so we must go on answering meanwhile.
    pub disk_job: Option<JoinHandle<DiskResult>>,
}

impl Worker {
    pub fn new(shared: Arc<Shared>, number: u64) -> Self {
        let mut receiver = Receiver::new(Duration::ZERO, shared.limits());
        receiver.with_fingerprints = shared.observer.wants_fingerprints();
        Self {
            shared,
            number,
            admission: None,
            epoch: Instant::now(),
            receiver,
            codec: FrameCodec::default(),
            incoming: BytesMut::new(),
            frames_left: false,
            interrupted: false,
            writer: None,
            kept_bytes: None,
            disk_job: None,
        }
    }

    /// Whether the last turn ran out of time, so that `incoming` may still hold whole frames.
    pub fn has_frames_left(&self) -> bool {
        self.frames_left
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }

    /// An interrupt does not wait for the sender, but it does wait for a job on the disk.
    fn must_stop(&self) -> bool {
        self.interrupted && self.disk_job.is_none()
    }

    pub fn is_finished(&self) -> bool {
        self.receiver.is_closed() || self.must_stop()
    }

    /// When a turn is due even if nothing arrives.
    pub fn deadline(&self) -> Option<Instant> {
        Some(self.epoch + self.receiver.poll_deadline()?)
    }

    pub fn outcome(&self) -> Outcome {
        self.receiver.outcome().unwrap_or(Outcome::Failed)
    }

    /// Takes one turn, and gives the replies to send.
    pub fn work(&mut self, wake: Wake) -> Vec<Frame> {
        let now = self.epoch.elapsed();
        self.receiver.set_limits(self.shared.limits());
        self.handle_wake(now, wake);
        if self.must_stop() {
            let reason = "the receiver was interrupted";
            self.receiver.abort(now, reason.into());
        }
        self.receiver.handle_timeout(now);
        self.carry_out_requests(now);
        self.flush_data(now);

        let mut replies = Vec::new();
        while let Some(frame) = self.receiver.poll_frame() {
            replies.push(frame);
        }
        self.report_events();
        replies
    }

    fn handle_wake(&mut self, now: Duration, wake: Wake) {
        match wake {
            Wake::Interrupted => self.interrupted = true,
            Wake::DiskDone(DiskResult::Begun(Ok(writer))) => self.on_begun(*writer),
            Wake::DiskDone(DiskResult::Begun(Err(error))) => {
                self.receiver.abort(now, error.to_string());
            }
            Wake::DiskDone(DiskResult::Stored(result)) => {
                let result = result.map_err(|error| error.to_string());
                self.receiver.handle_stored(now, result);
            }
            Wake::DiskDone(DiskResult::Panicked(error)) => {
                // Whichever of the two jobs it was, one of these calls ends the message.
                self.receiver.handle_stored(now, Err(error.to_string()));
                self.receiver.abort(now, error.to_string());
            }
            Wake::Input => self.handle_frames(now),
            Wake::Ended { cause } => {
                let mut garbage = self.codec.take_skipped();
                // From a sender, the bytes left over are half a frame. From a peer that never sent
                // an OPEN they are garbage too.
                if self.admission.is_none() {
                    garbage += self.incoming.len() as u64;
                }
                self.receiver.handle_garbage(garbage);
                self.receiver.handle_disconnect(now, &cause);
            }
            Wake::Deadline => self.receiver.handle_garbage(self.codec.take_skipped()),
        }
    }

    /// Decodes frames until there are no more, or the turn's time is up.
    fn handle_frames(&mut self, started: Duration) {
        let mut now = started;
        while now < started + TURN_TIME {
            let Some(arrival) = self.codec.next_frame(&mut self.incoming) else {
                self.frames_left = false;
                // An OPEN that could not be read is answered at once, with a greeting.
                if self.admission.is_none() {
                    self.receiver.handle_garbage(self.codec.take_skipped());
                }
                return;
            };
            self.receiver.handle_frame(now, arrival);
            self.carry_out_requests(now);
            now = self.epoch.elapsed();
        }
        self.frames_left = true;
    }

    fn carry_out_requests(&mut self, now: Duration) {
        while let Some(request) = self.receiver.poll_request() {
            if let Err(error) = self.carry_out(request) {
                self.receiver.abort(now, error.to_string());
            }
        }
    }

    fn carry_out(&mut self, request: Request) -> Result<(), RequestError> {
        match request {
            Request::Begin(opening) => match (opening.start, &mut self.writer) {
                (Some(start), Some(writer)) => {
                    writer.start_at(start)?;
                    self.receiver.handle_ready();
                }
                _ => self.begin(opening)?,
            },
            Request::Write(data) => {
                if let Some(writer) = &mut self.writer {
                    writer.write(data)?;
                }
            }
            Request::Store { intact } => {
                if let Some(writer) = self.writer.take() {
                    self.disk_job = Some(spawn_blocking(move || {
                        DiskResult::Stored(writer.store(intact).map_err(RequestError::from))
                    }));
                }
            }
            Request::Discard => self.abandon(),
        }
        Ok(())
    }

    fn begin(&mut self, opening: Opening) -> Result<(), RequestError> {
        let options = &self.shared.options;
        if self.admission.is_none() {
            let Some(admission) = self.shared.admit() else {
                let limit = options.max_connections;
                return Err(RequestError::TooManySenders { limit });
            };
            self.admission = Some(admission);
        }
        if opening.fingerprint.is_none() {
            let writer = options.destination.begin(&opening)?;
            self.on_begun(writer);
            return Ok(());
        }
        let destination = options.destination.clone();
        self.disk_job = Some(spawn_blocking(move || {
            let writer = destination.begin(&opening);
            DiskResult::Begun(writer.map(Box::new).map_err(RequestError::from))
        }));
        Ok(())
    }

    fn on_begun(&mut self, mut writer: MessageWriter) {
        match writer.kept.take() {
            Some(part) => self.receiver.handle_kept(part),
            None => self.receiver.handle_ready(),
        }
        self.writer = Some(writer);
    }

    fn abandon(&mut self) {
        if let Some(writer) = self.writer.take()
            && let Some(bytes) = writer.abandon()
        {
            self.kept_bytes = Some(bytes);
        }
    }

    /// Writes out the data of this turn, so that a line typed at the sender shows at once.
    fn flush_data(&mut self, now: Duration) {
        if let Some(writer) = &mut self.writer
            && let Err(error) = writer.flush()
        {
            let reason = RequestError::Storage(error).to_string();
            self.receiver.abort(now, reason);
            self.carry_out_requests(now);
        }
    }

    fn report_events(&mut self) {
        let mut events = Vec::new();
        while let Some(event) = self.receiver.poll_event() {
            if matches!(event, Event::ReceiverDone(_))
                && let Some(bytes) = self.kept_bytes.take()
            {
                let text = format!(
                    "keeping {}, so that the sender can resume",
                    show_size(bytes)
                );
                events.push(Event::Note { text });
            }
            events.push(event);
        }
        let observer = &self.shared.observer;
        observer.observe(Role::Receiver, self.number, &events);
    }
}
