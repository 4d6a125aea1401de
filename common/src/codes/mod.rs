//! The error-detecting and error-correcting codes.
