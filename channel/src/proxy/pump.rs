//! Moves one direction of a TCP connection through its lane.

use std::io::{self, ErrorKind::WouldBlock};
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes};
use tokio::io::AsyncWriteExt;
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::task::{coop, yield_now};
use tokio_util::sync::CancellationToken;

use super::lane::Lane;
use super::{alarm, with_scratch};

/// After a read this long, the other connections get a turn.
const LONG_READ: usize = 4 << 10;
/// How long an end that is still sending gets to read what was last delivered to it.
const LINGER: Duration = Duration::from_secs(1);

/// Carries bytes until the stream ends, passes the end on, and cancels `done`.
///
/// If `to` goes away first, `from` is still read until the other direction is done too. Closing a
/// socket with unread input would reset it, and destroy the last words on their way to that end.
pub async fn pump(
    lane: &mut Lane<'_>,
    (from, mut to): (ReadHalf<'_>, WriteHalf<'_>),
    [done, other_done]: [&CancellationToken; 2],
) {
    let carried = carry(lane, &from, &to).await;
    let closed = to.shutdown().await;
    done.cancel();
    if let Err(error) = carried.and(closed) {
        tracing::debug!(%error, connection = lane.connection.number, "an end has gone");
        let linger = async {
            other_done.cancelled().await;
            tokio::time::sleep(LINGER).await;
        };
        tokio::select! {
            () = linger => {}
            () = discard(&from) => {}
        }
    }
}

async fn carry(lane: &mut Lane<'_>, from: &ReadHalf<'_>, to: &WriteHalf<'_>) -> io::Result<()> {
    // While this waits for a slow reader, the lane's queue fills and then stops the writer.
    let mut unsent = Bytes::new();
    loop {
        flush(lane, &mut unsent, to)?;
        if unsent.is_empty() && lane.is_finished() {
            return Ok(());
        }
        let deadline = if unsent.is_empty() { lane.deadline() } else { None };
        tokio::select! {
            biased;
            ready = from.readable(), if lane.wants_input() => {
                let len = read(lane, from, ready);
                flush(lane, &mut unsent, to)?;
                if len >= LONG_READ { yield_now().await } else { coop::consume_budget().await }
            }
            ready = to.writable(), if !unsent.is_empty() => ready?,
            () = alarm::sleep_until(deadline) => coop::consume_budget().await,
        }
    }
}

/// Reads into the lane. A reset ends the stream as a close does, since many programs end that way.
fn read(lane: &mut Lane<'_>, from: &ReadHalf<'_>, ready: io::Result<()>) -> usize {
    let len = with_scratch(|scratch| {
        let room = lane.prepare().min(scratch.len());
        match ready.and_then(|()| from.try_read(&mut scratch[..room])) {
            Err(error) if error.kind() == WouldBlock => {}
            Ok(0) | Err(_) => lane.end(),
            Ok(len) => {
                lane.feed(&scratch[..len]);
                return len;
            }
        }
        0
    });
    lane.report();
    len
}

/// Writes what has arrived, as far as the socket takes it.
fn flush(lane: &mut Lane<'_>, unsent: &mut Bytes, to: &WriteHalf<'_>) -> io::Result<()> {
    if unsent.is_empty() {
        *unsent = lane.output().unwrap_or_default();
    }
    while !unsent.is_empty() {
        match to.try_write(unsent) {
            Ok(len) if len == unsent.len() => *unsent = Bytes::new(),
            Ok(len) => unsent.advance(len),
            Err(error) if error.kind() == WouldBlock => break,
            Err(error) => return Err(error),
        }
        lane.connection.active(Instant::now());
    }
    Ok(())
}

async fn discard(from: &ReadHalf<'_>) {
    while from.readable().await.is_ok() {
        match with_scratch(|scratch| from.try_read(scratch)) {
            Err(error) if error.kind() == WouldBlock => {}
            Ok(0) | Err(_) => return,
            Ok(_) => yield_now().await,
        }
    }
}
