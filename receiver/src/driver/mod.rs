//! The driver: everything that joins the [`Receiver`](crate::Receiver) to the real world.
//!
//! The protocol itself has no socket, file or clock. The driver reads bytes from a stream, writes
//! the replies, stores the data and watches the time. It makes no decision about the protocol.
//!
//! | file | job |
//! |---|---|
//! | `tcp.rs` | accepts TCP connections, and gives each a task |
//! | `serial.rs`, `doorkeeper.rs` | do the same for the senders that come one after another on a serial port |
//! | `connection.rs` | reads, writes and waits on one stream of any kind |
//! | `worker.rs` | runs the protocol for that stream, on a thread that may block |
//! | `shared.rs` | the options, and what the connections share |

mod connection;
mod doorkeeper;
mod serial;
mod shared;
mod tcp;
mod worker;

use std::sync::Arc;

use linklab_common::event::{Observer, Outcome};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::sync::CancellationToken;

use self::connection::{Thread, serve};
pub use self::serial::{Unplugged, run_serial};
pub use self::shared::Options;
use self::shared::Shared;
pub use self::tcp::run;

/// Serves the one sender on a stream that is already open, and gives its worst outcome.
///
/// The stream can be anything that carries bytes both ways, such as a Unix socket or one half of
/// [`tokio::io::duplex`]. This returns when the connection ends or `shutdown` is cancelled, so
/// [`Options::once`] and [`Options::max_open_files`] have no effect here.
pub async fn run_on(
    stream: impl AsyncRead + AsyncWrite,
    options: Options,
    observer: Arc<dyn Observer>,
    shutdown: &CancellationToken,
) -> Outcome {
    let shared = Shared::new(options, observer, shutdown);
    serve(stream, 1, shared, None, Thread::Shared).await
}
