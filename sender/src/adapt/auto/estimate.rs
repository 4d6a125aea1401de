//! The channel estimate: what the line is probably like, judged by the receiver's reports.
//!
//! An average of the errors so far would not do. A rejected frame does not say how many errors it
//! had, a clean frame does not prove a rate of zero, and the line can change at any time.
//!
//! So the estimate keeps a probability for each of a fixed set of [channel models](ChannelModel),
//! called the grid. It has every combination of a byte error rate, a burstiness and an
//! unrecoverable-frame rate. The probabilities start at their *prior* values, and each report
//! updates them by Bayes' rule:
//!
//! 1. Move each probability a little back towards its prior, because the line may have changed.
//! 2. Multiply it by the *likelihood*: the chance that this model would give this report.
//! 3. Divide all the probabilities by their sum, so that they add up to 1 again.
//!
//! For example, let 8 of 8,000 bytes arrive wrong. That is likely at a byte error rate of 0.001,
//! and very unlikely at 0.1 or at 0.000001. So the probability moves to the rates near 0.001.

use std::sync::LazyLock;

use linklab_common::units::show_size;
use linklab_common::wire::Inner;

use super::model::{ByteNoise, ChannelModel, Hypothesis, Shape, chance_recoverable};

const HIGHEST_BYTE_ERROR_RATE: f64 = 0.9;
/// The grid ends with its first rate that is not above this. That rate stands for a clean line.
const LOWEST_BYTE_ERROR_RATE: f64 = 1e-8;
/// The prior probability of a clean line.
const CLEAN_LINE_PRIOR: f64 = 0.3;
/// The chance that the noise changes between two reports.
const NOISE_CHANGES: f64 = 1e-3;
/// The same for the unrecoverable-frame rate. One may change while the other stays as it was.
const SLIPS_CHANGE: f64 = 1e-4;
/// No likelihood is taken as less. That keeps their sum above zero, whatever a peer reports.
const MIN_LIKELIHOOD: f64 = 1e-200;
/// How many samples stand in for the whole grid when a code is chosen.
const SAMPLES: usize = 48;

/// A value that a parameter may have, and its probability before any report.
struct Level {
    value: f64,
    prior: f64,
}

impl Level {
    const fn new(value: f64, prior: f64) -> Self {
        Self { value, prior }
    }
}

const BURSTINESS_LEVELS: [Level; 6] = [
    Level::new(1.0, 0.8),
    Level::new(4.0, 0.04),
    Level::new(16.0, 0.04),
    Level::new(64.0, 0.04),
    Level::new(256.0, 0.04),
    Level::new(1024.0, 0.04),
];

const UNRECOVERABLE_RATES: [Level; 7] = [
    Level::new(0.0, 0.94),
    Level::new(4e-6, 0.01),
    Level::new(1.6e-5, 0.01),
    Level::new(6e-5, 0.01),
    Level::new(2.5e-4, 0.01),
    Level::new(1e-3, 0.01),
    Level::new(4e-3, 0.01),
];

/// The grid is a table. It has a row for each noise, and a column for each of the
/// unrecoverable-frame rates.
type GridRow = [f64; UNRECOVERABLE_RATES.len()];

/// The noise that a row stands for, and its probability before any report.
struct RowNoise {
    noise: ByteNoise,
    prior: f64,
}

static ROW_NOISES: LazyLock<Vec<RowNoise>> = LazyLock::new(row_noises);

fn row_noises() -> Vec<RowNoise> {
    let rates = byte_error_rates();
    let mut rows = Vec::new();
    for burstiness in &BURSTINESS_LEVELS {
        for rate in &rates {
            let noise = ByteNoise {
                byte_error_rate: rate.value,
                burstiness: burstiness.value,
            };
            let prior = burstiness.prior * rate.prior;
            rows.push(RowNoise { noise, prior });
        }
    }
    rows
}

/// The rates of the grid, highest first. Each order of magnitude gets the same prior probability.
fn byte_error_rates() -> Vec<Level> {
    let log_range = libm::log(HIGHEST_BYTE_ERROR_RATE / LOWEST_BYTE_ERROR_RATE);
    let mut levels = Vec::new();
    let mut rate = HIGHEST_BYTE_ERROR_RATE;
    while rate > LOWEST_BYTE_ERROR_RATE {
        let step = grid_step(rate);
        let prior = (1.0 - CLEAN_LINE_PRIOR) * libm::log1p(step) / log_range;
        levels.push(Level::new(rate, prior));
        rate /= 1.0 + step;
    }
    levels.push(Level::new(rate, CLEAN_LINE_PRIOR));
    levels
}

/// The relative distance between rates of the grid. The errors in a block vary by about the square
/// root of their number, so the more there are, the more exactly the rate must be known.
fn grid_step(byte_error_rate: f64) -> f64 {
    (0.016 / byte_error_rate.sqrt()).min(0.5)
}

