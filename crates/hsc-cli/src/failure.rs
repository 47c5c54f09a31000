//! How a command ends: the one place where errors become messages and exit codes.

use std::fmt::Display;

use des_io::Place;

use crate::messages;

/// What a command returns.
pub(crate) type Outcome = Result<Answer, Failure>;

/// The end of a command that ran its course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// Exit status 0.
    Done = 0,
    /// Exit status 1: no supervisor exists, or verification fails.
    No = 1,
}

/// Why a command gave no answer.
#[derive(Debug)]
pub(crate) struct Failure {
    status: u8,
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
    /// The other errors that the same run of a reader found.
    further: Vec<des_io::Error>,
}

impl Failure {
    /// Bad input or usage: exit status 2.
    pub(crate) fn input(message: impl Display) -> Self {
        Self {
            status: 2,
            message: message.to_string(),
            place: None,
            help: None,
            further: Vec::new(),
        }
    }

    /// A limit was reached: exit status 3.
    pub(crate) fn limit(message: impl Display) -> Self {
        Self { status: 3, ..Self::input(message) }
    }

    pub(crate) fn at(self, place: Option<Place>) -> Self {
        Self { place: place.map(Box::new), ..self }
    }

    /// Says where the input came from, if that is not a [`Place`].
    pub(crate) fn within(self, origin: impl Display) -> Self {
        Self { message: format!("{origin}: {}", self.message), ..self }
    }

    /// Prints it, and gives the exit status that it calls for.
    pub(crate) fn report(self) -> u8 {
        messages::error(&self.message, self.place.as_deref(), self.help.as_deref());
        self.further.iter().for_each(|it| messages::error(it.message(), it.place(), it.help()));
        self.status
    }

    /// Says what to try.
    pub(crate) fn with_help(self, help: impl Display) -> Self {
        Self { help: Some(help.to_string()), ..self }
    }
}

impl From<des_io::Error> for Failure {
    fn from(error: des_io::Error) -> Self {
        Self {
            help: error.help().map(str::to_owned),
            further: error.iter().skip(1).cloned().collect(),
            ..Self::input(error.message()).at(error.place().cloned())
        }
    }
}

impl From<des_core::ModelError> for Failure {
    fn from(error: des_core::ModelError) -> Self {
        Self::input(error)
    }
}

impl From<hsc_explain::Error> for Failure {
    fn from(error: hsc_explain::Error) -> Self {
        match error {
            hsc_explain::Error::Name(error) => error.into(),
            _ if error.is_limit() => Self { help: error.help(), ..Self::limit(error) },
            _ => Self { help: error.help(), ..Self::input(error) },
        }
    }
}

/// Reports a failure, and gives the exit status.
pub(crate) fn exit_code(outcome: Outcome) -> u8 {
    match outcome {
        Ok(answer) => answer as u8,
        Err(failure) => failure.report(),
    }
}
