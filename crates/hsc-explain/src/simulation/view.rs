//! Where a simulation stands, as lines of text.

use std::fmt::Display;

use des_core::{EventId, Valuation};

use super::replay::outcome_label;
use super::{End, Ruling, Simulation, assignments, wording};
use crate::text::{count, shortened};

const LINE_WIDTH: usize = 100;
const HEADING_WIDTH: usize = 16;
/// A brief view lists this many names under a heading.
const MAX_NAMES: usize = 24;
/// A brief view gives the reasons for this many events under a heading.
const MAX_REASONS: usize = 5;

/// How much a view shows of a large model. A small one is always shown whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// What differs from the start, and the first entries of each list.
    Brief,
    /// Every state, value, event and reason.
    Full,
}

impl Detail {
    fn most(self, if_brief: usize) -> usize {
        if self == Self::Brief { if_brief } else { usize::MAX }
    }
}

/// `text` as one line, whatever names it holds.
fn line(text: impl Display) -> String {
    text.to_string().replace('\n', "\\n") + "\n"
}

/// `items` beside a heading, in as many lines as they need.
fn list(heading: &str, items: Vec<String>, detail: Detail) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in shortened(items.into_iter(), detail.most(MAX_NAMES), "") {
        match lines.last_mut() {
            Some(last) if HEADING_WIDTH + last.len() + 2 + item.len() <= LINE_WIDTH => {
                last.extend(["  ", &item])
            }
            _ => lines.push(item),
        }
    }
    rows(heading, lines)
}

fn rows(heading: &str, rows: Vec<String>) -> String {
    let headings = [heading].into_iter().chain(std::iter::repeat(""));
    headings
        .zip(rows)
        .map(|(heading, row)| line(format_args!("{heading:HEADING_WIDTH$}{row}")))
        .collect()
}

/// Each text is whole lines. Names stand in it as they are, control characters included.
impl Simulation<'_> {
    /// The start, if it was a choice.
    pub fn show_start(&self, detail: Detail) -> String {
        list("start", assignments(self.model, &self.run.start), detail)
    }

    /// The number and the event of the last step, and the states and values that it changed.
    pub fn show_last_step(&self) -> String {
        let last = self.run.events.last().zip(self.run.outcomes.last()).zip(self.last.as_ref());
        let Some(((&event, &outcome), (before, was_choice))) = last else { return String::new() };
        let name = match was_choice {
            true => outcome_label(self.model.events(), event, outcome),
            false => self.model.events().name(event).to_owned(),
        };
        let changes = wording::changes(self.model, before, &self.state).join("  ");
        line(format!("{:4}  {name:8}  {changes}", self.run.events.len()).trim_end())
    }

    /// The state, what can happen in it, and whether the run could end there.
    pub fn show(&mut self, detail: Detail) -> String {
        self.show_state(detail) + &self.show_prospects(detail) + &self.show_remark()
    }

    /// What has changed in the prospects since the run was in the state `before`. Where few events
    /// are enabled it lists them all.
    pub fn show_news(&mut self, before: &Valuation) -> String {
        let now = self.rulings();
        let present = (std::mem::replace(&mut self.state, before.clone()), self.fault.take());
        let earlier = self.rulings();
        (self.state, self.fault) = present;

        let is_new = |it: &&(EventId, Ruling)| !is_among(&earlier, it);
        let new: Vec<_> = now.iter().filter(is_new).copied().collect();
        let enabled = self.names(&now, Ruling::Enabled);
        let mut text = if enabled.len() <= MAX_REASONS {
            list("enabled", enabled, Detail::Brief)
        } else {
            let gone: Vec<_> = earlier.iter().filter(|it| !is_among(&now, it)).copied().collect();
            list("now enabled", self.names(&new, Ruling::Enabled), Detail::Brief)
                + &list("no longer", self.names(&gone, Ruling::Enabled), Detail::Brief)
        };
        text += &self.show_faults(["now disabled", "now unsafe"], &new, Detail::Brief);
        text + &self.show_choices(&new, Detail::Brief) + &self.show_remark()
    }

    /// The state and the prospects, and a sentence on `end`.
    pub fn show_end(&mut self, end: &End, detail: Detail) -> String {
        let events = count(self.run.events.len(), "event");
        let verdict = line(format_args!("After {events} the run ends {end}."));
        format!("\n{}{}\n{verdict}", self.show_state(detail), self.show_prospects(detail))
    }

    fn show_state(&self, detail: Detail) -> String {
        let groups = wording::groups(self.model, &self.state);
        let size: usize = groups.iter().map(|group| group.1.len()).sum();
        if size > detail.most(2 * MAX_NAMES) {
            let changes = wording::changes(self.model, &self.run.start, &self.state);
            return match changes.is_empty() {
                true => rows("state", vec!["as at the start".to_owned()]),
                false => list("since the start", changes, detail),
            };
        }
        let group = |(heading, pairs): (String, Vec<_>)| {
            let pairs = pairs.into_iter().map(|(name, value)| format!("{name}={value}"));
            list(&heading, pairs.collect(), Detail::Full)
        };
        groups.into_iter().map(group).collect()
    }

    fn show_prospects(&mut self, detail: Detail) -> String {
        let rulings = self.rulings();
        list("enabled", self.names(&rulings, Ruling::Enabled), detail)
            + &self.show_faults(["disabled", "unsafe"], &rulings, detail)
            + &self.show_choices(&rulings, detail)
    }

    fn names(&self, rulings: &[(EventId, Ruling)], wanted: Ruling) -> Vec<String> {
        let events = rulings.iter().filter(|it| it.1 == wanted);
        events.map(|it| self.model.events().name(it.0).to_owned()).collect()
    }

    /// The disabled and the unsafe events: with their reasons if they are few, else by name.
    fn show_faults(
        &mut self,
        headings: [&str; 2],
        rulings: &[(EventId, Ruling)],
        detail: Detail,
    ) -> String {
        let faulty = rulings.iter().filter(|it| it.1 != Ruling::Enabled);
        let (disabled, others): (Vec<_>, Vec<_>) = faulty.partition(|it| it.1 == Ruling::Disabled);
        let show = |(heading, events): (&str, Vec<&(EventId, Ruling)>)| {
            if events.len() <= detail.most(MAX_REASONS) {
                return rows(
                    heading,
                    events.iter().map(|it| self.judge(it.0).to_string()).collect(),
                );
            }
            let names = events.iter().map(|it| self.model.events().name(it.0).to_owned());
            list(heading, names.collect(), detail)
        };
        headings.into_iter().zip([disabled, others]).map(show).collect()
    }

    fn show_choices(&mut self, rulings: &[(EventId, Ruling)], detail: Detail) -> String {
        let choices: Vec<_> = rulings.iter().flat_map(|it| self.choices(it.0)).collect();
        let choices = choices.iter().map(|it| format!("{}  {}", it.label, it.changes.join("  ")));
        let choices = choices.map(|row| row.trim_end().to_owned());
        rows("outcomes", shortened(choices, detail.most(MAX_NAMES), ""))
    }

    fn show_remark(&mut self) -> String {
        match self.end(Some(0)) {
            End::Unmarked => String::new(),
            End::Marked => line("This state is marked."),
            end => line(format_args!("The run ends {end}.")),
        }
    }
}

/// `rulings` are ascending by event.
fn is_among(rulings: &[(EventId, Ruling)], wanted: &(EventId, Ruling)) -> bool {
    rulings.binary_search_by_key(&wanted.0, |it| it.0).is_ok_and(|at| rulings[at] == *wanted)
}