#[derive(Debug)]
pub(super) struct ChannelEstimate {
    /// The probability of each model of the grid.
    probabilities: Vec<GridRow>,
    /// A [`sample`] of those.
    hypotheses: Vec<Hypothesis>,
    clean_run: CleanRun,
    batch: Batch,
    has_seen_damage: bool,
    has_seen_lost_bytes: bool,
    changed: bool,
}

/// The bytes that have arrived since the last damage.
#[derive(Debug, Default)]
struct CleanRun {
    /// Those that the probabilities take into account.
    counted: usize,
    /// Those that wait for the next update.
    waiting: usize,
}

/// Accepted data frames that wait for the next update.
#[derive(Debug, Default)]
struct Batch {
    bytes: usize,
    damaged_bytes: usize,
}

/// Taking in reports.
impl ChannelEstimate {
    pub fn new() -> Self {
        let mut probabilities = Vec::with_capacity(ROW_NOISES.len());
        for row in ROW_NOISES.iter() {
            probabilities.push(UNRECOVERABLE_RATES.map(|column| column.prior * row.prior));
        }
        Self {
            hypotheses: sample(&probabilities),
            probabilities,
            clean_run: CleanRun::default(),
            batch: Batch::default(),
            has_seen_damage: false,
            has_seen_lost_bytes: false,
            changed: true,
        }
    }

    /// Of `bytes` bytes that arrived, `damaged_bytes` were wrong.
    pub fn on_bytes(&mut self, bytes: usize, damaged_bytes: usize) {
        if damaged_bytes > 0 {
            self.end_clean_run();
            self.update_with_count(bytes, damaged_bytes);
            return;
        }
        // Each frame of a long clean run tells little more, so wait until it is a quarter longer.
        self.clean_run.waiting += bytes;
        if self.clean_run.waiting >= self.clean_run.counted / 4 {
            self.count_clean_run();
        }
    }

    /// Of the bits in `bytes` bytes that arrived, this share was wrong.
    pub fn on_bit_errors(&mut self, bytes: usize, bit_error_rate: f64) {
        let byte_error_rate = 1.0 - (1.0 - bit_error_rate).powi(8);
        let damaged_bytes = (bytes as f64 * byte_error_rate).round() as usize;
        self.on_bytes(bytes, damaged_bytes);
    }

    /// A data frame was accepted after `damaged_bytes` were corrected. On a fast line an update
    /// can take longer than a frame, so frames are collected until they make `batch_bytes`.
    pub fn on_accepted(&mut self, shape: &Shape, damaged_bytes: usize, batch_bytes: usize) {
        self.batch.bytes += shape.wire_bytes;
        self.batch.damaged_bytes += damaged_bytes;
        if self.batch.bytes < batch_bytes {
            return;
        }
        let batch = std::mem::take(&mut self.batch);
        self.on_bytes(batch.bytes, batch.damaged_bytes);
        // The count alone decides whether Reed-Solomon succeeds, so its success tells nothing new.
        // The success of the Viterbi decoder does: it shows that the errors were spread out.
        if batch.damaged_bytes > 0 && shape.protection.inner != Inner::None {
            self.update(|noise| [shape.chance_corrected(noise); UNRECOVERABLE_RATES.len()]);
        }
    }

    /// A data frame was rejected: it had too many errors, or damage that no code corrects.
    pub fn on_rejected(&mut self, shape: &Shape) {
        self.end_clean_run();
        let recoverable = chances_recoverable(shape.wire_bytes);
        self.update(|noise| {
            let corrected = shape.chance_corrected(noise);
            recoverable.map(|recoverable| 1.0 - corrected * recoverable)
        });
    }

    /// A body of `bytes` bytes has lost some of them.
    pub fn on_cut_short(&mut self, bytes: usize) {
        self.end_clean_run();
        self.has_seen_lost_bytes = true;
        let likelihoods = chances_recoverable(bytes).map(|recoverable| 1.0 - recoverable);
        self.update(|_| likelihoods);
    }

    fn end_clean_run(&mut self) {
        self.count_clean_run();
        self.clean_run.counted = 0;
        self.has_seen_damage = true;
    }

    fn count_clean_run(&mut self) {
        let waiting = std::mem::take(&mut self.clean_run.waiting);
        if waiting > 0 {
            self.clean_run.counted = self.clean_run.counted.saturating_add(waiting);
            self.update_with_count(waiting, 0);
        }
    }

