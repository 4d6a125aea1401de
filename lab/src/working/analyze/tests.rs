//! Compares the figures with brute force, in which the real decoder judges every word.

use linklab_common::codes::Decoded;

use super::figures::Distance;
use super::*;
use crate::working::structure::{line_order, sample_data};

/// Every word that a decoder accepts. A word is a number, with its bits in the order of the line.
struct BruteForce<'a> {
    codec: &'a Codec,
    line_order: Vec<usize>,
    accepted: Vec<u32>,
}

impl<'a> BruteForce<'a> {
    fn new(codec: &'a Codec, data_bits: usize) -> Self {
        let line_order = line_order(codec, data_bits);
        let word_bits = line_order.len();
        assert!(word_bits <= 20, "{codec} has {word_bits} bits");
        let mut accepted = Vec::new();
        for value in 0..1 << word_bits {
            let decoded = codec.decode(Bits::from_uint(value, word_bits), data_bits);
            if matches!(decoded, Decoded::Clean(_)) {
                accepted.push(as_number(&Bits::from_uint(value, word_bits), &line_order));
            }
        }
        Self {
            codec,
            line_order,
            accepted,
        }
    }

    /// The errors that are missed when this data is sent.
    fn missed_errors(&self, data: Bits) -> Vec<u32> {
        let sent = as_number(&self.codec.encode(data), &self.line_order);
        let others = self.accepted.iter().filter(|&&word| word != sent);
        others.map(|word| word ^ sent).collect()
    }

    fn figures(&self, data: &Bits) -> Figures {
        let mut counts = vec![0; self.line_order.len()];
        for error in self.missed_errors(data.clone()) {
            counts[error.count_ones() as usize - 1] += 1;
        }
        let mut distance = u32::MAX;
        let mut burst = u32::MAX;
        let mut all_even = true;
        for value in 0..1 << data.len() {
            for error in self.missed_errors(Bits::from_uint(value, data.len())) {
                distance = distance.min(error.count_ones());
                burst = burst.min(error.ilog2() - error.trailing_zeros());
                all_even &= error.count_ones() % 2 == 0;
            }
        }
        Figures {
            distance: Distance::exactly(distance as usize),
            missed: counts.into_iter().map(Some).collect(),
            burst: Some(burst as usize),
            catches_all_odd: Some(all_even),
        }
    }
}

fn as_number(word: &Bits, line_order: &[usize]) -> u32 {
    let mut number = 0;
    for &index in line_order {
        number = (number << 1) | u32::from(word.get(index));
    }
    number
}

fn compare_with_brute_force(specs: &str, max_word_bits: usize) {
    for spec in specs.split_whitespace() {
        let codec: Codec = spec.parse().unwrap();
        let longest = codec.data_len(max_word_bits).unwrap().min(9);
        assert!(longest > 0, "{spec}");
        for data in (1..=longest).map(sample_data) {
            let expected = BruteForce::new(&codec, data.len()).figures(&data);
            assert_eq!(
                figures(&codec, &data, expected.missed.len()),
                expected,
                "{spec} on {data}"
            );
        }
    }
}

#[test]
fn block_codes_match_brute_force() {
    let specs = "none parity:3 parity:frame,odd lrc:3 lrc:4,odd parity2d:2x2 parity2d:2x3,odd \
                 hamming hamming:11,7,odd hamming:9,4 secded:8,4 repeat interleave:3";
    compare_with_brute_force(specs, 16);
}

#[test]
fn crcs_match_brute_force() {
    let specs = "crc:11 crc:1011 crc:1001 crc:10011 crc:100 crc:1100 crc:110100 crc8 crc:CRC-5/USB \
                 crc:CRC-8/MAXIM crc:CRC-3/GSM";
    compare_with_brute_force(specs, 17);
}

#[test]
#[ignore = "long"]
fn reed_solomon_and_convolutional_codes_match_brute_force() {
    compare_with_brute_force("rs:3,2 conv", 18);
    compare_with_brute_force("rs:4,2", 19);
}

#[test]
#[ignore = "long"]
fn stacks_match_brute_force() {
    let specs = "crc:1011+hamming parity:2+interleave:3 hamming+interleave:2 lrc:2+parity:3,odd \
                 crc:11+repeat checksum:2+hamming crc:111+checksum:3 checksum:2+checksum:3 \
                 checksum:3+interleave:4 checksum:2+parity:2 hamming+checksum:2";
    compare_with_brute_force(specs, 16);
    compare_with_brute_force("parity:frame+conv checksum:2+conv", 18);
}

#[test]
fn checksums_match_brute_force_on_any_data() {
    compare_with_brute_force("checksum:2 checksum:3 checksum:4 checksum:5 checksum:8", 17);
    let codec = "checksum:3".parse().unwrap();
    let brute_force = BruteForce::new(&codec, 6);
    for data in (0..64).map(|value| Bits::from_uint(value, 6)) {
        assert_eq!(
            figures(&codec, &data, 9),
            brute_force.figures(&data),
            "{data}"
        );
    }
}

/// These words are too long to decode them all, so we weigh each word that the encoder makes.
#[test]
fn long_words_match_listing_the_code() {
    for spec in [
        "crc32",
        "crc64",
        "crc32+hamming",
        "rs",
        "rs:6,2",
        "crc8+rs:9,5+conv",
        "secded",
    ] {
        let codec: Codec = spec.parse().unwrap();
        let data_bits = 13;
        let zero_word = codec.encode(Bits::zeros(data_bits));
        let mut lightest = usize::MAX;
        let mut counts = [0; 128];
        for value in 1..1 << data_bits {
            let word = codec.encode(Bits::from_uint(value, data_bits));
            let weight = word.differences(&zero_word).count();
            lightest = lightest.min(weight);
            if let Some(count) = counts.get_mut(weight - 1) {
                *count += 1;
            }
        }
        let found = figures(&codec, &sample_data(data_bits), 128);
        assert_eq!(found.distance, Distance::exactly(lightest), "{spec}");
        assert_eq!(found.missed, counts.map(Some), "{spec}");
    }
}

/// A single CRC is analysed from its generator polynomial, and a stack from its generator matrix.
fn compare_both_methods(data_bits: usize) {
    for spec in [
        "crc:CRC-32/BZIP2",
        "crc:CRC-24/OPENPGP",
        "crc:CRC-16/XMODEM",
    ] {
        let of = |spec: &str| figures(&spec.parse().unwrap(), &sample_data(data_bits), 5);
        assert_eq!(of(spec), of(&format!("{spec}+none")), "{spec}");
    }
}

#[test]
fn a_crc_has_the_same_figures_by_either_method() {
    compare_both_methods(12);
}

#[test]
#[ignore = "long"]
fn a_crc_on_a_long_word_has_the_same_figures_by_either_method() {
    compare_both_methods(300);
}
