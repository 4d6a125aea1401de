//! Experiments over a grid of settings, on virtual time.
