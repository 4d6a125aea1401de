//! The speed of each code on one thread, as a ratio to another implementation, called its peer.
//!
//! Run `cargo bench -p linklab-common`. The two sides of a ratio take turns and each keeps its best
//! time, so that a busy machine slows both alike. Speeds count data bytes. Our side always goes
//! through [`Codec`], so it pays for its allocations and for its search for repaired positions.

use std::hint::black_box;
use std::time::{Duration, Instant};

use linklab_common::bits::Bits;
use linklab_common::codes::{Codec, Decoded};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const DATA_BYTES: usize = 64 * 1024;

/// A job is called again and again for this long, so that the clock's resolution does not matter.
const TURN: Duration = Duration::from_micros(500);
const MAX_TURNS: usize = 200;

/// Slow jobs stop after this long, once they have had [`MIN_TURNS`].
const TIME_LIMIT: Duration = Duration::from_secs(1);
const MIN_TURNS: usize = 20;

/// The peer of the Hamming codes, since it also works through tables of bytes.
static TABLE_CRC: crc::Crc<u32, crc::Table<16>> =
    crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC);

/// Does a piece of work once, and says how long the part that counts took.
trait Job: FnMut() -> Duration {}
impl<F: FnMut() -> Duration> Job for F {}

fn main() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let data = Bits::from_bytes((0..DATA_BYTES).map(|_| rng.random()).collect());
    println!(
        "{:<31}{:>8}  {:<18}{:>7}{:>7}",
        "job", "MB/s", "peer", "MB/s", "ratio"
    );
    detecting_codes(&data);
    hamming_codes(&data);
    reed_solomon(&data, &mut rng);
    viterbi(&data, &mut rng);
    ldpc(&data, &mut rng);
    codes_without_peers(&data);
    short_jobs(&data);
}

fn detecting_codes(data: &Bits) {
    let ours = encoding_and_decoding("crc32", data);
    let peer = || timed_twice(|| crc32fast::hash(black_box(data.as_bytes())));
    compare("crc32, encode and decode", ours, "crc32fast", peer);

    let ours = encoding_and_decoding("checksum", data);
    let peer = || timed_twice(|| internet_checksum::checksum(black_box(data.as_bytes())));
    compare(
        "checksum, encode and decode",
        ours,
        "internet-checksum",
        peer,
    );
}

fn hamming_codes(data: &Bits) {
    let peer = || timed(|| TABLE_CRC.checksum(black_box(data.as_bytes())));
    for spec in ["hamming", "secded"] {
        let ours = encoding(spec, data);
        compare(&format!("{spec}, encode"), ours, "crc Table<16>", peer);

        let word = codec(spec).encode(data.clone());
        let ours = decoding(spec, word, data);
        compare(&format!("{spec}, decode"), ours, "crc Table<16>", peer);
    }
}

fn reed_solomon(data: &Bits, rng: &mut Xoshiro256PlusPlus) {
    let mut output = [0; 255];

    let mut encoder = fec::RsEncoder::new(0x11d, 0, 1, 32);
    let mut peer_encodes = || {
        for block_data in data.as_bytes().chunks(223) {
            encoder.encode(block_data, black_box(&mut output)).unwrap();
        }
    };
    let peer = || timed(&mut peer_encodes);
    compare("rs, encode", encoding("rs", data), "fec", peer);

    let mut decoder = fec::RsDecoder::new(0x11d, 0, 1, 32);
    for errors in [0, 8] {
        let mut word = codec("rs").encode(data.clone()).into_bytes();
        for block in word.chunks_mut(255) {
            // Each error goes in its own eighth of the block, so that no two hit the same byte.
            for part in block.chunks_exact_mut(block.len() / 8).take(errors) {
                part[rng.random_range(0..part.len())] ^= rng.random_range(1..=255);
            }
        }
        let mut peer_decodes = || {
            for block in word.chunks(255) {
                let corrected = decoder.decode(block, black_box(&mut output)).unwrap();
                assert_eq!(corrected, errors);
            }
        };
        let peer = || timed(&mut peer_decodes);
        let ours = decoding("rs", Bits::from_bytes(word.clone()), data);
        let job = format!("rs, decode, {errors} errors a block");
        compare(&job, ours, "fec", peer);
    }
}

fn viterbi(data: &Bits, rng: &mut Xoshiro256PlusPlus) {
    let mut word = codec("conv").encode(data.clone());
    for index in 0..word.len() {
        if rng.random_bool(0.005) {
            word.flip(index);
        }
    }
    // `fec` wants the generators reversed, and a tail that is two steps longer.
    let mut decoder = fec::ConvDecoder::new(2, 7, &[0o155, 0o117]);
    let peer_bits = word.len() + 4;
    let mut output = vec![0; DATA_BYTES];
    let mut peer_decodes = || {
        decoder
            .decode_hard(word.as_bytes(), peer_bits, &mut output)
            .unwrap()
    };
    let peer = || timed(&mut peer_decodes);
    let ours = decoding("conv", word.clone(), data);
    compare("conv, decode, 0.5% flipped", ours, "fec", peer);
}

