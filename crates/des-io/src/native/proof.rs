//! The `proof` of a result file.

use des_core::{Controller, Model, Proof};

use super::emitter::{Emitter, Shape};
use super::value::Value;
use crate::Error;

pub(super) fn write(out: &mut Emitter<'_>, _: &Model, _: &Controller, proof: &Proof) {
    out.list(Shape::Rows, proof.lines(), |out, line| out.text(line));
}

pub(super) fn read(value: Value<'_>, _: &Model, _: Option<&Controller>) -> Result<Proof, Error> {
    value.map(|line| line.text().map(String::from)).map(Proof::new)
}
