//! The table that gives the numbers of TCT's events their names.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use des_core::EventId;
use rustc_hash::FxHashSet;

use crate::automata::{FOLDERS, Flat};
use crate::names::listing;
use crate::source::Source;
use crate::{Error, Note};

/// The name of the table of a folder, and the ending of the table of a single file.
pub(crate) const TABLE_FILE: &str = "events.tsv";
const HEADER: [&str; 2] = ["number", "event"];
/// The highest event that every version of TCT takes.
const MAX_EVENT: u32 = 999;

/// The events whose names differ from their numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Numbering(BTreeMap<u64, String>);

impl Numbering {
    /// Where the table of the lone file `path` goes.
    pub(crate) fn beside(path: &Path) -> PathBuf {
        path.with_added_extension(TABLE_FILE)
    }

    /// The table for the file `path`: its own, else that of its folder, else that of its model.
    pub(crate) fn of_file(path: &Path) -> Result<Self, Error> {
        let absolute = std::path::absolute(path).unwrap_or_default();
        let folder = absolute.parent().and_then(Path::file_name).unwrap_or_default();
        let has_role = FOLDERS.iter().any(|it| folder.eq_ignore_ascii_case(it.0));
        let of_model = has_role.then(|| path.with_file_name("..").join(TABLE_FILE));
        let places =
            [Self::beside(path), path.with_file_name(TABLE_FILE)].into_iter().chain(of_model);
        for table in places.filter(|it| it.is_file()) {
            let source = Source::load(&table)?;
            let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty());
            // Any other table of this name is not ours.
            if lines.next().is_some_and(|header| header.split_whitespace().eq(HEADER)) {
                return Self::parse(&source, lines);
            }
        }
        Ok(Self::default())
    }

    fn parse<'a>(source: &Source, lines: impl Iterator<Item = &'a str>) -> Result<Self, Error> {
        let (mut names, mut seen) = (BTreeMap::new(), FxHashSet::default());
        for line in lines {
            let row = line.split_once(char::is_whitespace).and_then(|(number, name)| {
                let name = name.trim();
                let name = if name.starts_with('"') {
                    serde_json::from_str(name).ok()?
                } else {
                    name.to_owned()
                };
                Some((number.parse::<u64>().ok()?, name))
            });
            let error = |message| source.error(source.span_of(line), message);
            let (number, name) =
                row.ok_or_else(|| error("expected the number and the name of an event"))?;
            if !seen.insert(name.clone()) || names.insert(number, name).is_some() {
                return Err(error("this number or this name stands twice"));
            }
        }
        names.retain(|number, name| *name != number.to_string());
        Ok(Self(names))
    }

    /// Whether every event goes by its number.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn name(&self, number: u64) -> Cow<'_, str> {
        if let Some(name) = self.0.get(&number) {
            return name.into();
        }
        // A number that the table lacks must not pass for an event that has it as its name.
        let mut name = number.to_string();
        while self.0.values().any(|taken| *taken == name) {
            name.push('_');
        }
        name.into()
    }
}

/// A number for each event, and the text of their table. A name that is a fitting number stays.
pub(super) fn assign(flat: &mut Flat<'_>) -> Result<(Vec<u32>, String), Error> {
    let (events, used) = (flat.model.events(), flat.used_events());
    let own_number = |event: EventId| {
        let (name, parity) = (events.name(event), u32::from(events.is_controllable(event)));
        name.parse::<u32>()
            .ok()
            .filter(|&it| it <= MAX_EVENT && it % 2 == parity && it.to_string() == name)
    };
    let taken: FxHashSet<_> = used.iter().filter_map(|&event| own_number(event)).collect();
    let mut free =
        [0, 1].map(|parity| (parity..=MAX_EVENT).step_by(2).filter(|it| !taken.contains(it)));
    let (mut numbers, mut rows) = (vec![0; events.len()], BTreeMap::new());
    for &event in &used {
        let number =
            own_number(event).or_else(|| free[usize::from(events.is_controllable(event))].next());
        numbers[event.index()] = number.ok_or_else(|| {
            flat.cannot_hold("more than 500 controllable or uncontrollable events")
        })?;
        rows.insert(numbers[event.index()], events.name(event));
    }
    let mut table = HEADER.join("\t") + "\n";
    for (number, name) in rows {
        let is_bare = !name.is_empty()
            && name.trim() == name
            && !name.contains(|it: char| it.is_control() || it == '"');
        table += &format!(
            "{number}\t{}\n",
            if is_bare { name.to_owned() } else { serde_json::Value::from(name).to_string() }
        );
    }
    if taken.len() < used.len() {
        flat.note(Note::info(format_args!(
            "TCT numbers states and events; keep `{TABLE_FILE}`, which names the events"
        )));
    }
    let hidden: Vec<_> =
        used.iter().filter(|&&it| !events.is_observable(it)).map(|&it| events.name(it)).collect();
    if !hidden.is_empty() {
        flat.note(Note::warning(format_args!(
            "TCT's files cannot say that {} cannot be observed",
            listing(&hidden)
        )));
    }
    Ok((numbers, table))
}
