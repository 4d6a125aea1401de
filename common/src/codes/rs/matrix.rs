//! A vector times a matrix over GF(256). Nearly all of the code's work is this one product.

use super::field::times_alpha;

/// The columns that are worked on together.
pub const LANES: usize = 32;

pub type Lanes = [u8; LANES];

/// A matrix of up to 256 columns, kept as strips of [`LANES`] columns.
pub struct Matrix {
    strips: Vec<Vec<Lanes>>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> u8) -> Self {
        let padded = |row, column| if column < columns { cell(row, column) } else { 0 };
        let strip = |first| {
            (0..rows).map(|row| std::array::from_fn(|lane| padded(row, first + lane))).collect()
        };
        Self { strips: (0..columns).step_by(LANES).map(strip).collect() }
    }

    /// Adds up the rows from `first_row` on, each times its factor. At least `columns` are right.
    pub fn combine(&self, first_row: usize, factors: &[u8], columns: usize) -> [u8; 256] {
        let mut sum = [0; 256];
        let strips = self.strips.iter().take(columns.div_ceil(LANES));
        for (sum, strip) in sum.as_chunks_mut().0.iter_mut().zip(strips) {
            *sum = weighted_sum(factors, &strip[first_row..]);
        }
        sum
    }
}

fn weighted_sum(factors: &[u8], rows: &[Lanes]) -> Lanes {
    #[cfg(target_arch = "x86_64")]
    if let Some(sum) = super::avx2::weighted_sum(factors, rows) {
        return sum;
    }
    portable_weighted_sum(factors, rows)
}

/// Rows whose factors share a half-byte are added first, which leaves very little to multiply.
fn portable_weighted_sum(factors: &[u8], rows: &[Lanes]) -> Lanes {
    let [mut high, mut low] = [[[0; LANES]; 16]; 2];
    for (factor, row) in factors.iter().zip(rows) {
        add(&mut high[usize::from(factor >> 4)], row);
        add(&mut low[usize::from(factor & 15)], row);
    }
    // Horner's rule over the bits of the factors, from the highest.
    let mut sum = [0; LANES];
    for buckets in [&high, &low] {
        for bit in [8, 4, 2, 1] {
            sum = sum.map(times_alpha);
            (0..16).filter(|i| i & bit != 0).for_each(|i| add(&mut sum, &buckets[i]));
        }
    }
    sum
}

#[inline]
fn add(sum: &mut Lanes, row: &Lanes) {
    *sum = std::array::from_fn(|lane| sum[lane] ^ row[lane]);
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::field::mul;
    use super::*;

    #[test]
    fn both_paths_give_the_sum_of_products() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for len in 0..=255 {
            let factors: Vec<u8> = (0..len).map(|_| rng.random()).collect();
            let rows: Vec<Lanes> = (0..len).map(|_| rng.random()).collect();
            let expected = std::array::from_fn(|lane| {
                factors
                    .iter()
                    .zip(&rows)
                    .fold(0, |sum, (&factor, row)| sum ^ mul(factor, row[lane]))
            });
            assert_eq!(portable_weighted_sum(&factors, &rows), expected, "{len} rows");
            assert_eq!(weighted_sum(&factors, &rows), expected, "{len} rows");
        }
    }
}
