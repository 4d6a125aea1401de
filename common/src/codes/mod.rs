//! The error-detecting and error-correcting codes.
//!
//! A [`Codec`] is a stack of codes, parsed from a spec. Each code has a file of its own, with a
//! plain definition whose steps can be watched. Faster paths are tested against that definition.
//!
//! ```
//! use linklab_common::codes::{Codec, Decoded};
//!
//! let codec: Codec = "hamming".parse()?;
//! let mut word = codec.encode("1010".parse()?);
//! assert_eq!(word.to_string(), "1010010");
//!
//! word.flip(2);
//! let repaired = Decoded::Corrected { data: "1010".parse()?, positions: vec![3] };
//! assert_eq!(codec.decode(word, 4), repaired);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod args;
mod checksum;
mod code;
mod codec;
mod conv;
mod crc;
mod hamming;
mod interleave;
pub mod limits;
mod lrc;
mod parity;
mod parity2d;
mod repeat;
mod rs;
mod spec;

pub use checksum::{Addition, Checksum};
pub use code::Code;
pub use codec::{Codec, Decoded, Stage};
pub use crc::{Crc, CrcModel, CrcParams, CrcWorking, DivisionStep, Polynomial, crc32};
pub use hamming::{Hamming, HammingCheck, HammingVerdict};
pub use interleave::Interleave;
pub use lrc::Lrc;
pub use parity::{Parity, Sense};
pub use parity2d::{GridCheck, Parity2d};
pub use repeat::Repeat;
pub use rs::ReedSolomon;
pub use spec::SpecError;
