//! Tests of the public interface.

mod against_naive;
mod graphs;
mod interface;
mod naive;
mod paper;
mod shapes;
