//! Textbook working: explanations, exact figures and counterexamples.

pub(crate) mod utilisation;
