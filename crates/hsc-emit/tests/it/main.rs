//! Tests of the generated code, pictures and reports.

mod code;
mod models;
mod report;
mod tools;
