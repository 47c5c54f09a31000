//! Errors, and the places they point at.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file, and perhaps a spot in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: PathBuf,
    spot: Option<Spot>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Spot {
    line: usize,
    column: usize,
    excerpt: [String; 3],
}

/// How many characters of a line are shown on each side of a spot, and of the spot itself.
const EXCERPT_WIDTH: usize = 60;

impl Place {
    pub(crate) fn whole(file: &Path) -> Self {
        Self { file: file.to_owned(), spot: None }
    }

    /// The spot `marked` on line number `line`, which reads `before`, `marked`, `after`.
    pub(crate) fn on_line(file: &Path, line: usize, [before, marked, after]: [&str; 3]) -> Self {
        let skipped = before.chars().count().saturating_sub(EXCERPT_WIDTH);
        let excerpt = [
            printable(before.chars().skip(skipped)),
            printable(marked.chars()),
            printable(after.chars()),
        ];
        let column = before.chars().count() + 1;
        Self { file: file.to_owned(), spot: Some(Spot { line, column, excerpt }) }
    }

    /// The file.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.spot.as_ref().map(|spot| spot.line)
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.spot.as_ref().map(|spot| spot.column)
    }

    /// The line in three parts: before the spot, the spot, and after it. Long parts are cut, and
    /// control characters are blanked.
    pub fn excerpt(&self) -> Option<[&str; 3]> {
        self.spot.as_ref().map(|spot| spot.excerpt.each_ref().map(String::as_str))
    }
}

fn printable(text: impl Iterator<Item = char>) -> String {
    text.take(EXCERPT_WIDTH).map(|it| if it.is_control() { ' ' } else { it }).collect()
}

/// `file:line:column`, or the file alone.
impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.file.display())?;
        match &self.spot {
            Some(spot) => write!(out, ":{}:{}", spot.line, spot.column),
            None => Ok(()),
        }
    }
}

/// Why something cannot be read or written. A reader may find several errors in one run: this is
/// the first, and [`iter`](Self::iter) gives them all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    place: Option<Place>,
    help: Option<String>,
    kind: Kind,
    further: Vec<Error>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Mistake,
    /// The file is sound, but a model cannot hold this. That only matters if the model needs it.
    Unsupported,
    /// It ends the search for further errors.
    Final,
}

impl Error {
    /// An error with no place, such as a model that a format cannot hold.
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        let (message, further) = (message.to_string(), Vec::new());
        Self(Box::new(Details { message, place: None, help: None, kind: Kind::Mistake, further }))
    }

    /// An error about a whole file.
    pub(crate) fn in_file(file: &Path, message: impl fmt::Display) -> Self {
        Self::new(message).at(Place::whole(file))
    }

    /// A failure of the system to `action` (a verb) the file.
    pub(crate) fn io(file: &Path, action: &str, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default().to_lowercase();
        Self::in_file(file, format_args!("cannot {action} `{}`: {cause}", file.display()))
    }

    /// Gives it a place, unless it has one.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Says what to do about it.
    pub(crate) fn with_help(mut self, help: impl fmt::Display) -> Self {
        self.0.help = Some(help.to_string());
        self
    }

    /// Marks it as one after which reading cannot go on, such as a limit that was passed.
    pub(crate) fn ending(mut self) -> Self {
        self.0.kind = Kind::Final;
        self
    }

    /// Marks it as about something that is sound in its format, but that a model cannot hold.
    pub(crate) fn unsupported(mut self) -> Self {
        self.0.kind = Kind::Unsupported;
        self
    }

    pub(crate) fn is_unsupported(&self) -> bool {
        self.0.kind == Kind::Unsupported
    }

    /// This error, then the others that the same run found, in the order of the file. A reader
    /// stops after 50.
    pub fn iter(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.further)
    }

    /// Adds "did you mean" if one of `known` is close to `name`.
    pub(crate) fn suggesting<S: AsRef<str>>(
        self,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        match crate::names::suggest(name, known) {
            Some(close) => self.with_help(format_args!("did you mean `{close}`?")),
            None => self,
        }
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

/// `place: cause (help)` on one line.
impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(out, "{place}: ")?;
        }
        out.write_str(self.message())?;
        self.help().map_or(Ok(()), |help| write!(out, " ({help})"))
    }
}

impl std::error::Error for Error {}

const MAX_ERRORS: usize = 50;
/// One mistake in a definition is found again in each of its instances.
const MAX_ERRORS_WITH_REPEATS: usize = 1000;

/// Collects errors, so that a reader can go on and report all of them in one run.
#[derive(Default)]
pub(crate) struct Errors {
    found: Vec<Error>,
    with_repeats: usize,
}

impl Errors {
    /// The value of `outcome`, or none if it is an error, which is then kept.
    ///
    /// # Errors
    /// All that were kept, if it is time to stop.
    #[inline]
    pub(crate) fn check<T>(&mut self, outcome: Result<T, Error>) -> Result<Option<T>, Error> {
        outcome.map(Some).or_else(|error| self.add(error).map(|()| None))
    }

    /// As [`check`](Self::check), for a step that gives no value.
    #[inline]
    pub(crate) fn attempt(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        outcome.or_else(|error| self.add(error))
    }

    /// Keeps `error`, and fails as [`check`](Self::check) does.
    pub(crate) fn add(&mut self, mut error: Error) -> Result<(), Error> {
        let further = std::mem::take(&mut error.0.further);
        let mut must_stop = false;
        for error in [error].into_iter().chain(further) {
            must_stop |= error.0.kind == Kind::Final;
            self.with_repeats += 1;
            let is_same =
                |it: &Error| (it.message(), it.place()) == (error.message(), error.place());
            if self.found.len() < MAX_ERRORS && !self.found.iter().any(is_same) {
                self.found.push(error);
            }
        }
        must_stop |= self.found.len() == MAX_ERRORS || self.with_repeats >= MAX_ERRORS_WITH_REPEATS;
        if must_stop { self.finish().map_err(Error::ending) } else { Ok(()) }
    }

    /// Fails with all that were kept, if there are any.
    pub(crate) fn finish(&mut self) -> Result<(), Error> {
        let mut found = std::mem::take(&mut self.found);
        let files: Vec<_> = found.iter().map(|it| it.place().map(|at| at.file.clone())).collect();
        found.sort_by_cached_key(|error| {
            let file = files.iter().position(|it| it.as_deref() == error.place().map(Place::file));
            (file, error.place().map(|it| (it.line(), it.column())))
        });
        let mut found = found.into_iter();
        let Some(mut first) = found.next() else { return Ok(()) };
        first.0.further = found.collect();
        Err(first)
    }
}
