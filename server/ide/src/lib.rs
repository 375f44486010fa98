//! Editor features as functions from offsets to plain data

pub mod results;
