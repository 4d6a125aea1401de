//! Makes the body of one transmission from a frame's data, as link adaptation has planned it.

use bytes::Bytes;
use linklab_common::bits::Bits;
use linklab_common::event::Payload;
use linklab_common::wire::{CodecCache, Coding, incremental};

use super::send_buffer::BufferedFrame;
use crate::adapt::Plan;

/// Spare bytes after a frame's data, so that a CRC can be appended without moving it.
const ROOM_FOR_A_CRC: usize = 16;

pub(super) struct Encoded {
    /// The bits of data that the header states.
    pub bits: u32,
    pub payload: Payload,
}

pub(super) fn encode(
    frame: &BufferedFrame,
    plan: &Plan,
    codecs: &mut CodecCache,
    with_fingerprint: bool,
) -> Option<Encoded> {
    let data = frame.data.get(plan.bytes.clone())?;
    // The last frame of a message need not fill its last byte.
    let bits = (8 * plan.bytes.end).min(frame.bits as usize) - 8 * plan.bytes.start;
    let mut copy = Vec::with_capacity(data.len() + ROOM_FOR_A_CRC);
    copy.extend_from_slice(data);
    let copy = Bits::from_bytes_truncated(copy, bits);

    let body = match plan.coding {
        Coding::Query => Vec::new(),
        Coding::Ldpc { start, end } => {
            incremental::body(copy.as_bytes(), plan.first_units, start..end)
        }
        coding => codecs.get(coding)?.codec.encode(copy).into_bytes(),
    };
    let mut payload = codecs.describe(plan.coding, bits, Bytes::from(body))?;
    if with_fingerprint {
        payload.set_data(data);
    }
    Some(Encoded {
        bits: bits as u32,
        payload,
    })
}
