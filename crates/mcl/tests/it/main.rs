//! Tests of the public interface.

mod paper;
