//! `linklab explain`, `analyze`, `fool` and `detect`.
