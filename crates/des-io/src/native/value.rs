//! The values of a TOML or a JSON document behind one face, each knowing its place.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::ops::Range;

use rustc_hash::FxHashSet;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Syntax, rows};
use crate::Error;
use crate::error::Errors;
use crate::loaded::Origin;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Null,
    Bool,
    Number,
    Date,
    Text,
    List,
    Table,
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    source: &'a Source,
    raw: Raw<'a>,
}

#[derive(Clone, Copy)]
enum Raw<'a> {
    /// Valid JSON, taken apart only on demand: no tree is built, however large the file.
    Json(&'a str),
    Toml(&'a Spanned<DeValue<'a>>),
}

/// A key of a table, and its value.
pub(super) struct Entry<'a> {
    pub(super) key: Cow<'a, str>,
    pub(super) key_span: Range<usize>,
    pub(super) value: Value<'a>,
}

/// The entries of a table, in the order of the file.
pub(super) struct Table<'a> {
    pub(super) whole: Value<'a>,
    pub(super) entries: Vec<Entry<'a>>,
}

/// Parses `source` and hands its top table to `read`.
pub(super) fn with_document<T>(
    source: &Source,
    syntax: Syntax,
    read: impl FnOnce(&Table<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    if source.text().trim().is_empty() {
        return Err(Error::in_file(source.path(), "the file is empty"));
    }
    match syntax {
        Syntax::Json => read(&Value { source, raw: Raw::Json(source.text().trim()) }.table()?),
        Syntax::Toml => {
            let text = rows::without_rows(source)?;
            let table = DeTable::parse(&text).map_err(|cause| {
                source.error(cause.span().unwrap_or_default(), cause.message().trim_end())
            })?;
            let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
            read(&Value { source, raw: Raw::Toml(&root) }.table()?)
        }
    }
}

impl<'a> Value<'a> {
    pub(super) fn source(self) -> &'a Source {
        self.source
    }

    pub(super) fn span(self) -> Range<usize> {
        match self.raw {
            Raw::Json(text) => self.source.span_of(text),
            Raw::Toml(value) => value.span(),
        }
    }

    pub(super) fn error(self, message: impl Display) -> Error {
        self.source.error(self.span(), message)
    }

    pub(super) fn origin(self) -> Origin {
        Origin::new(self.source, self.span())
    }

    /// Places `error` here.
    pub(super) fn locate(self, error: Error) -> Error {
        error.at(self.source.place(self.span()))
    }

    pub(super) fn kind(self) -> Kind {
        match self.raw {
            Raw::Json(text) => match text.as_bytes().first() {
                Some(b'"') => Kind::Text,
                Some(b'[') => Kind::List,
                Some(b'{') => Kind::Table,
                Some(b't' | b'f') => Kind::Bool,
                Some(b'n') => Kind::Null,
                _ => Kind::Number,
            },
            Raw::Toml(value) => match value.get_ref() {
                DeValue::String(_) => Kind::Text,
                DeValue::Integer(_) | DeValue::Float(_) => Kind::Number,
                DeValue::Boolean(_) => Kind::Bool,
                DeValue::Datetime(_) => Kind::Date,
                DeValue::Array(_) => Kind::List,
                DeValue::Table(_) => Kind::Table,
            },
        }
    }

    pub(super) fn expected(self, what: &str) -> Error {
        let found = match self.kind() {
            Kind::Null => "null",
            Kind::Bool => "a boolean",
            Kind::Number => "a number",
            Kind::Date => "a date",
            Kind::Text => "a string",
            Kind::List => "a list",
            Kind::Table => "a table",
        };
        self.error(format_args!("expected {what}, found {found}"))
    }

    fn toml(self) -> Option<&'a DeValue<'a>> {
        match self.raw {
            Raw::Json(_) => None,
            Raw::Toml(value) => Some(value.get_ref()),
        }
    }

    fn written(self) -> &'a str {
        &self.source.text()[self.span()]
    }

    pub(super) fn text(self) -> Result<Cow<'a, str>, Error> {
        match (self.raw, self.toml()) {
            (Raw::Json(text), _) if self.kind() == Kind::Text => match text.contains('\\') {
                false => Ok(Cow::Borrowed(&text[1..text.len() - 1])),
                true => serde_json::from_str(text).map_err(|cause| self.json_error(&cause)),
            },
            (_, Some(DeValue::String(text))) => Ok(Cow::Borrowed(text)),
            _ => Err(self.expected("a string")),
        }
    }

    /// A string, or an integer that stands for one.
    pub(super) fn name(self) -> Result<Cow<'a, str>, Error> {
        match self.kind() {
            Kind::Text => self.text(),
            Kind::Number if self.written().bytes().all(|it| it.is_ascii_digit()) => {
                Ok(self.written().into())
            }
            Kind::Number if self.integer::<i64>().is_ok() => {
                Ok(self.integer::<i64>()?.to_string().into())
            }
            _ => Err(self.expected("a name (a string or an integer)")),
        }
    }

    pub(super) fn integer<T: TryFrom<i64>>(self) -> Result<T, Error> {
        let number = match self.raw {
            Raw::Json(text) => text.parse().ok(),
            Raw::Toml(value) => (value.get_ref().as_integer())
                .and_then(|it| i64::from_str_radix(it.as_str(), it.radix()).ok()),
        };
        match (number.and_then(|it| T::try_from(it).ok()), self.kind()) {
            (Some(number), _) => Ok(number),
            (None, Kind::Number) => Err(self.error("this number is not whole, or is out of range")),
            (None, _) => Err(self.expected("an integer")),
        }
    }

    /// A number of a JSON document.
    pub(super) fn real(self) -> Result<f64, Error> {
        self.written().parse().map_err(|_| self.expected("a number"))
    }

    pub(super) fn boolean(self) -> Result<bool, Error> {
        self.written().parse().map_err(|_| self.expected("`true` or `false`"))
    }

    /// Visits the items of a list. Any other value stands for the list of itself alone.
    pub(super) fn for_each(
        self,
        mut visit: impl FnMut(Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match (self.raw, self.toml()) {
            (Raw::Json(text), _) if self.kind() == Kind::List => self.walk_json(text, visit),
            // The parser was not shown the rows of this list, if it has any.
            (_, Some(DeValue::Array(items))) if items.is_empty() => {
                let mut outcome = Ok(());
                rows::scan(self.written(), |row| {
                    outcome = visit(Self { raw: Raw::Json(row), ..self });
                    outcome.is_ok()
                });
                outcome
            }
            (_, Some(DeValue::Array(items))) => {
                items.iter().try_for_each(|item| visit(Self { raw: Raw::Toml(item), ..self }))
            }
            _ => visit(self),
        }
    }

    /// What `read` makes of each item, as [`for_each`](Self::for_each) finds them.
    pub(super) fn map<T>(
        self,
        mut read: impl FnMut(Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        self.for_each(|item| read(item).map(|it| items.push(it)))?;
        Ok(items)
    }

    pub(super) fn table(self) -> Result<Table<'a>, Error> {
        let mut entries = Vec::new();
        match (self.raw, self.toml()) {
            (Raw::Json(text), _) if self.kind() == Kind::Table => {
                let (mut seen, mut pending) = (FxHashSet::default(), None);
                self.walk_json(text, |value| {
                    let Some(key) = pending.take() else {
                        pending = Some(value);
                        return Ok(());
                    };
                    let name = key.text()?;
                    if !seen.insert(name.clone()) {
                        return Err(key.error(format_args!("the key `{name}` stands twice")));
                    }
                    entries.push(Entry { key: name, key_span: key.span(), value });
                    Ok(())
                })?;
            }
            (_, Some(DeValue::Table(table))) => {
                entries.extend(table.iter().map(|(key, value)| Entry {
                    key: Cow::Borrowed(key.get_ref()),
                    key_span: key.span(),
                    value: Self { raw: Raw::Toml(value), ..self },
                }));
                entries.sort_by_key(|entry| entry.key_span.start);
            }
            _ => return Err(self.expected("a table of keys and values")),
        }
        Ok(Table { whole: self, entries })
    }

    /// Visits the items of a list, or the keys and values of an object in turn.
    fn walk_json(
        self,
        text: &'a str,
        mut visit: impl FnMut(Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut failure = None;
        let mut parser = serde_json::Deserializer::from_str(text);
        let walked = parser.deserialize_any(Parts(|part: &'a RawValue| {
            failure = visit(Self { raw: Raw::Json(part.get()), ..self }).err();
            failure.is_none()
        }));
        let walked = walked.and_then(|()| parser.end());
        walked.map_err(|cause| failure.unwrap_or_else(|| self.json_error(&cause)))
    }

    fn json_error(self, cause: &serde_json::Error) -> Error {
        let lines = self.written().split_inclusive('\n').take(cause.line().saturating_sub(1));
        let at = self.span().start
            + lines.map(str::len).sum::<usize>()
            + cause.column().saturating_sub(1);
        let message = cause.to_string();
        let message = message.split(" at line ").next().unwrap_or_default();
        self.source.error(at..at + 1, format_args!("invalid JSON: {message}"))
    }
}

