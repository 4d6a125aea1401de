//! Textbook working: explanations, exact figures and counterexamples.
