//! Tests of `hsc-verify`, against the naive semantics of `des-testkit`.

mod dead;
mod faults;
mod scan;
mod support;
mod unobservable;
