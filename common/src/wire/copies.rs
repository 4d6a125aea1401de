//! The header's error correction: send it several times and take a majority vote.

/// How many times a header is sent. The frame's marker says which.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Copies {
    /// For a quiet line. One wrong bit is still repaired, from the header's check.
    One,
    /// Good to a bit error rate of about 0.01.
    Three,
    /// Good to about 0.05.
    Seven,
    /// Good to about 0.1.
    Fifteen,
}

impl Copies {
    /// From weakest to strongest.
    pub const ALL: [Self; 4] = [Self::One, Self::Three, Self::Seven, Self::Fifteen];

    /// 1, 3, 7 or 15.
    pub const fn count(self) -> usize {
        (2 << self as usize) - 1
    }

    /// The next step up, if there is one.
    pub fn stronger(self) -> Self {
        Self::ALL[(self as usize + 1).min(Self::ALL.len() - 1)]
    }

    /// Any two markers differ in at least 21 bits, so one with 8 wrong is still the nearest.
    pub(super) fn marker(self) -> u32 {
        [0x1acf_fc1d, 0xac14_91ab, 0x7779_2770, 0xc1a2_4ac6][self as usize]
    }

    /// Recognises a marker, and counts its wrong bits.
    pub(super) fn from_marker(word: u32) -> Option<(Self, u32)> {
        const TOLERANCE: u32 = 8;
        let distances = Self::ALL.map(|copies| (copies, (word ^ copies.marker()).count_ones()));
        distances.into_iter().find(|(_, wrong)| *wrong <= TOLERANCE)
    }

    /// Fills `winner` with the majority of each bit of the copies that lie in `bytes`.
    pub(super) fn vote(self, bytes: &[u8], winner: &mut [u8]) {
        let len = winner.len();
        if self == Self::One {
            return winner.copy_from_slice(&bytes[..len]);
        }
        for (i, out) in winner.iter_mut().enumerate() {
            // Eight counters side by side, one for each bit: `digits[d]` holds digit d of each.
            let mut digits = [0u8; 4];
            for copy in 0..self.count() {
                let mut carry = bytes[copy * len + i];
                for digit in &mut digits {
                    (*digit, carry) = (*digit ^ carry, *digit & carry);
                }
            }
            // Of 2^k - 1 votes, a majority is exactly a count whose top digit is set.
            *out = digits[self as usize];
        }
    }
}

/// The wrong bits of each byte of the damaged copies in `bytes`, given what was sent.
pub(super) fn errors<'a>(bytes: &'a [u8], sent: &'a [u8]) -> impl Iterator<Item = u8> + 'a {
    let damaged = bytes.chunks(sent.len()).filter(move |copy| *copy != sent);
    damaged.flat_map(move |copy| copy.iter().zip(sent).map(|(a, b)| a ^ b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vote_is_a_majority_for_every_pattern() {
        for copies in Copies::ALL {
            for pattern in 0u32..1 << copies.count() {
                let bytes: Vec<u8> = (0..copies.count())
                    .map(|i| [0x0f, 0xf0][(pattern >> i & 1) as usize])
                    .collect();
                let mut winner = [0];
                copies.vote(&bytes, &mut winner);
                let ones_win = 2 * pattern.count_ones() as usize > copies.count();
                assert_eq!(winner, [if ones_win { 0xf0 } else { 0x0f }]);
            }
        }
    }

    #[test]
    fn markers_are_far_from_each_other_and_from_a_dead_line() {
        for (i, a) in Copies::ALL.into_iter().enumerate() {
            for b in &Copies::ALL[..i] {
                assert!((a.marker() ^ b.marker()).count_ones() >= 21);
            }
        }
        assert_eq!([0, u32::MAX].map(Copies::from_marker), [None, None]);
    }
}
