//! The server for a serial port: it serves one sender after another.
//!
//! A serial line has no connections, so this file makes them. When the [`Doorkeeper`] lets a sender
//! in, it gets a *session*: a pipe in memory, with the same task at its far end as a TCP connection
//! has. Bytes are copied between the port and that pipe until the task ends, or the next sender comes.

use std::num::NonZeroU32;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::{Buf, BytesMut};
use futures_util::FutureExt;
use linklab_common::event::{Observer, Outcome};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::connection::{EndCause, Thread, serve};
use super::doorkeeper::Doorkeeper;
use super::shared::{Options, Shared};

const PIPE_BYTES: usize = 1 << 20;
const READ_BYTES: usize = 4 << 10;
/// No more replies are taken while this many bytes wait for the port, as when flow control stops it.
const MAX_UNSENT_BYTES: usize = 64 << 10;
/// How long the last replies are given to reach the port.
const LAST_WRITE: Duration = Duration::from_secs(1);
/// If a sender's goodbye is lost, it is taken to have gone this long after its verdict.
const LINGER: Duration = Duration::from_secs(10);
/// The time for this many bytes is added to that, which is a CLOSE with the most copies and its answer.
const LINGER_BYTES: f64 = 2048.0;
/// The time for this many bytes is added to the default idle limit, so that the longest frame fits.
const IDLE_BYTES: f64 = 131_072.0;

/// The serial port can no longer be read.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the serial port {name} was unplugged")]
pub struct Unplugged {
    name: String,
}

/// Does what [`run`](crate::run) does, on a serial port that is open at this speed with 8 data bits,
/// no parity and 1 stop bit. `name` is the port's name, for error messages.
///
/// A new sender ends the transfer of the one before. For [`Options::once`], a transfer that ends in
/// that way does not count.
pub async fn run_serial(
    port: impl AsyncRead + AsyncWrite,
    (name, baud): (&str, NonZeroU32),
    mut options: Options,
    observer: Arc<dyn Observer>,
    shutdown: &CancellationToken,
) -> Result<Outcome, Unplugged> {
    // A byte takes ten bits, with its start bit and its stop bit.
    let time_for = |bytes: f64| Duration::from_secs_f64(10.0 * bytes / f64::from(baud.get()));
    let limits = &mut options.limits;
    limits.linger = Some(LINGER + time_for(LINGER_BYTES));
    if !limits.idle_is_given() {
        limits.idle += time_for(IDLE_BYTES);
        limits.idle_is_exact = true;
    }
    let mut server = Server {
        shared: Shared::new(options, observer, shutdown),
        unplugged: Unplugged { name: name.into() },
        doorkeeper: Doorkeeper::default(),
        session: None,
        sessions_begun: 0,
        unsent: BytesMut::new(),
    };
    let (mut reader, mut writer) = tokio::io::split(port);
    let result = server.run(&mut reader, &mut writer).await;
    // The outcome is settled, so an error now changes nothing.
    let _ = timeout(LAST_WRITE, writer.write_all(&server.unsent)).await;
    result
}

struct Server {
    shared: Arc<Shared>,
    unplugged: Unplugged,
    doorkeeper: Doorkeeper,
    session: Option<Session>,
    sessions_begun: u64,
    /// Replies and challenges that wait for the port.
    unsent: BytesMut,
}

struct Session {
    pipe: DuplexStream,
    task: JoinHandle<Outcome>,
    end_cause: EndCause,
}

/// What ended a wait.
enum Wake {
    Arrived(usize),
    Wrote(usize),
    Replied(usize),
    SessionEnded,
    Unplugged,
    Interrupted,
}

