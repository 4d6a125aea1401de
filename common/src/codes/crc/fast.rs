//! A CRC worked out a byte or more at a time. It gives the same value as the long division.
//!
//! The remainder so far is kept in a number that is called the register, as in CRC hardware. Whole
//! bytes go through another crate or through a table. Any bits after the last whole byte go in one
//! at a time.
//!
//! With `refin`, the register is kept with its bits reversed. That has the same effect as reversing
//! every byte of the data, and costs nothing.

use std::fmt;

use super::{CrcModel, CrcParams, reflect};
use crate::bits::Bits;

const ETHERNET_GENERATOR: u128 = 0x04c1_1db7;

/// The CRC-32 of Ethernet, zip and zlib (CRC-32/ISO-HDLC).
#[inline]
pub fn crc32(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// A way to divide whole bytes quickly.
pub(super) enum FastCrc {
    /// Ethernet's generator, through the `crc32fast` crate. That knows no other, but is quicker
    /// than `crc-fast` on short data and on processors without AVX-512.
    Ethernet,
    /// The processor's carry-less multiplication, through the `crc-fast` crate.
    Folding(Box<crc_fast::CrcParams>),
    /// The remainder that each byte leaves. It is in the high bits of the entry, or with `refin`
    /// it is reversed and in the low bits.
    Table(Box<[u128; 256]>),
}

impl FastCrc {
    pub fn new(params: &CrcParams) -> Self {
        if params.width == 32 && params.poly == ETHERNET_GENERATOR && params.refin {
            return Self::Ethernet;
        }
        // crc-fast gives wrong values for some widths between 32 and 64.
        let width_is_supported = params.width <= 32 || params.width == 64;
        // It also keeps some memory for ever for each generator that it sees. A spec from the
        // network can name any generator, so crc-fast is only given those of the catalogue.
        if width_is_supported && has_catalogued_generator(params) {
            Self::folding(params)
        } else {
            Self::table(params)
        }
    }

    /// A narrow CRC is run as a 32-bit one, with its generator and its register moved to the top.
    fn folding(params: &CrcParams) -> Self {
        let width = params.width.next_multiple_of(32);
        let shift = width - params.width;
        let poly = (params.poly << shift) as u64;
        let init = if params.refin {
            reflect(params.init, params.width)
        } else {
            params.init << shift
        };
        let folding =
            crc_fast::CrcParams::new("", width as u8, poly, init as u64, params.refin, 0, 0);
        Self::Folding(Box::new(folding))
    }

    fn table(params: &CrcParams) -> Self {
        let mut table = Box::new([0; 256]);
        for byte in 0..=u8::MAX {
            table[usize::from(byte)] = if params.refin {
                remainder_of_byte(params, byte.reverse_bits()).reverse_bits()
            } else {
                remainder_of_byte(params, byte)
            };
        }
        Self::Table(table)
    }

    /// The CRC of data of any length.
    pub fn value(&self, params: &CrcParams, data: &Bits) -> u128 {
        let whole_bytes = data.len() / 8;
        let mut register = self.divide_bytes(params, &data.as_bytes()[..whole_bytes]);

        let spare_bits = whole_bytes * 8..data.len();
        if params.refin {
            for index in spare_bits.rev() {
                let remainder = reflect(register, params.width);
                let remainder = feed_bit(params, remainder, data.get(index));
                register = reflect(remainder, params.width);
            }
        } else {
            for index in spare_bits {
                register = feed_bit(params, register, data.get(index));
            }
        }

        // With `refin` the register is already reversed, which is what `refout` asks for.
        if params.refin != params.refout {
            register = reflect(register, params.width);
        }
        register ^ params.xorout
    }

    /// The remainder that some bytes leave, reversed if `refin`.
    fn divide_bytes(&self, params: &CrcParams, bytes: &[u8]) -> u128 {
        let CrcParams {
            width, init, refin, ..
        } = *params;
        match self {
            Self::Ethernet => {
                // The crate takes and gives the register with all its bits inverted.
                let mut hasher =
                    crc32fast::Hasher::new_with_initial(!(reflect(init, width) as u32));
                hasher.update(bytes);
                u128::from(!hasher.finalize())
            }
            Self::Folding(folding) => {
                let register = u128::from(crc_fast::checksum_with_params(**folding, bytes));
                let shift = usize::from(folding.width) - width;
                if refin { register } else { register >> shift }
            }
            Self::Table(table) if refin => {
                let mut register = reflect(init, width);
                for &byte in bytes {
                    let leaving = register as u8;
                    register = (register >> 8) ^ table[usize::from(leaving ^ byte)];
                }
                register
            }
            Self::Table(table) => {
                let mut register = init << (128 - width);
                for &byte in bytes {
                    let leaving = (register >> 120) as u8;
                    register = (register << 8) ^ table[usize::from(leaving ^ byte)];
                }
                register >> (128 - width)
            }
        }
    }
}

fn has_catalogued_generator(params: &CrcParams) -> bool {
    let mut models = CrcModel::all().iter();
    models.any(|model| model.params().generator() == params.generator())
}

/// The remainder that one byte leaves, moved to the top of a `u128`.
fn remainder_of_byte(params: &CrcParams, byte: u8) -> u128 {
    let mut remainder = 0;
    for place in (0..8).rev() {
        let bit = (byte >> place) & 1 == 1;
        remainder = feed_bit(params, remainder, bit);
    }
    remainder << (128 - params.width)
}

/// One step of the division, with the data bit XORed in at the top of the remainder.
///
/// The long division brings the bit down at the bottom, and needs `width` appended zeros to move it
/// to the top. Putting it there at once gives the same result without the zeros.
fn feed_bit(params: &CrcParams, remainder: u128, bit: bool) -> u128 {
    let remainder = remainder ^ (u128::from(bit) << (params.width - 1));
    params.generator().bring_down(remainder, false).remainder
}

impl fmt::Debug for FastCrc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folding(_) => f.write_str("Folding"),
            Self::Table(_) => f.write_str("Table"),
            Self::Ethernet => f.write_str("Ethernet"),
        }
    }
}
