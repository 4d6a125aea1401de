//! Repeated measurements of one quantity.
//!
//! Most parts report their median, because one run that the machine disturbed does not move it.

#[derive(Default)]
pub struct Samples {
    sorted: Vec<f64>,
}

impl Samples {
    pub fn add(&mut self, value: f64) {
        self.sorted.push(value);
        self.sorted.sort_by(f64::total_cmp);
    }

    pub fn median(&self) -> f64 {
        self.sorted[self.sorted.len() / 2]
    }

    /// The lowest and the highest value.
    pub fn range(&self) -> (f64, f64) {
        (self.sorted[0], self.sorted[self.sorted.len() - 1])
    }
}