impl Server {
    async fn run(
        &mut self,
        reader: &mut (impl AsyncRead + Unpin),
        writer: &mut (impl AsyncWrite + Unpin),
    ) -> Result<Outcome, Unplugged> {
        let once = self.shared.options.once;
        let mut input = vec![0; READ_BYTES];
        let mut replies = vec![0; MAX_UNSENT_BYTES];
        loop {
            match self.wait(reader, writer, &mut input, &mut replies).await {
                Wake::Wrote(len) => self.unsent.advance(len),
                Wake::Replied(len) => self.unsent.extend_from_slice(&replies[..len]),
                Wake::Arrived(len) => {
                    self.pass_on(&input[..len]).await;
                    let Some(first_bytes) = self.doorkeeper.poll_sender() else {
                        continue;
                    };
                    let earlier = self.end_session("another sender took the line").await;
                    if once && earlier != Outcome::Failed {
                        return Ok(earlier);
                    }
                    self.begin_session(&first_bytes).await;
                }
                Wake::SessionEnded => {
                    self.doorkeeper.on_sender_gone();
                    let outcome = self.end_session("").await;
                    if once {
                        return Ok(outcome);
                    }
                }
                Wake::Unplugged => {
                    let outcome = self.end_session(&self.unplugged.to_string()).await;
                    if once && outcome != Outcome::Failed {
                        return Ok(outcome);
                    }
                    return Err(self.unplugged.clone());
                }
                Wake::Interrupted if once || self.shared.options.destination.is_gone() => {
                    return Ok(Outcome::Failed);
                }
                Wake::Interrupted => return Ok(Outcome::Delivered),
            }
        }
    }

    async fn wait(
        &mut self,
        reader: &mut (impl AsyncRead + Unpin),
        writer: &mut (impl AsyncWrite + Unpin),
        input: &mut [u8],
        replies: &mut [u8],
    ) -> Wake {
        let is_idle = self.session.is_none();
        let shutdown = &self.shared.shutdown;
        // A session sees an interrupt too. It must be heard out, even if the port is stopped.
        let takes_replies = self.unsent.len() < MAX_UNSENT_BYTES || shutdown.is_cancelled();
        let read_replies = async { Some(self.session.as_mut()?.pipe.read(replies).await) };
        tokio::select! {
            biased;
            () = shutdown.cancelled(), if is_idle || !takes_replies => match is_idle {
                true => Wake::Interrupted,
                false => Wake::Replied(0),
            },
            result = writer.write(&self.unsent), if !self.unsent.is_empty() => match result {
                Ok(0) | Err(_) => Wake::Unplugged,
                Ok(len) => Wake::Wrote(len),
            },
            Some(result) = read_replies, if takes_replies => match result {
                Ok(0) | Err(_) => Wake::SessionEnded,
                Ok(len) => Wake::Replied(len),
            },
            result = reader.read(input) => match result {
                Ok(0) | Err(_) => Wake::Unplugged,
                Ok(len) => Wake::Arrived(len),
            },
        }
    }

    /// Gives bytes from the port to the doorkeeper and to the session.
    async fn pass_on(&mut self, bytes: &[u8]) {
        for challenge in self.doorkeeper.handle_bytes(bytes) {
            if self.unsent.len() < MAX_UNSENT_BYTES {
                challenge.emit(&mut self.unsent);
            }
        }
        if let Some(session) = &mut self.session {
            // What a session has no room for is lost, as in a port's own buffer, and is sent again.
            let _ = session.pipe.write_all(bytes).now_or_never();
        }
    }

    async fn begin_session(&mut self, first_bytes: &[u8]) {
        let (mut pipe, far_end) = tokio::io::duplex(PIPE_BYTES);
        // The pipe is new and has room, so this cannot fail.
        let _ = pipe.write_all(first_bytes).await;
        self.sessions_begun += 1;
        let end_cause = Arc::new(OnceLock::new());
        let shared = self.shared.clone();
        let task = serve(
            far_end,
            self.sessions_begun,
            shared,
            Some(end_cause.clone()),
            Thread::Shared,
        );
        self.session = Some(Session {
            pipe,
            task: tokio::spawn(task),
            end_cause,
        });
    }

    /// Closes the session's pipe, and waits for its outcome. `cause` is for a message under way.
    async fn end_session(&mut self, cause: &str) -> Outcome {
        let Some(session) = self.session.take() else {
            return Outcome::Failed;
        };
        session.end_cause.get_or_init(|| cause.into());
        drop(session.pipe);
        session.task.await.unwrap_or(Outcome::Failed)
    }
}