/// No crate has this code. Each rate is about as high as its noise allows, which is the hardest case.
fn ldpc(data: &Bits, rng: &mut Xoshiro256PlusPlus) {
    println!(
        "\n{:<36}{:>14}{:>14}{:>22}",
        "damaged", "encode MB/s", "decode MB/s", "decode Mbit/s of line"
    );
    for (spec, flipped) in [
        ("ldpc:97/100", 1e-3),
        ("ldpc:8/9", 1e-2),
        ("ldpc:12/25", 0.1),
    ] {
        let mut word = codec(spec).encode(data.clone());
        for index in 0..word.len() {
            if rng.random_bool(flipped) {
                word.flip(index);
            }
        }
        let line_bits = word.len() as f64;
        let times = best_times(encoding(spec, data), decoding(spec, word, data));
        let line_speed = line_bits / times[1].as_secs_f64() / 1e6;
        let [encode, decode] = times.map(megabytes_per_second);
        let job = format!("{spec}, {}% flipped", 100.0 * flipped);
        println!("{job:<36}{encode:>14.0}{decode:>14.1}{line_speed:>22.0}");
    }
}

fn codes_without_peers(data: &Bits) {
    println!(
        "\n{:<50}{:>14}{:>14}",
        "undamaged", "encode MB/s", "decode MB/s"
    );
    let specs = "parity lrc parity2d checksum:32 crc:1101 crc64 hamming:15,11 hamming:31,26 \
                 rs:255,55 repeat:3 interleave:16 interleave:255,bytes \
                 crc32+rs:255,205+interleave:255,bytes+conv";
    for spec in specs.split(' ') {
        let word = codec(spec).encode(data.clone());
        let times = best_times(encoding(spec, data), decoding(spec, word, data));
        let [encode, decode] = times.map(megabytes_per_second);
        println!("{spec:<50}{encode:>14.0}{decode:>14.0}");
    }
}

/// Jobs so small that the cost of each call matters more than the cost of each byte.
fn short_jobs(data: &Bits) {
    let crc32 = codec("crc32");
    let short_data = data.slice(0..128);
    let round_trip = || crc32.decode(crc32.encode(short_data.clone()), 128);
    let parse = || codec(black_box("crc32+rs:255,205+interleave:255,bytes+conv"));
    let [round_trip, parse] = best_times(|| timed(round_trip), || timed(parse));
    println!("\nencode and decode 128 bits under crc32: {round_trip:?}");
    println!("parse a stack of four: {parse:?}");
}

fn codec(spec: &str) -> Codec {
    spec.parse().unwrap()
}

fn encoding(spec: &str, data: &Bits) -> impl Job {
    let codec = codec(spec);
    move || {
        let data = data.clone();
        timed(|| codec.encode(data))
    }
}

fn decoding(spec: &str, word: Bits, data: &Bits) -> impl Job {
    let codec = codec(spec);
    match codec.decode(word.clone(), data.len()) {
        Decoded::Clean(found) | Decoded::Corrected { data: found, .. } if found == *data => {}
        _ => panic!("{spec} did not recover the data"),
    }
    move || {
        let word = word.clone();
        timed(|| codec.decode(word, data.len()))
    }
}

/// Appends the check and takes it off again, in one buffer. That is two passes, so each gets half.
fn encoding_and_decoding(spec: &str, data: &Bits) -> impl Job {
    let codec = codec(spec);
    let data_bits = data.len();
    let mut buffer = data.clone();
    move || {
        let both_passes = timed(|| {
            let word = codec.encode(std::mem::take(&mut buffer));
            match codec.decode(word, data_bits) {
                Decoded::Clean(data) => buffer = data,
                _ => panic!("{codec} rejected its own word"),
            }
        });
        both_passes / 2
    }
}

/// Times a peer like [`encoding_and_decoding`], so that reading the clock costs both the same.
fn timed_twice<T>(work: impl Fn() -> T) -> Duration {
    timed(|| (work(), work())) / 2
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    black_box(work());
    start.elapsed()
}

/// Lets two jobs take turns, and gives the time that each took in its best turn.
fn best_times(mut first: impl Job, mut second: impl Job) -> [Duration; 2] {
    let start = Instant::now();
    let mut best_first = Duration::MAX;
    let mut best_second = Duration::MAX;
    for turn in 0..MAX_TURNS {
        if turn >= MIN_TURNS && start.elapsed() >= TIME_LIMIT {
            break;
        }
        best_first = best_first.min(mean_time_in_one_turn(&mut first));
        best_second = best_second.min(mean_time_in_one_turn(&mut second));
    }
    [best_first, best_second]
}

fn mean_time_in_one_turn(job: &mut impl Job) -> Duration {
    let mut total = Duration::ZERO;
    let mut calls = 0;
    while total < TURN {
        total += job();
        calls += 1;
    }
    total / calls
}

fn megabytes_per_second(time: Duration) -> f64 {
    DATA_BYTES as f64 / time.as_secs_f64() / 1e6
}

/// Prints one row of the table of ratios.
fn compare(job: &str, ours: impl Job, peer: &str, theirs: impl Job) {
    let [ours, theirs] = best_times(ours, theirs).map(megabytes_per_second);
    let ratio = ours / theirs;
    println!("{job:<31}{ours:>8.0}  {peer:<18}{theirs:>7.1}{ratio:>7.2}");
}