    /// The likelihood of a count of wrong bytes comes from the negative binomial distribution. It
    /// is like the Poisson distribution, but its variance can be larger, as bursts make it.
    fn update_with_count(&mut self, bytes: usize, damaged_bytes: usize) {
        let recoverable = chances_recoverable(bytes);
        let count = damaged_bytes as f64;
        let log_factorial = libm::lgamma(count + 1.0);
        self.update(|noise| {
            let mean = noise.byte_error_rate * bytes as f64;
            // The true rate may be half a step from the grid's, which adds to the variance.
            let half_step = grid_step(noise.byte_error_rate) / 2.0;
            let excess = noise.burstiness - 1.0 + mean * half_step.powi(2);
            let chance = libm::exp(log_negative_binomial(count, mean, excess) - log_factorial);
            recoverable.map(|recoverable| chance * recoverable)
        });
    }

    /// The three steps at the top of this file. `likelihoods_for` gives one row's likelihoods.
    fn update(&mut self, likelihoods_for: impl Fn(ByteNoise) -> GridRow) {
        let column_totals = self.column_totals();
        let mut total = 0.0;
        for (probabilities, row) in self.probabilities.iter_mut().zip(ROW_NOISES.iter()) {
            let likelihoods = likelihoods_for(row.noise);
            let row_total: f64 = probabilities.iter().sum();
            for (column, rate) in UNRECOVERABLE_RATES.iter().enumerate() {
                let if_unchanged = (1.0 - NOISE_CHANGES - SLIPS_CHANGE) * probabilities[column];
                let if_changed = NOISE_CHANGES * row.prior * column_totals[column]
                    + SLIPS_CHANGE * row_total * rate.prior;
                let likelihood = likelihoods[column].max(MIN_LIKELIHOOD);
                probabilities[column] = (if_unchanged + if_changed) * likelihood;
                total += probabilities[column];
            }
        }
        for probability in self.probabilities.as_flattened_mut() {
            *probability /= total;
        }
        self.hypotheses = sample(&self.probabilities);
        self.changed = true;
    }
}

/// Reading the estimate.
impl ChannelEstimate {
    /// Whether the estimate has changed since this was last asked.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    pub fn has_seen_damage(&self) -> bool {
        self.has_seen_damage
    }

    /// The chance that a body of this length meets a slip, on a line that is known to have them.
    pub fn chance_of_slip(&self, bytes: usize) -> f64 {
        if !self.has_seen_lost_bytes {
            return 0.0;
        }
        let mut chance = 0.0;
        for (total, no_slip) in self.column_totals().iter().zip(chances_recoverable(bytes)) {
            chance += total * (1.0 - no_slip);
        }
        chance
    }

    /// The probability of each unrecoverable-frame rate, whatever the noise.
    fn column_totals(&self) -> GridRow {
        let mut totals = GridRow::default();
        for row in &self.probabilities {
            for (total, probability) in totals.iter_mut().zip(row) {
                *total += probability;
            }
        }
        totals
    }

    /// The median of the bit error rates that the line might have.
    pub fn bit_error_rate(&self) -> f64 {
        median_noise(self.hypotheses()).map_or(0.0, ByteNoise::bit_error_rate)
    }

    /// A few models that stand in for the whole grid, with weights that add up to 1.
    pub fn hypotheses(&self) -> Vec<Hypothesis> {
        self.hypotheses.clone()
    }

    /// The estimate in words, for the log.
    pub fn describe(&self) -> String {
        let hypotheses = self.hypotheses();
        let mut bursty_weight = 0.0;
        let mut unrecoverable_weight = 0.0;
        for Hypothesis { channel, weight } in &hypotheses {
            if channel.noise.is_bursty() {
                bursty_weight += weight;
            }
            if channel.unrecoverable_rate > 0.0 {
                unrecoverable_weight += weight;
            }
        }
        let mut text = self.describe_noise(median_noise(hypotheses), bursty_weight > 0.5);
        if unrecoverable_weight > 0.5 {
            text.push_str(", and some frames are past repair");
        }
        text
    }

    fn describe_noise(&self, median: Option<ByteNoise>, is_bursty: bool) -> String {
        let clean_bytes = self.clean_run.counted + self.clean_run.waiting;
        if let Some(noise) = median {
            let rate = noise.byte_error_rate;
            let is_clean_again = rate <= 1e-7 && clean_bytes > 0;
            if self.has_seen_damage && !is_clean_again {
                return if is_bursty {
                    format!("bursts hit about {rate:.1e} of the bytes")
                } else {
                    format!("the bit error rate is about {:.1e}", noise.bit_error_rate())
                };
            }
        }
        format!("no damage in the last {}", show_size(clean_bytes as u64))
    }
}

