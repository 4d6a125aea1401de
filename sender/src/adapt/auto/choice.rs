//! The search for the code and the frame size with the best expected goodput.
//!
//! Goodput is the share of the line that carries accepted data:
//!
//! ```text
//!                           P(accepted) * data bytes
//! goodput = ---------------------------------------------------------
//!           header + body + P(rejected) * bytes that a failure wastes
//! ```
//!
//! More parity raises the chance of acceptance, but makes the body longer. A larger frame spends
//! less on its header, but is damaged more often. No formula gives the best balance, so the search
//! tries each code at each size. We do not know the line exactly, so the chance of acceptance is
//! a weighted mean over the hypotheses of the channel estimate.

use std::sync::LazyLock;

use linklab_common::wire::incremental::{MAX_DATA_BYTES, word_len};
use linklab_common::wire::{Coding, Inner};

use super::model::{Hypothesis, Protection, Shape, chance_recoverable};
use super::parity::{USUAL_MARGIN, parity_for};

const SMALLEST_FRAME: usize = 32;
/// A goodput below this means that the frame has no real chance.
const NEGLIGIBLE_GOODPUT: f64 = 1e-9;

/// The codes to try, from the weakest to the strongest.
static PROTECTIONS: LazyLock<Vec<Protection>> = LazyLock::new(protections);

fn protections() -> Vec<Protection> {
    let mut protections = Vec::new();
    for inner in [Inner::None, Inner::Conv, Inner::RepeatedConv] {
        let mut strength = 0;
        while strength < Coding::MAX_STRENGTH {
            protections.push(Protection { inner, strength });
            // Strong codes differ little from their neighbours, so steps grow to about a tenth.
            strength += 1 + strength / 12;
        }
        let strength = Coding::MAX_STRENGTH;
        protections.push(Protection { inner, strength });
    }
    protections
}

/// What a frame costs besides its body, in bytes of line time.
#[derive(Debug, Clone, Copy)]
pub(super) struct FrameCosts {
    pub header_bytes: usize,
    /// What is wasted along with a frame that fails.
    pub failure_bytes: usize,
}

impl FrameCosts {
    /// The formula at the top of this file.
    fn goodput(self, chance_accepted: f64, data_bytes: usize, wire_bytes: usize) -> f64 {
        let delivered = chance_accepted * data_bytes as f64;
        let sent = (self.header_bytes + wire_bytes) as f64;
        let wasted = (1.0 - chance_accepted) * self.failure_bytes as f64;
        delivered / (sent + wasted)
    }
}

/// A way to protect a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scheme {
    /// A stack of codes, all of which is sent every time.
    Stack(Protection),
    /// The LDPC code, with as much parity as each frame turns out to need.
    Ldpc,
}

impl Default for Scheme {
    /// The CRC alone.
    fn default() -> Self {
        Self::Stack(Protection::default())
    }
}

/// A code and a frame size, with their expected goodput.
#[derive(Debug, Clone, Copy)]
pub(super) struct Choice {
    pub scheme: Scheme,
    pub data_bytes: usize,
    pub goodput: f64,
}

impl Choice {
    /// The result of a search in which nothing else is considered.
    fn fallback(protection: Protection, data_bytes: usize) -> Self {
        Self {
            scheme: Scheme::Stack(protection),
            data_bytes,
            goodput: 0.0,
        }
    }
}

/// All that the goodput of a choice depends on.
pub(super) struct Outlook {
    pub hypotheses: Vec<Hypothesis>,
    pub costs: FrameCosts,
    /// The share of the line that the LDPC decoder can keep up with. Zero rules that code out.
    pub ldpc_share: f64,
}

impl Outlook {
    /// The best code and size for frames of up to `largest` bytes, or of exactly that many if the
    /// size is fixed.
    pub fn for_new_frames(&self, largest: usize, size_is_fixed: bool) -> Choice {
        let mut best = Choice::fallback(Protection::default(), largest);
        if size_is_fixed {
            self.consider_all_codes(largest, None, &mut best);
            return best;
        }
        for size in sizes_up_to(largest) {
            for &protection in PROTECTIONS.iter() {
                let data_bytes = protection.round_to_whole_blocks(size);
                self.consider(Scheme::Stack(protection), data_bytes, &mut best);
            }
            self.consider(Scheme::Ldpc, size, &mut best);
        }
        best
    }

    /// The best code for a frame that exists already. A stack is stronger than `must_exceed`, unless
    /// that is the strongest of all.
    pub fn for_resending(&self, data_bytes: usize, must_exceed: Option<Protection>) -> Choice {
        let mut best = Choice::fallback(must_exceed.unwrap_or_default(), data_bytes);
        self.consider_all_codes(data_bytes, must_exceed, &mut best);
        best
    }

    /// The best size and strength for a part of up to `largest` bytes. A part has no inner code.
    pub fn for_part(&self, largest: usize) -> Choice {
        let mut best = Choice::fallback(Protection::default(), largest);
        for size in sizes_up_to(largest) {
            for &protection in PROTECTIONS.iter() {
                if protection.inner == Inner::None {
                    self.consider(Scheme::Stack(protection), size, &mut best);
                }
            }
        }
        best
    }

    fn consider_all_codes(&self, size: usize, must_exceed: Option<Protection>, best: &mut Choice) {
        for &protection in PROTECTIONS.iter() {
            if must_exceed.is_none_or(|failed| protection > failed) {
                self.consider(Scheme::Stack(protection), size, best);
            }
        }
        self.consider(Scheme::Ldpc, size, best);
    }

