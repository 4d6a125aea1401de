//! `linklab codes`, `encode` and `decode`.