/// Hands each part of a list or an object to a function, until that returns false.
struct Parts<F>(F);

impl<F> Parts<F> {
    fn take<'a, E: de::Error>(&mut self, part: &'a RawValue) -> Result<(), E>
    where
        F: FnMut(&'a RawValue) -> bool,
    {
        if (self.0)(part) { Ok(()) } else { Err(E::custom("stopped")) }
    }
}

impl<'a, F: FnMut(&'a RawValue) -> bool> Visitor<'a> for Parts<F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.take(item)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut entries: A) -> Result<(), A::Error> {
        while let Some((key, value)) = entries.next_entry()? {
            self.take(key)?;
            self.take(value)?;
        }
        Ok(())
    }
}

impl<'a> Table<'a> {
    /// The value of `key`, unless it is absent or null.
    pub(super) fn get(&self, key: &str) -> Option<Value<'a>> {
        let value = self.entries.iter().find(|entry| entry.key == key).map(|entry| entry.value);
        value.filter(|value| value.kind() != Kind::Null)
    }

    pub(super) fn require(&self, key: &str) -> Result<Value<'a>, Error> {
        self.get(key).ok_or_else(|| self.whole.error(format_args!("the key `{key}` is missing")))
    }

    /// Visits the items of the list under `key`, if there is one.
    pub(super) fn for_each(
        &self,
        key: &str,
        visit: impl FnMut(Value<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.get(key).map_or(Ok(()), |list| list.for_each(visit))
    }

    /// As [`for_each`](Self::for_each), but an item that fails only adds to `errors`.
    pub(super) fn check_each(
        &self,
        key: &str,
        errors: &mut Errors,
        mut visit: impl FnMut(Value<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.for_each(key, |item| errors.attempt(visit(item)))
    }

    /// What `read` makes of each item of the list under `key`, if there is one.
    pub(super) fn map<T>(
        &self,
        key: &str,
        read: impl FnMut(Value<'a>) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.get(key).map_or(Ok(Vec::new()), |list| list.map(read))
    }

    /// The entries of the table under `key`, if there is one.
    pub(super) fn entries_of(&self, key: &str) -> Result<Vec<Entry<'a>>, Error> {
        self.get(key).map_or(Ok(Vec::new()), |value| Ok(value.table()?.entries))
    }

    /// Refuses any key but these.
    pub(super) fn allow(&self, keys: &[&str]) -> Result<(), Error> {
        let mut errors = Errors::default();
        let mut unknown = self.entries.iter().filter(|entry| !keys.contains(&&*entry.key));
        unknown.try_for_each(|entry| errors.add(entry.unknown(keys)))?;
        errors.finish()
    }
}

impl Entry<'_> {
    pub(super) fn error(&self, message: impl Display) -> Error {
        self.value.source.error(self.key_span.clone(), message)
    }

    /// The error for a key that is not among `keys`.
    pub(super) fn unknown(&self, keys: &[&str]) -> Error {
        self.error(format_args!("unknown key `{}`", self.key))
            .with_help(format_args!("the keys here are {}", keys.join(", ")))
            .suggesting(&self.key, keys)
    }
}
