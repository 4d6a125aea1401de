//! Moves one direction of a TCP connection through its lane.

use std::io::{self, ErrorKind::WouldBlock};
use std::time::{Duration, Instant};

use tokio::io::AsyncWriteExt;
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::task::{coop, yield_now};
use tokio_util::sync::CancellationToken;

use super::lane::Lane;
use super::{alarm, with_scratch};

/// After a read this long, the other connections get a turn.
const LONG_READ: usize = 1 << 10;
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
    let carried = carry(lane, &from, &mut to).await;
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

async fn carry(lane: &mut Lane<'_>, from: &ReadHalf<'_>, to: &mut WriteHalf<'_>) -> io::Result<()> {
    let mut last_read = 0;
    loop {
        // Nothing is read while this waits, which is how a slow reader slows the writer.
        let mut output = lane.output().unwrap_or_default();
        while !output.is_empty() {
            to.write_buf(&mut output).await?;
            lane.connection.active(Instant::now());
        }
        // Even when empty, it holds on to its memory.
        drop(output);
        if lane.is_finished() {
            return Ok(());
        }
        if last_read >= LONG_READ {
            yield_now().await
        } else {
            coop::consume_budget().await
        }
        last_read = tokio::select! {
            biased;
            ready = from.readable(), if lane.wants_input() => read(lane, from, ready),
            () = alarm::sleep_until(lane.deadline()) => 0,
        };
    }
}

/// Reads into the lane. A reset ends the stream as a close does, since many programs end that way.
fn read(lane: &mut Lane<'_>, from: &ReadHalf<'_>, ready: io::Result<()>) -> usize {
    with_scratch(|scratch| {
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
    })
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
