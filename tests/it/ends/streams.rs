//! The two ends as libraries, mostly on streams that are not TCP.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use linklab_common::event::{Event, Observer, Outcome, Role, SenderSummary};
use linklab_receiver::Destination;
use linklab_sender::{Options, Source};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, BufStream, duplex};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::sync::CancellationToken;

use crate::support::{PATIENCE, random_bytes};

/// Keeps the sender's summaries.
#[derive(Default)]
struct Summaries(Mutex<Vec<SenderSummary>>);

impl Observer for Summaries {
    fn observe(&self, _: Role, _: u64, events: &[Event]) {
        for event in events {
            if let Event::SenderDone(summary) = event {
                self.0.lock().unwrap().push(*summary.clone());
            }
        }
    }
}

impl Summaries {
    fn reasons(&self) -> Vec<Option<String>> {
        let summaries = self.0.lock().unwrap();
        summaries.iter().map(|one| one.reason.clone()).collect()
    }
}

/// Sends each message as a file that is named by its index. Gives the outcome and each reason.
async fn send(
    stream: impl AsyncRead + AsyncWrite,
    options: Options,
    messages: &[Vec<u8>],
) -> (Outcome, Vec<Option<String>>) {
    let mut sources = Vec::new();
    for (index, data) in messages.iter().enumerate() {
        sources.push(Source::bytes(&index.to_string(), data.clone().into()));
    }
    let settings = options.validate().unwrap();
    let summaries = Summaries::default();
    let shutdown = CancellationToken::new();
    let sending = linklab_sender::run_on(stream, &settings, sources, &summaries, &shutdown);
    let outcome = tokio::time::timeout(PATIENCE, sending).await.unwrap();
    (outcome, summaries.reasons())
}

async fn receive(
    stream: impl AsyncRead + AsyncWrite,
    options: linklab_receiver::Options,
) -> Outcome {
    let observer = Arc::new(Summaries::default());
    let shutdown = CancellationToken::new();
    let receiving = linklab_receiver::run_on(stream, options, observer, &shutdown);
    tokio::time::timeout(PATIENCE, receiving).await.unwrap()
}

fn crc32() -> Options {
    Options::new("crc32".parse().unwrap())
}

/// Sends three messages from one stream to the other, and checks the files.
async fn assert_delivers(
    near: impl AsyncRead + AsyncWrite,
    far: impl AsyncRead + AsyncWrite,
    frame_size: u64,
) {
    let dir = tempfile::tempdir().unwrap();
    let destination = Destination::folder(dir.path(), false).unwrap();
    let messages = [random_bytes(50_000, 1), Vec::new(), random_bytes(10, 2)];
    let mut options = crc32();
    options.frame_size = Some(frame_size);
    let (sent, received) = tokio::join!(
        send(near, options, &messages),
        receive(far, linklab_receiver::Options::new(destination)),
    );
    assert_eq!(sent, (Outcome::Delivered, vec![None; 3]));
    assert_eq!(received, Outcome::Delivered);
    for (index, data) in messages.iter().enumerate() {
        let stored = std::fs::read(dir.path().join(index.to_string())).unwrap();
        assert!(stored == *data, "message {index}, frames of {frame_size}");
    }
}

#[tokio::test]
async fn short_and_long_frames_cross_a_pipe_of_any_size() {
    // The small pipe holds less than one frame, so every write and every read is a partial one.
    for pipe_bytes in [100, 1 << 20] {
        for frame_size in [256, 20_000] {
            let (near, far) = duplex(pipe_bytes);
            assert_delivers(near, far, frame_size).await;
        }
    }
}

#[tokio::test]
async fn a_stream_with_a_buffer_of_its_own_is_flushed() {
    // These buffers are never filled, so nothing at all gets through without a flush.
    let buffered = |stream| BufStream::with_capacity(1 << 20, 1 << 20, stream);
    let (near, far) = duplex(4096);
    assert_delivers(buffered(near), buffered(far), 256).await;
}

#[tokio::test]
async fn a_refusal_reaches_the_sender_and_fails_the_messages_after_it() {
    let (near, far) = duplex(4096);
    let mut options = linklab_receiver::Options::new(Destination::nowhere());
    options.limits.max_size = 100;
    let messages = [vec![0; 100], vec![0; 101], vec![0; 1]];
    let ((sent, reasons), received) =
        tokio::join!(send(near, crc32(), &messages), receive(far, options));
    assert_eq!([sent, received], [Outcome::Failed; 2]);
    let [None, Some(refused), Some(skipped)] = &reasons[..] else {
        panic!("{reasons:?}");
    };
    assert!(refused.contains("over the limit of 100 B"), "{refused}");
    assert_eq!(skipped, "not sent, after that failure");
}

#[tokio::test]
async fn each_end_fails_when_the_other_is_gone() {
    let (near, _) = duplex(4096);
    let reason = "the far end closed the connection before any answer";
    assert_eq!(
        send(near, crc32(), &[vec![0]]).await,
        (Outcome::Failed, vec![Some(reason.into())])
    );

    let (_, far) = duplex(4096);
    let options = linklab_receiver::Options::new(Destination::nowhere());
    assert_eq!(receive(far, options).await, Outcome::Failed);
}

#[tokio::test]
async fn the_sender_gives_up_on_a_stream_that_is_always_readable_and_holds_no_frame() {
    let endless_zeros = tokio::io::join(tokio::io::repeat(0), tokio::io::sink());
    let mut options = crc32();
    options.give_up = Duration::from_millis(20);
    let (outcome, reasons) = send(endless_zeros, options, &[vec![0]]).await;
    assert_eq!(outcome, Outcome::Failed);
    let reason = reasons[0].as_deref().unwrap();
    assert!(reason.contains("without an answer to OPEN"), "{reason}");
}

#[tokio::test]
async fn a_server_that_is_dropped_closes_its_connections() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let mut options = linklab_receiver::Options::new(Destination::nowhere());
    options.limits.idle = 2 * PATIENCE;
    let observer = Arc::new(Summaries::default());
    let shutdown = CancellationToken::new();

    // The first connection gets a thread of its own. When the second has been served, the first
    // has surely been accepted.
    let mut first = TcpStream::connect(address).await.unwrap();
    let second = TcpStream::connect(address).await.unwrap();
    let messages = [vec![0]];
    tokio::select! {
        _ = linklab_receiver::run(listener, options, observer, &shutdown) => panic!("it stopped"),
        (sent, _) = send(second, crc32(), &messages) => assert_eq!(sent, Outcome::Delivered),
    }

    let mut last_bytes = Vec::new();
    let closing = tokio::time::timeout(PATIENCE, first.read_to_end(&mut last_bytes));
    closing.await.expect("it is still open").unwrap();
}
