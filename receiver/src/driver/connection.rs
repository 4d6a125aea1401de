//! Serves one sender on one byte stream.
//!
//! [`serve`] takes turns between two steps. First it waits on the async runtime until there is
//! something to do, and writes replies meanwhile. Then it moves the [`Worker`] to a blocking thread
//! to do it. So a costly code or a slow disk holds up only its own sender. A connection that has a
//! [`Thread`] of its own holds up nobody else, and does both steps there.
//!
//! Replies are short, and go out through tokio-util's [`FramedWrite`]. Data does not come in
//! through a `FramedRead`, which would search for frames on the async threads.

use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::SinkExt;
use linklab_common::event::Outcome;
use linklab_common::wire::{Frame, FrameCodec};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadHalf, WriteHalf};
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::codec::FramedWrite;

use super::shared::Shared;
use super::worker::{DiskResult, Wake, Worker};

/// A read has room for this many bytes at first. That grows while reads keep filling it.
const MIN_READ_BYTES: usize = 4 << 10;
const MAX_READ_BYTES: usize = 1 << 20;
/// Reading stops while this many bytes of replies are unsent, or a peer that never reads them
/// could fill our memory.
const MAX_UNSENT_BYTES: usize = 256 << 10;
/// How long the last replies are given to get through.
const LINGER: Duration = Duration::from_millis(500);

/// Why a stream has ended, if whoever ended it knows better than "the sender closed it".
pub(super) type EndCause = Arc<OnceLock<String>>;

/// The thread on which a connection is served.
#[derive(Debug, Clone, Copy)]
pub(super) enum Thread {
    /// Other tasks run on it too, so it must not block.
    Shared,
    Own,
}

/// Serves the connection with this `number` to its end, and gives its worst outcome.
pub(super) async fn serve(
    stream: impl AsyncRead + AsyncWrite,
    number: u64,
    shared: Arc<Shared>,
    end_cause: Option<EndCause>,
    thread: Thread,
) -> Outcome {
    let mut connection = Connection::new(stream, &shared);
    // The worker moves to another thread and back at each turn, and a box is cheap to move.
    let mut worker = Box::new(Worker::new(shared.clone(), number));
    while !worker.is_finished() {
        let mut wake = connection.wait(&mut worker).await;
        if let Wake::Ended { cause } = &mut wake
            && let Some(known) = end_cause.as_deref().and_then(OnceLock::get)
        {
            cause.clone_from(known);
        }
        let turn = move || {
            let replies = worker.work(wake);
            (worker, replies)
        };
        let result = match thread {
            Thread::Shared => spawn_blocking(turn).await,
            Thread::Own => Ok(turn()),
        };
        let Ok((same_worker, replies)) = result else {
            return Outcome::Failed;
        };
        worker = same_worker;
        connection.queue(&replies).await;
    }
    if shared.options.destination.is_gone() {
        shared.shutdown.cancel();
    }
    // The outcome is settled, so an error now changes nothing.
    let _ = timeout(LINGER, connection.close()).await;
    worker.outcome()
}

/// The receiver's end of a stream.
struct Connection<'a, S> {
    shared: &'a Shared,
    reader: ReadHalf<S>,
    /// The room to make for the next read.
    read_bytes: usize,
    /// Whether the stream has nothing more to read.
    ended: bool,
    replies: FramedWrite<WriteHalf<S>, FrameCodec>,
    /// Whether a reply has been queued since the stream was last flushed.
    unflushed: bool,
}

impl<'a, S: AsyncRead + AsyncWrite> Connection<'a, S> {
    fn new(stream: S, shared: &'a Shared) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        // The buffer starts empty because there may be thousands of connections.
        let mut replies = FramedWrite::with_capacity(writer, FrameCodec::default(), 0);
        // Queueing a reply must never wait for the peer. `MAX_UNSENT_BYTES` bounds the queue.
        replies.set_backpressure_boundary(usize::MAX);
        Self {
            shared,
            reader,
            read_bytes: MIN_READ_BYTES,
            ended: false,
            replies,
            unflushed: false,
        }
    }

    /// Queues replies for [`wait`](Self::wait) to write.
    async fn queue(&mut self, replies: &[Frame]) {
        for frame in replies {
            // This only appends to the buffer, which cannot fail.
            let _ = self.replies.feed(frame).await;
            self.unflushed = true;
        }
    }

    /// Writes replies until there is work. If several things are ready, the first in the list wins.
    async fn wait(&mut self, worker: &mut Worker) -> Wake {
        let deadline = worker.deadline();
        let wake_at = deadline.unwrap_or_else(Instant::now);
        loop {
            let takes_input = !self.ended && self.replies.write_buffer().len() < MAX_UNSENT_BYTES;
            // What has been read is used up before more is read, which bounds the buffer.
            let has_input = takes_input && worker.has_frames_left();
            let may_read = takes_input && !has_input;
            if may_read {
                worker.incoming.reserve(self.read_bytes);
            }
            tokio::select! {
                biased;
                () = self.shared.shutdown.cancelled(), if !worker.is_interrupted() => {
                    return Wake::Interrupted;
                }
                result = self.replies.flush(), if self.unflushed => {
                    self.unflushed = false;
                    if result.is_err() {
                        // Keep reading. The reading side will fail too, but an ABORT that gives
                        // the cause may come first.
                        self.replies.write_buffer_mut().clear();
                    }
                }
                Some(result) = finish_job(&mut worker.disk_job) => return Wake::DiskDone(result),
                () = std::future::ready(()), if has_input => return Wake::Input,
                result = self.reader.read_buf(&mut worker.incoming), if may_read => {
                    return self.after_read(result);
                }
                () = sleep_until(wake_at), if deadline.is_some() => return Wake::Deadline,
            }
        }
    }

    fn after_read(&mut self, result: io::Result<usize>) -> Wake {
        let cause = match result {
            Ok(0) => "the sender closed the connection".into(),
            Ok(len) => {
                self.read_bytes = (2 * len).clamp(MIN_READ_BYTES, self.max_read_bytes());
                return Wake::Input;
            }
            Err(error) => format!("the connection broke ({})", error.kind()),
        };
        self.ended = true;
        Wake::Ended { cause }
    }

    /// A read gets a small part of the connection's share of memory, so it is shorter when there
    /// are many senders.
    fn max_read_bytes(&self) -> usize {
        let part = self.shared.limits().held_bytes / 16;
        part.clamp(MIN_READ_BYTES, MAX_READ_BYTES)
    }

    /// Writes the last replies, and waits for the sender to close its side.
    async fn close(&mut self) -> io::Result<()> {
        self.replies.close().await?;
        // Closing a TCP socket with data unread resets the connection, and an ABORT could be lost
        // (RFC 1122, section 4.2.2.13).
        tokio::io::copy(&mut self.reader, &mut tokio::io::sink()).await?;
        Ok(())
    }
}

/// Waits for a job on the disk. Gives `None` at once if there is no such job.
async fn finish_job(job: &mut Option<JoinHandle<DiskResult>>) -> Option<DiskResult> {
    let result = job.as_mut()?.await;
    *job = None;
    match result {
        Ok(result) => Some(result),
        Err(task_error) => Some(DiskResult::Panicked(task_error)),
    }
}