/// Systematic sampling: lay all the probabilities end to end, and take [`SAMPLES`] evenly spaced
/// points along them. A model's weight is its share of those points.
fn sample(grid: &[GridRow]) -> Vec<Hypothesis> {
    let mut hypotheses = Vec::new();
    let mut samples_due = 0.0;
    let mut samples_taken = 0.0;
    for (column, rate) in UNRECOVERABLE_RATES.iter().enumerate() {
        for (probabilities, row) in grid.iter().zip(ROW_NOISES.iter()) {
            samples_due += probabilities[column] * SAMPLES as f64;
            if samples_due >= samples_taken + 0.5 {
                let samples = (samples_due - samples_taken).round();
                samples_taken += samples;
                let channel = ChannelModel {
                    noise: row.noise,
                    unrecoverable_rate: rate.value,
                };
                let weight = samples / SAMPLES as f64;
                hypotheses.push(Hypothesis { channel, weight });
            }
        }
    }
    hypotheses
}

/// The noise with the median byte error rate.
fn median_noise(mut hypotheses: Vec<Hypothesis>) -> Option<ByteNoise> {
    let rate = |hypothesis: &Hypothesis| hypothesis.channel.noise.byte_error_rate;
    hypotheses.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
    let mut weight_so_far = 0.0;
    for hypothesis in hypotheses {
        weight_so_far += hypothesis.weight;
        if weight_so_far >= 0.5 {
            return Some(hypothesis.channel.noise);
        }
    }
    None
}

/// For each column of the grid, the chance that `bytes` bytes meet no unrecoverable damage.
fn chances_recoverable(bytes: usize) -> GridRow {
    UNRECOVERABLE_RATES.map(|rate| chance_recoverable(rate.value, bytes))
}

/// `ln(P(count) * count!)` for the negative binomial distribution with this mean and a variance of
/// `mean * (1 + excess)`. The caller divides by `count!`, which is the same for the whole grid.
fn log_negative_binomial(count: f64, mean: f64, excess: f64) -> f64 {
    // In the textbook's terms, P(k) * k! = p^r * r(r + 1)...(r + k - 1) * (1 - p)^k.
    let r = mean / excess;
    let log_p = -libm::log1p(excess);
    let log_chance_of_zero = r * log_p;
    if count == 0.0 {
        return log_chance_of_zero;
    }
    let log_rising_product = libm::lgamma(count + r) - libm::lgamma(r);
    let log_one_minus_p = libm::log(excess) + log_p;
    log_chance_of_zero + log_rising_product + count * log_one_minus_p
}

#[cfg(test)]
mod tests {
    use super::super::model::Protection;
    use super::*;

    /// The weighted mean of each parameter of the noise.
    fn mean_noise(estimate: &ChannelEstimate) -> ByteNoise {
        let mut mean = ByteNoise {
            byte_error_rate: 0.0,
            burstiness: 0.0,
        };
        for Hypothesis { channel, weight } in estimate.hypotheses() {
            mean.byte_error_rate += weight * channel.noise.byte_error_rate;
            mean.burstiness += weight * channel.noise.burstiness;
        }
        mean
    }

    #[test]
    fn two_reports_are_enough_to_follow_a_change() {
        let mut estimate = ChannelEstimate::new();
        for damaged in [600, 60, 2500] {
            estimate.on_bytes(8000, damaged);
            estimate.on_bytes(8000, damaged);
            let ratio = mean_noise(&estimate).byte_error_rate / (damaged as f64 / 8000.0);
            assert!((0.8..1.25).contains(&ratio), "{damaged}: {ratio}");
            for _ in 0..20 {
                estimate.on_bytes(8000, damaged);
            }
        }
    }

    #[test]
    fn uneven_damage_is_taken_for_bursts() {
        let mut even = ChannelEstimate::new();
        let mut uneven = ChannelEstimate::new();
        for frame in 0..40 {
            even.on_bytes(8000, 25);
            uneven.on_bytes(8000, if frame % 4 == 0 { 100 } else { 0 });
        }
        assert!(mean_noise(&even).burstiness < 2.0);
        assert!(mean_noise(&uneven).burstiness > 30.0);
    }

    #[test]
    fn lost_bytes_do_not_make_it_forget_the_noise() {
        let mut estimate = ChannelEstimate::new();
        for _ in 0..50 {
            estimate.on_bit_errors(16_000, 1e-2);
        }
        for _ in 0..3 {
            estimate.on_cut_short(16_000);
        }
        assert!(estimate.chance_of_slip(16_000) > 0.5);
        assert!((0.009..0.011).contains(&estimate.bit_error_rate()));
    }

    #[test]
    fn rejections_alone_raise_the_estimate() {
        let mut estimate = ChannelEstimate::new();
        estimate.on_bytes(1 << 24, 0);
        for _ in 0..4 {
            estimate.on_rejected(&Shape::new(Protection::default(), 8000));
        }
        assert!(mean_noise(&estimate).byte_error_rate > 1e-3);
    }
}
