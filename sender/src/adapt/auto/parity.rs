//! How much parity to give a frame under the LDPC code.
//!
//! By Shannon's theorem, at least the share H(p) of a word must be parity, where p is the share of
//! its bits that are flipped. Our code needs a little more than that.
//!
//! The first transmission is made for the noise that the channel estimate expects, plus a margin. The
//! margin can be thin, because a frame that fails is not lost: the receiver says how much noise that
//! frame met, and the sender adds the parity that is lacking.

use linklab_common::codes::entropy;
use linklab_common::wire::incremental::{PARITY_UNIT, most_parity, word_len};

/// The margin in standard deviations of the noise, when other frames can fill the wait for more.
pub const USUAL_MARGIN: f64 = 1.5;
/// The margin when the line would stand idle during that wait.
pub const SAFE_MARGIN: f64 = 4.0;

/// With fewer units, the code would have too few checks to tell its bits apart.
const FEWEST_UNITS: u16 = 2;
/// An estimate from failing checks is less exact than a count, so it gets a wider margin.
const ESTIMATE_MARGIN: f64 = 3.0;
/// The parity grows by at least this share of the word, or a further try would hardly differ.
const SMALLEST_STEP: f64 = 0.005;
const MOST_DOUBLINGS: u32 = 6;

/// The units of parity for a frame that meets `margin` standard deviations more flips than the mean.
///
/// The margin covers only chance. Covering bursts would take so much parity that it is cheaper to
/// add it when they come.
pub(super) fn parity_for(data_bytes: usize, bit_error_rate: f64, margin: f64) -> u16 {
    let data_bits = 8.0 * word_len(data_bytes, 0) as f64;
    let word_bits = data_bits + parity_bits(data_bits, bit_error_rate);
    // The number of flips is binomial.
    let deviation = (bit_error_rate * (1.0 - bit_error_rate) / word_bits).sqrt();
    let bits = parity_bits(data_bits, bit_error_rate + margin * deviation);
    let units = bits / (8 * PARITY_UNIT) as f64;
    (units.ceil() as u16).clamp(FEWEST_UNITS, most_parity(data_bytes))
}

/// The parity with which the decoder succeeds about every other time. The gap to Shannon's limit is
/// a curve fitted to measurements, and a test compares it with the real decoder.
fn parity_bits(data_bits: f64, bit_error_rate: f64) -> f64 {
    const FOR_SHORT_WORDS: f64 = 64.0;
    const LARGEST_SHARE: f64 = 0.9;
    let limit = entropy(bit_error_rate.min(0.5));
    let share = (limit + 0.002 + 0.043 * limit.sqrt()).min(LARGEST_SHARE);
    data_bits * share / (1.0 - share) + FOR_SHORT_WORDS
}

/// How many units a frame should have in all, now that `sent` of them have proved too few, after
/// so many `increments`. `None` if it can have no more.
pub(super) fn after_failure(
    data_bytes: usize,
    sent: u16,
    increments: u32,
    estimate: Option<f64>,
) -> Option<u16> {
    let wanted = match estimate {
        Some(rate) => {
            let step = SMALLEST_STEP * (word_len(data_bytes, sent) / PARITY_UNIT) as f64;
            // If the estimate keeps being wrong, the steps double.
            let step = (step as u16).max(FEWEST_UNITS) << increments.min(MOST_DOUBLINGS);
            let least = sent + step;
            let for_the_noise = parity_for(data_bytes, rate, ESTIMATE_MARGIN);
            for_the_noise.max(least)
        }
        // While the parity is short, a further round trip costs more than too much of it.
        None if usize::from(sent) * PARITY_UNIT < data_bytes / 16 => 4 * sent,
        None => 2 * sent,
    };
    let total = wanted.min(most_parity(data_bytes));
    (total > sent).then_some(total)
}

#[cfg(test)]
mod tests {
    use linklab_common::wire::incremental::{Decoding, ReceivedWord, body};
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// How many of eight frames the real decoder gets through.
    fn decoded_of_eight(rate: f64, margin: f64, rng: &mut Xoshiro256PlusPlus) -> usize {
        const DATA: [u8; 2048] = [0xc5; 2048];
        let units = parity_for(DATA.len(), rate, margin);
        let mut decoded = 0;
        for _ in 0..8 {
            let mut body = body(&DATA, units, 0..units);
            for bit in 0..8 * body.len() {
                body[bit / 8] ^= u8::from(rng.random_bool(rate)) << (bit % 8);
            }
            let word = ReceivedWord::new(&body, DATA.len(), units).unwrap();
            decoded += usize::from(matches!(word.decode(), Decoding::Done { .. }));
        }
        decoded
    }

    #[test]
    fn the_curve_is_that_of_the_real_decoder() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for rate in [3e-3, 2e-2, 0.1] {
            let with_plenty = decoded_of_eight(rate, SAFE_MARGIN, &mut rng);
            let with_too_little = decoded_of_eight(rate, -SAFE_MARGIN, &mut rng);
            assert!(with_plenty >= 7 && with_too_little <= 1, "seed 1, {rate}");
        }
    }

    #[test]
    fn parity_grows_after_every_failure_until_it_cannot() {
        assert_eq!(after_failure(1000, 2, 0, None), Some(8));
        assert_eq!(after_failure(1000, 10, 0, None), Some(20));
        assert_eq!(after_failure(1000, 10, 0, Some(0.0)), Some(12));
        assert_eq!(after_failure(1000, 10, 3, Some(0.0)), Some(26));
        // Eight times 1004 bytes are 502 units.
        assert_eq!(after_failure(1000, 10, 0, Some(0.4)), Some(502));
        assert_eq!(after_failure(1000, 502, 0, Some(0.4)), None);
    }
}
