//! `linklab sweep`.
