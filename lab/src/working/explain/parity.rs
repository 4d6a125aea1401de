//! One parity bit over a word.

use linklab_common::bits::Bits;
use linklab_common::codes::Sense;

use super::answer::Slip;
use super::{
    Checked, Encoded, Lesson, Problem, joined, other_sense, sense_convention, sense_name, solve,
    split,
};
use crate::working::sheet::{Sheet, counted};
use crate::working::{Refusal, Report};

/// Works a problem on simple parity.
pub fn parity(problem: &Problem, sense: Sense) -> Result<Report, Refusal> {
    solve(&ParityLesson(sense), problem)
}

struct ParityLesson(Sense);

impl ParityLesson {
    fn bit(&self, word: &Bits) -> Bits {
        Bits::from_iter([self.0.bit(word.count_ones())])
    }
}

/// `4 ones, an even number`.
fn tally(word: &Bits) -> String {
    let ones = word.count_ones();
    let kind = if ones.is_multiple_of(2) { "even" } else { "odd" };
    format!("{}, an {kind} number", counted(ones, "one"))
}

impl Lesson for ParityLesson {
    fn title(&self) -> &'static str {
        "Simple parity (VRC)"
    }

    fn convention(&self) -> String {
        format!("{}; the parity bit goes on the right", sense_convention(self.0))
    }

    fn encode(&self, data: &Bits, sheet: &mut Sheet) -> Encoded {
        let bit = self.bit(data);
        sheet.word("data", data);
        sheet.field("count", tally(data));
        sheet.field(
            "parity bit",
            format_args!("{bit}, so that the total is {}", sense_name(self.0)),
        );
        Encoded::appended(data, bit)
    }

    fn check(&self, word: &Bits, sheet: &mut Sheet) -> Result<Checked, Refusal> {
        split(word, 1)?;
        let checked = Checked::detecting(self.bit(word));
        let (is, verdict) = if checked.is_ok() { ("is", "accept") } else { ("is not", "reject") };
        sheet.word("received", word);
        sheet.field("count", tally(word));
        sheet.paragraph(format_args!("The count {is} {}: {verdict}.", sense_name(self.0)));
        Ok(checked)
    }

    fn other_conventions(&self) -> Vec<(String, Box<dyn Lesson>)> {
        let (name, sense) = other_sense(self.0);
        vec![(name, Box::new(Self(sense)))]
    }

    fn encoding_slips(&self, data: &Bits) -> Vec<Slip> {
        let (name, sense) = other_sense(self.0);
        let in_front = "the parity bit put on the left";
        vec![
            Slip::word(in_front, joined(&self.bit(data), data)),
            Slip::word(format!("{name}, and {in_front}"), joined(&Self(sense).bit(data), data)),
        ]
    }

    fn blind_spot(&self, _: usize) -> String {
        "Parity catches every odd number of flips, and no even number.".to_owned()
    }
}
