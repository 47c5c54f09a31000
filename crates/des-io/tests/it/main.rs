//! Tests of every reader and writer.
