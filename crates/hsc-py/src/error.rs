//! Rust's errors and remarks as Python's exceptions and warnings.

use std::fmt::Display;
use std::path::PathBuf;

use des_io::{Note, Place};
use pyo3::prelude::*;

/// An exception of `hsc.errors` that is yet to be made, so that no GIL is needed to give one.
#[derive(Debug)]
pub(crate) struct Failure {
    class: &'static str,
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
}

impl Failure {
    pub(crate) fn input(message: impl Display) -> Self {
        Self { class: "InputError", message: message.to_string(), place: None, help: None }
    }

    fn of(error: impl Display, is_limit: bool) -> Self {
        Self { class: if is_limit { "LimitError" } else { "InputError" }, ..Self::input(error) }
    }

    pub(crate) fn with_help(self, help: Option<impl Display>) -> Self {
        Self { help: help.map(|it| it.to_string()), ..self }
    }

    pub(crate) fn at(self, place: Option<Place>) -> Self {
        Self { place: place.map(Box::new), ..self }
    }
}

/// A message, and the file, line and column that it is about.
pub(crate) type Located = (String, Option<PathBuf>, Option<usize>, Option<usize>);

pub(crate) fn located(message: &str, place: Option<&Place>) -> Located {
    let file = place.map(|it| it.file().to_owned());
    (message.to_owned(), file, place.and_then(Place::line), place.and_then(Place::column))
}

/// The remarks of a reader or a writer, each with whether it is a warning.
pub(crate) type Remarks = Vec<(bool, Located)>;

pub(crate) fn remarks(notes: &[Note]) -> Remarks {
    notes.iter().map(|it| (it.is_warning(), located(it.message(), it.place()))).collect()
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let (message, file, line, column) = located(&failure.message, failure.place.as_deref());
        Python::attach(|py| {
            let class = py.import("hsc.errors").and_then(|it| it.getattr(failure.class));
            let made = class.and_then(|it| it.call1((message, file, line, column, failure.help)));
            made.map_or_else(|error| error, Self::from_value)
        })
    }
}

impl From<des_io::Error> for Failure {
    fn from(error: des_io::Error) -> Self {
        Self::input(error.message()).at(error.place().cloned()).with_help(error.help())
    }
}

impl From<des_core::ModelError> for Failure {
    fn from(error: des_core::ModelError) -> Self {
        Self::input(error)
    }
}

impl From<des_core::LimitExceeded> for Failure {
    fn from(error: des_core::LimitExceeded) -> Self {
        Self::of(error, true).with_help(Some("pass a larger max_states"))
    }
}

impl From<hsc_driver::Error> for Failure {
    fn from(error: hsc_driver::Error) -> Self {
        Self::of(&error, error.is_limit())
    }
}

impl From<hsc_control::Error> for Failure {
    fn from(error: hsc_control::Error) -> Self {
        Self::of(&error, error.is_limit())
    }
}

impl From<hsc_explain::Error> for Failure {
    fn from(error: hsc_explain::Error) -> Self {
        match error {
            hsc_explain::Error::Name(error) => error.into(),
            error => Self::of(&error, error.is_limit()).with_help(error.help()),
        }
    }
}

impl From<hsc_emit::ExportError> for Failure {
    fn from(error: hsc_emit::ExportError) -> Self {
        match error {
            hsc_emit::ExportError::File(error) => error.into(),
            error => Self::input(error),
        }
    }
}

impl From<mcl::Error> for Failure {
    fn from(error: mcl::Error) -> Self {
        Self::input(error)
    }
}
