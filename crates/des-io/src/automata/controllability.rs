//! Whose word counts when each file has its own flags: the plants decide.

use std::ops::Range;

use des_core::{Events, Role};

use crate::error::Errors;
use crate::names::listing;
use crate::source::Source;
use crate::{Error, Note};

/// What one automaton says of one event.
pub(super) struct Claim {
    pub(super) role: Role,
    pub(super) controllable: bool,
    /// False if this is only the default of a file with no flags.
    pub(super) is_stated: bool,
    pub(super) source: Source,
    pub(super) span: Range<usize>,
}

impl Claim {
    /// The lower, the more it counts.
    fn rank(&self) -> u8 {
        if self.role == Role::Plant { 0 } else { 1 + u8::from(!self.is_stated) }
    }

    fn adjective(&self) -> &'static str {
        if self.controllable { "controllable" } else { "uncontrollable" }
    }

    fn against(&self, other: &Self, event: &str) -> String {
        let file = other.source.path().display();
        format!("event `{event}` is {} here, but {} in {file}", self.adjective(), other.adjective())
    }
}

/// More warnings than this say nothing new.
const MAX_WARNINGS: usize = 10;

/// Sets the controllability of each event from its `claims`, and reports those overruled.
pub(super) fn decide(
    events: &mut Events,
    claims: &[Vec<Claim>],
    is_overridden: impl Fn(&str) -> bool,
) -> Result<Vec<Note>, Error> {
    let (mut notes, mut further, mut unflagged) = (Vec::new(), Vec::new(), Vec::new());
    let mut errors = Errors::default();
    for (event, claims) in events.ids().zip(claims) {
        let Some(deciding) = claims.iter().min_by_key(|claim| claim.rank()) else { continue };
        events.set_controllable(event, deciding.controllable);
        let name = events.name(event);
        let against = claims.iter().filter(|claim| claim.controllable != deciding.controllable);
        match against.min_by_key(|claim| claim.rank()).filter(|_| !is_overridden(name)) {
            None => {}
            Some(claim) if claim.rank() == deciding.rank() => {
                let help =
                    format!("settle it with `--controllable {name}` or `--uncontrollable {name}`");
                let error = claim.source.error(claim.span.clone(), claim.against(deciding, name));
                errors.add(error.with_help(help))?;
            }
            Some(claim) if !claim.is_stated => unflagged.push(name.to_owned()),
            Some(_) if notes.len() == MAX_WARNINGS => further.push(name.to_owned()),
            Some(claim) => {
                let message = format!(
                    "{}; the plant decides (`--{} {name}` overrides it)",
                    claim.against(deciding, name),
                    claim.adjective()
                );
                notes.push(Note::warning(message).at(claim.source.place(claim.span.clone())));
            }
        }
    }
    if !further.is_empty() {
        notes.push(Note::warning(format_args!(
            "the plants also overrule the flags of {}",
            listing(&further)
        )));
    }
    if !unflagged.is_empty() {
        let events = listing(&unflagged);
        notes.push(Note::info(format_args!(
            "some files have no flags; the others decide what is controllable among {events}"
        )));
    }
    errors.finish().map(|()| notes)
}
