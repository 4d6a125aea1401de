//! The TCP server: it accepts connections, and serves each in a task of its own.
//!
//! A connection that comes while there is no other also gets a thread of its own. Moving its work
//! from thread to thread would slow a fast transfer. It would cost memory too, because glibc's
//! allocator keeps what each thread has freed for that thread's later use.
//!
//! Each connection needs open files, and a process may have only so many. When they run short the
//! server stops accepting, and new senders wait in the listener's queue until a task ends.

use std::io;
use std::sync::Arc;

use linklab_common::event::{Event, Observer, Outcome, Role};
use linklab_common::net;
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Builder;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::connection::{Thread, serve};
use super::shared::{Options, Shared};

/// This many connections past the limit are accepted, only to be told that they are refused.
const SOCKETS_FOR_REFUSALS: usize = 64;
/// The open files that the process needs for itself.
const RESERVED_FILES: usize = 24;
/// Each sender needs a socket and the file that is being written.
const FILES_PER_SENDER: usize = 2;

/// Serves senders until `shutdown` is cancelled, and waits for their tasks to clean up.
///
/// With [`Options::once`] the result is that connection's worst outcome. Otherwise it is a failure
/// only if the destination is gone for good.
pub async fn run(
    listener: TcpListener,
    options: Options,
    observer: Arc<dyn Observer>,
    shutdown: &CancellationToken,
) -> Outcome {
    let shared = Shared::new(options, observer, shutdown);
    // Dropping this future ends the tasks, but a connection on its own thread must be told to stop.
    let _stop_on_drop = shared.shutdown.clone().drop_guard();
    let mut tasks = accept_connections(listener, &shared).await;

    let mut last_outcome = Outcome::Failed;
    while let Some(result) = tasks.join_next().await {
        last_outcome = result.unwrap_or(Outcome::Failed);
    }
    if shared.options.once {
        last_outcome
    } else if shared.options.destination.is_gone() {
        Outcome::Failed
    } else {
        Outcome::Delivered
    }
}

/// Accepts until it is time to stop, closes the listener, and gives the tasks that are left.
async fn accept_connections(listener: TcpListener, shared: &Arc<Shared>) -> JoinSet<Outcome> {
    let max_sockets = max_sockets(&shared.options);
    let on_error = |error| report_accept_error(shared, &error);
    let mut tasks = JoinSet::new();
    let mut count = 0;
    loop {
        tokio::select! {
            () = shared.shutdown.cancelled() => return tasks,
            // Taking a finished task out of the set makes room for another.
            Some(_) = tasks.join_next() => {}
            (stream, peer) = net::accept(&listener, on_error), if tasks.len() < max_sockets => {
                count += 1;
                tracing::debug!(%peer, count, "accepted");
                start_serving(&mut tasks, stream, count, shared.clone());
                if shared.options.once {
                    return tasks;
                }
            }
        }
    }
}

fn start_serving(
    tasks: &mut JoinSet<Outcome>,
    stream: TcpStream,
    number: u64,
    shared: Arc<Shared>,
) {
    if !tasks.is_empty() {
        tasks.spawn(serve(stream, number, shared, None, Thread::Shared));
        return;
    }
    tasks.spawn_blocking(move || {
        serve_on_this_thread(stream, number, &shared).unwrap_or_else(|error| {
            report_accept_error(&shared, &error);
            Outcome::Failed
        })
    });
}

fn serve_on_this_thread(
    stream: TcpStream,
    number: u64,
    shared: &Arc<Shared>,
) -> io::Result<Outcome> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        // A socket wakes the runtime in which it was made, so we make it again in this one.
        let stream = TcpStream::from_std(stream.into_std()?)?;
        Ok(serve(stream, number, shared.clone(), None, Thread::Own).await)
    })
}

fn max_sockets(options: &Options) -> usize {
    let wanted = options.max_connections.saturating_add(SOCKETS_FOR_REFUSALS);
    let spare_files = options.max_open_files.saturating_sub(RESERVED_FILES);
    let affordable = (spare_files / FILES_PER_SENDER).max(1);
    wanted.min(affordable)
}

fn report_accept_error(shared: &Shared, error: &io::Error) {
    let text = format!("cannot accept a connection just now: {error}");
    // Connection 0 is the program as a whole.
    shared
        .observer
        .observe(Role::Receiver, 0, &[Event::Note { text }]);
}
