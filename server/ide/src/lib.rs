//! Editor features as functions from offsets to plain data
