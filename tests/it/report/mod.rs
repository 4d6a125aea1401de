//! `linklab report`.
