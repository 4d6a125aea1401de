//! The convolutional code of constraint length 7 and rate 1/2, as in 802.11 and Voyager.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod viterbi;

use std::borrow::Cow;

use super::code::{Coder, Recovered, Spec};
use crate::bits::Bits;

/// The highest tap of each is the newest bit.
const GENERATORS: [u8; 2] = [0o133, 0o171];

/// The earlier bits that the encoder remembers. As many zeros follow the data, to empty it.
const MEMORY: usize = 6;

/// The two bits sent when the last seven bits of input are `register`, the newest lowest.
const fn output(register: usize) -> u8 {
    let newest_first = (register as u8).reverse_bits() >> 1;
    let first = (newest_first & GENERATORS[0]).count_ones() % 2;
    let second = (newest_first & GENERATORS[1]).count_ones() % 2;
    (first << 1 | second) as u8
}

/// The sixteen bits sent for the low byte of `input`, when the byte above it came before.
const fn output_for_byte(input: usize) -> u16 {
    let (mut sent, mut bit) = (0, 0);
    while bit < 8 {
        sent |= (output(input >> bit) as u16) << (2 * bit);
        bit += 1;
    }
    sent
}

/// What a byte adds to the output in its own turn, and in the next byte's. The code is linear.
static SHARES: [(u16, u16); 256] = {
    let mut table = [(0, 0); 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (output_for_byte(byte), output_for_byte(byte << 8));
        byte += 1;
    }
    table
};

/// Two bits for each bit of data. Its decoder finds the nearest codeword, so it never rejects.
pub(super) struct Convolutional;

impl Coder for Convolutional {
    fn spec(&self) -> Spec {
        Spec::new("conv")
    }

    fn encoded_len(&self, data_bits: usize) -> usize {
        data_bits.saturating_add(MEMORY).saturating_mul(2)
    }

    fn encode(&self, data: Bits) -> Bits {
        let mut word = vec![[0; 2]; data.as_bytes().len() + 1];
        let mut carried = 0;
        for (sent, &byte) in word.iter_mut().zip(data.as_bytes().iter().chain(&[0])) {
            let (now, next) = SHARES[usize::from(byte)];
            *sent = (now ^ carried).to_be_bytes();
            carried = next;
        }
        Bits::from_bytes_truncated(word.into_flattened(), self.encoded_len(data.len()))
    }

    fn decode(&self, word: Cow<Bits>, data_bits: usize) -> Option<Recovered> {
        let mut recovered = viterbi::decode(&word);
        recovered.data.resize(data_bits);
        Some(recovered)
    }

    fn can_correct(&self) -> bool {
        true
    }
}