    /// Replaces `best` if this is better.
    fn consider(&self, scheme: Scheme, data_bytes: usize, best: &mut Choice) {
        let Some(goodput) = self.goodput_if_over(best.goodput, scheme, data_bytes) else {
            return;
        };
        // While no choice has a real chance, prefer the later one: it is stronger or shorter.
        if goodput > best.goodput || best.goodput < NEGLIGIBLE_GOODPUT {
            *best = Choice {
                scheme,
                data_bytes,
                goodput,
            };
        }
    }

    pub fn goodput(&self, scheme: Scheme, data_bytes: usize) -> f64 {
        self.goodput_if_over(0.0, scheme, data_bytes).unwrap_or(0.0)
    }

    /// The goodput of a choice, or `None` as soon as it is certain not to be over `to_beat`.
    ///
    /// The search runs after every rejection, so on a fast line it must be quick. A choice has often
    /// lost before the last hypothesis, even if it would never fail under those that are left.
    fn goodput_if_over(&self, to_beat: f64, scheme: Scheme, data_bytes: usize) -> Option<f64> {
        let Scheme::Stack(protection) = scheme else {
            let at_most = self.ldpc_share * self.costs.goodput(1.0, data_bytes, data_bytes);
            let may_win = data_bytes <= MAX_DATA_BYTES && at_most > to_beat;
            return may_win.then(|| self.ldpc_share * self.ldpc_goodput(data_bytes));
        };
        let shape = Shape::new(protection, data_bytes);
        let goodput = |chance| self.costs.goodput(chance, data_bytes, shape.wire_bytes);
        let mut chance_accepted = 0.0;
        let mut weight_left = 1.0;
        for hypothesis in &self.hypotheses {
            if goodput(chance_accepted + weight_left) <= to_beat {
                return None;
            }
            chance_accepted += hypothesis.weight * shape.chance_accepted(hypothesis.channel);
            weight_left -= hypothesis.weight;
        }
        Some(goodput(chance_accepted))
    }

    /// Noise makes such a frame longer, but only damage that no code corrects makes it fail.
    fn ldpc_goodput(&self, data_bytes: usize) -> f64 {
        let mut goodput = 0.0;
        for Hypothesis { channel, weight } in &self.hypotheses {
            let units = parity_for(data_bytes, channel.noise.bit_error_rate(), USUAL_MARGIN);
            let wire_bytes = word_len(data_bytes, units);
            let chance = chance_recoverable(channel.unrecoverable_rate, wire_bytes);
            goodput += weight * self.costs.goodput(chance, data_bytes, wire_bytes);
        }
        goodput
    }
}

/// `largest`, half of it, and so on down to the smallest frame.
fn sizes_up_to(largest: usize) -> impl Iterator<Item = usize> {
    let half = |&size: &usize| (size / 2 >= SMALLEST_FRAME).then_some(size / 2);
    std::iter::successors(Some(largest), half)
}

#[cfg(test)]
mod tests {
    use super::super::model::{ByteNoise, ChannelModel};
    use super::*;

    const COSTS: FrameCosts = FrameCosts {
        header_bytes: 32,
        failure_bytes: 0,
    };

    /// A line that is known for certain, with independent bit errors, and no LDPC code.
    fn known_line(ber: f64, unrecoverable_rate: f64) -> Outlook {
        let noise = ByteNoise {
            byte_error_rate: 1.0 - (1.0 - ber).powi(8),
            burstiness: 1.0,
        };
        let channel = ChannelModel {
            noise,
            unrecoverable_rate,
        };
        let weight = 1.0;
        Outlook {
            hypotheses: vec![Hypothesis { channel, weight }],
            costs: COSTS,
            ldpc_share: 0.0,
        }
    }

    fn protection(choice: Choice) -> Protection {
        match choice.scheme {
            Scheme::Stack(protection) => protection,
            Scheme::Ldpc => panic!("{choice:?}"),
        }
    }

    #[test]
    fn the_code_strengthens_with_the_noise_and_stays_under_shannons_limit() {
        let mut weaker = Protection::default();
        for ber in [1e-5f64, 1e-4, 1e-3, 1e-2, 5e-2, 0.1] {
            let best = known_line(ber, 0.0).for_new_frames(8192, false);
            let capacity = 1.0 + ber * ber.log2() + (1.0 - ber) * (1.0 - ber).log2();
            assert!(protection(best) > weaker, "{ber}: {best:?}");
            let plausible = 0.25 * capacity..capacity;
            assert!(plausible.contains(&best.goodput), "{ber}: {best:?}");
            weaker = protection(best);
        }
    }

    #[test]
    fn ldpc_wins_unless_the_line_is_clean_or_much_faster_than_its_decoder() {
        for (ber, share, wins) in [(0.0, 1.0, false), (1e-2, 1.0, true), (1e-2, 0.25, false)] {
            let mut line = known_line(ber, 0.0);
            line.ldpc_share = share;
            let best = line.for_new_frames(8192, false);
            assert_eq!(best.scheme == Scheme::Ldpc, wins, "{ber}, {share}");
        }
    }

    #[test]
    fn lost_bytes_call_for_short_frames_and_no_parity() {
        // The optimum of size / (size + 36) * exp(-size / 2000) is at 251 bytes.
        let best = known_line(0.0, 5e-4).for_new_frames(8192, false);
        assert_eq!(best.data_bytes, 256);
        assert_eq!(protection(best), Protection::default());
    }

    #[test]
    fn a_frame_that_failed_gets_a_stronger_code_even_on_a_quiet_line() {
        let failed = Protection {
            inner: Inner::None,
            strength: 3,
        };
        let choice = known_line(0.0, 0.0).for_resending(1000, Some(failed));
        assert!(protection(choice) > failed);
    }
}
