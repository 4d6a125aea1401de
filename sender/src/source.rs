//! Where a message comes from, and the thread that reads it.

use std::collections::VecDeque;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::thread;

use bytes::{Bytes, BytesMut};
use linklab_common::bits::Bits;
use tokio::sync::mpsc;

use crate::Message;

const CHUNK: usize = 256 << 10;

/// The pieces of a message. An empty one marks the end.
pub(crate) type Chunks = mpsc::Receiver<io::Result<Bytes>>;

/// Something to send.
#[derive(Debug)]
pub struct Source {
    message: Message,
    origin: Origin,
}

#[derive(Debug)]
enum Origin {
    File(PathBuf),
    Stdin,
    Memory(Bytes),
}

impl Source {
    /// A file. It is tried now, so that a typing mistake shows before anything is sent.
    pub fn file(path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            let advice = "it is a folder; name the files in it";
            return Err(io::Error::new(io::ErrorKind::IsADirectory, advice));
        }
        // Opening a pipe would use it up.
        if metadata.is_file() {
            File::open(path)?;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Ok(Self { message: Message::new(name, None), origin: Origin::File(path.into()) })
    }

    /// Standard input, sent as it arrives.
    pub fn stdin() -> Self {
        Self { message: Message::new("stdin", None), origin: Origin::Stdin }
    }

    /// Bytes in memory.
    pub fn bytes(name: &str, data: Bytes) -> Self {
        Self { message: Message::new(name, Some(data.len() as u64)), origin: Origin::Memory(data) }
    }

    /// Any number of bits, which the receiver writes as 0s and 1s.
    pub fn bits(name: &str, bits: Bits) -> Self {
        let message = Message { name: name.into(), bits: Some(bits.len() as u64), as_bits: true };
        Self { message, origin: Origin::Memory(bits.into_bytes().into()) }
    }

    /// The name that the receiver is given.
    pub fn name(&self) -> &str {
        &self.message.name
    }

    /// Starts reading. A plain thread does it, since a read of a terminal cannot be cancelled and
    /// must not keep the program from ending.
    pub(crate) fn start(self) -> (Message, Chunks) {
        let Self { mut message, origin } = self;
        let before = match &origin {
            // Pipes, devices and the like have no length to go by.
            Origin::File(path) => path.metadata().ok().filter(|m| m.is_file() && m.len() > 0),
            _ => None,
        };
        if let Some(metadata) = &before {
            message = Message::new(message.name, Some(metadata.len()));
        }
        let (chunks, receiver) = mpsc::channel(1);
        // If no thread can be had, the closed channel reports it.
        let _ = thread::Builder::new().spawn(move || {
            let mut send = |chunk| chunks.blocking_send(Ok(chunk)).map_err(io::Error::other);
            let result = match origin {
                Origin::File(path) => read_file(&path, before, &mut send),
                Origin::Stdin => read_stream(io::stdin(), &mut send),
                Origin::Memory(data) if data.is_empty() => Ok(()),
                Origin::Memory(data) => send(data),
            };
            let _ = chunks.blocking_send(result.map(|()| Bytes::new()));
        });
        (message, receiver)
    }
}

type Send<'a> = &'a mut dyn FnMut(Bytes) -> io::Result<()>;

fn read_stream(mut input: impl Read, send: Send) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    loop {
        match input.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(len) => send(Bytes::copy_from_slice(&buffer[..len]))?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// The digest is of what was read, so it cannot tell that the file changed meanwhile. This can.
fn read_file(path: &Path, before: Option<Metadata>, send: Send) -> io::Result<()> {
    let mut file = File::open(path)?;
    let Some(before) = before else {
        return read_stream(file, send);
    };
    let (mut left, mut sent) = (before.len(), VecDeque::<Bytes>::new());
    while left > 0 {
        // Fresh memory costs more than the read does, so a chunk is used again once acknowledged.
        let free = sent.pop_front_if(|chunk| chunk.is_unique());
        let mut chunk = free.map(BytesMut::from).unwrap_or_default();
        chunk.resize(left.min(CHUNK as u64) as usize, 0);
        file.read_exact(&mut chunk).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("it shrank while it was being sent"),
            _ => error,
        })?;
        left -= chunk.len() as u64;
        let chunk = chunk.freeze();
        sent.push_back(chunk.clone());
        send(chunk)?;
    }
    let after = file.metadata()?;
    if (after.len(), after.modified().ok()) != (before.len(), before.modified().ok()) {
        return Err(io::Error::other("it changed while it was being sent"));
    }
    Ok(())
}
