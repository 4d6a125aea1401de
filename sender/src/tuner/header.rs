//! How many copies of each header to send.

use linklab_common::wire::{Copies, Header};

/// The weight that the evidence keeps with each new header.
const MEMORY: f64 = 0.99;
/// This many flips give the rate to within a fifth. Keeping more would only slow the response.
const ENOUGH_FLIPS: f64 = 30.0;
/// A lost header costs its frame, and a wait worth about this many bytes.
const WAIT_BYTES: f64 = 2048.0;
/// The share of the present cost that a change must come under.
const WORTH_A_CHANGE: f64 = 0.8;

#[derive(Debug)]
pub(super) struct HeaderStrength {
    copies: Copies,
    fixed: bool,
    /// Forward, then back.
    evidence: [Evidence; 2],
    /// Whether any flip was ever seen. Until then there is nothing to work out.
    noisy: bool,
}

#[derive(Debug, Default, Clone, Copy)]
struct Evidence {
    flips: f64,
    bits: f64,
}

impl Evidence {
    fn add(&mut self, flips: u32, bits: usize) {
        let keep = MEMORY.min(ENOUGH_FLIPS / self.flips);
        // Rounding the last trace away keeps the arithmetic off subnormal numbers.
        let kept = if self.flips < 1e-6 { 0.0 } else { self.flips * keep };
        (self.flips, self.bits) = (kept + f64::from(flips), self.bits * keep + bits as f64);
    }

    fn rate(self) -> f64 {
        (self.flips / self.bits.max(1.0)).min(0.5)
    }
}

impl HeaderStrength {
    pub fn new(fixed: Option<Copies>) -> Self {
        let copies = fixed.unwrap_or(Copies::One);
        Self { copies, fixed: fixed.is_some(), evidence: Default::default(), noisy: false }
    }

    /// One timeout may be a lost frame. More in a row suggest that no header gets through, and
    /// then no report will come to say so.
    pub fn copies(&self, silences: u32) -> Copies {
        let steps = if self.fixed { 0 } else { silences.saturating_sub(1).min(3) };
        (0..steps).fold(self.copies, |copies, _| copies.stronger())
    }

    pub fn observe(&mut self, copies: Copies, flips_forward: u32, flips_back: u32) {
        let bits = 8 * Header::wire_len(copies);
        self.evidence[0].add(flips_forward, bits);
        self.evidence[1].add(flips_back, bits);
        self.noisy |= flips_forward + flips_back > 0;
    }

    pub fn bit_error_rate(&self) -> f64 {
        self.evidence[0].rate().max(self.evidence[1].rate())
    }

    /// Picks the strength that costs the fewest bytes a frame. Says whether that is a change.
    pub fn choose(&mut self, frame_size: usize) -> bool {
        if self.fixed || !self.noisy {
            return false;
        }
        let cost = |copies| {
            let lost: f64 = self.evidence.iter().map(|way| loss(copies, way.rate())).sum();
            Header::wire_len(copies) as f64 + lost * (frame_size as f64 + WAIT_BYTES)
        };
        let (mut best, mut least) = (self.copies, WORTH_A_CHANGE * cost(self.copies));
        for copies in Copies::ALL {
            if (Header::wire_len(copies) as f64) < least && cost(copies) < least {
                (best, least) = (copies, cost(copies));
            }
        }
        std::mem::replace(&mut self.copies, best) != best
    }

    pub fn describe(&self) -> String {
        format!("headers show a bit error rate of {:.1e}", self.bit_error_rate())
    }
}

/// The odds against a header: that two or more of its bits are still wrong after the vote.
fn loss(copies: Copies, bit_error_rate: f64) -> f64 {
    const BITS: i32 = 28 * 8;
    let wrong = super::model::outvoted(copies.count() as i32, bit_error_rate);
    let survives = (1.0 - wrong).powi(BITS - 1) * (1.0 + f64::from(BITS - 1) * wrong);
    (1.0 - survives) / survives.max(1e-9)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settle(strength: &mut HeaderStrength, bit_error_rate: f64) -> Copies {
        let mut owed = 0.0;
        for _ in 0..200 {
            let copies = strength.copies(0);
            owed += bit_error_rate * 8.0 * Header::wire_len(copies) as f64;
            strength.observe(copies, 0, owed as u32);
            owed = owed.fract();
            strength.choose(256);
        }
        strength.copies(0)
    }

    #[test]
    fn the_strength_follows_the_worse_direction_up_and_down() {
        let mut strength = HeaderStrength::new(None);
        let chosen = [1e-4, 5e-3, 3e-2, 0.11, 0.0].map(|rate| settle(&mut strength, rate).count());
        assert_eq!(chosen, [1, 3, 7, 15, 1]);
    }

    #[test]
    fn silence_strengthens_it_unless_it_is_fixed() {
        let adaptive = HeaderStrength::new(None);
        assert_eq!([1, 2, 3, 99].map(|silences| adaptive.copies(silences).count()), [1, 3, 7, 15]);
        assert_eq!(HeaderStrength::new(Some(Copies::One)).copies(99), Copies::One);
    }
}
