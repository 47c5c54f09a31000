//! The `proof` of a result file.

use des_core::{Controller, Model, Proof};

use super::emitter::{Emitter, Shape};
use super::value::Value;
use crate::Error;

pub(super) fn write(out: &mut Emitter<'_>, _: &Model, _: &Controller, _: &Proof) {
    out.nest(Shape::Section, |_| {});
}

pub(super) fn read(value: Value<'_>, _: &Model, _: Option<&Controller>) -> Result<Proof, Error> {
    value.table().map(|_| Proof::default())
}
