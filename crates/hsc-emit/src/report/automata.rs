//! The sections on supervisors, coordinators and other automata.

use std::collections::BTreeMap;

use des_core::{Component, EventId, Events, ExprId, Role, StateId};
use des_io::expression::Printer;
use rustc_hash::FxHashSet;

use super::guards::formula;
use super::markup::{figure, folded, lead, some_of, table, within};
use crate::picture::{Room, Tree, state_diagram};
use crate::subject::Subject;
use crate::text::{counted, grouped, name};

const MAX_CARD_BYTES: usize = 5_000_000;
const MAX_LIST_BYTES: usize = 1_000_000;
/// For each table of one automaton.
const MAX_TABLE_BYTES: usize = 40_000;
const CARDS_PER_PAGE: usize = 24;
const MAX_LISTED_STATES: usize = 12;
const MAX_LISTED_REQUIREMENTS: usize = 12;
const MAX_LISTED_EVENTS: usize = 60;

const KEY: &str = "<p class=\"key\">An arrow from the left shows the initial state, and a double \
    border a marked one. Events are <b class=\"controllable\">controllable</b> or \
    <b>uncontrollable</b>. A state lists those that it <b class=\"disabled\">×disables</b>.</p>\n";

/// A card for each automaton in `role`, in pages if there are many.
pub(super) fn section(
    subject: &Subject<'_>,
    tree: &Tree<'_>,
    printer: &Printer<'_>,
    role: Role,
) -> Option<String> {
    let automata: Vec<_> =
        subject.automata.iter().enumerate().filter(|it| it.1.role() == role).collect();
    if automata.is_empty() {
        return None;
    }
    let mut text = lead(match role {
        Role::Supervisor => "A supervisor disables events so that a requirement is kept.",
        Role::Coordinator => "A coordinator keeps supervisors from blocking each other.",
        Role::Observer => "An observer follows events so that guards can read its state.",
        _ => "There is no controller to show. These are the automata that it should enforce.",
    }) + KEY;
    let requirements = subject.parts().filter(|it| it.0.is_specification()).map(|it| it.1);
    let requirements: FxHashSet<_> = requirements.collect();
    let (leaves, coordinated) = tree.coordinated(|name| requirements.contains(name));
    let purpose = |automaton: &Component| {
        let served = match (role, coordinated.get(automaton.name())) {
            (Role::Supervisor, _) if requirements.contains(automaton.name()) => {
                format!(". Enforces {}", name(automaton.name()))
            }
            (Role::Supervisor, _) if subject.solution.method == "monolithic" => {
                ". Enforces all requirements".to_owned()
            }
            (Role::Coordinator, Some(range)) if !range.is_empty() => {
                let names = leaves[range.clone()].iter().map(|it| name(it));
                format!(". Resolves a conflict among {}", some_of(MAX_LISTED_REQUIREMENTS, names))
            }
            _ => String::new(),
        };
        let owner =
            automaton.owner().map(|plant| format!(". Disables only events of {}", name(plant)));
        served + &owner.unwrap_or_default()
    };
    let card = |&(at, &automaton): &(usize, _)| {
        Card { automaton, events: subject.model.events(), printer }.markup(at, &purpose(automaton))
    };
    let (cards, rest) = within(MAX_CARD_BYTES, automata.iter().map(card));
    if cards.len() > CARDS_PER_PAGE {
        text +=
            "<input type=\"search\" placeholder=\"Find by name\" aria-label=\"Find by name\">\n";
    }
    for (page, cards) in cards.chunks(CARDS_PER_PAGE).enumerate() {
        let first = page * CARDS_PER_PAGE;
        let [from, to] = [first, first + cards.len() - 1].map(|at| name(automata[at].1.name()));
        let content = format!("<div class=\"cards\">\n{}</div>\n", cards.concat());
        text += &if page == 0 { content } else { folded(&format!("{from} to {to}"), &content) };
    }
    if rest > 0 {
        let rows = automata[cards.len()..].iter().map(|&(at, it)| {
            let name = format!("<span id=\"automaton-{at}\">{}</span>", name(it.name()));
            [name, grouped(it.state_count()), grouped(it.edge_count())]
        });
        let list = table(["Name", "States", "Transitions"], MAX_LIST_BYTES, rows);
        text += &folded(&format!("{} more, with their sizes alone", grouped(rest)), &list);
    }
    Some(text)
}

struct Card<'a> {
    automaton: &'a Component,
    events: &'a Events,
    printer: &'a Printer<'a>,
}

impl Card<'_> {
    fn markup(&self, position: usize, purpose: &str) -> String {
        let automaton = self.automaton;
        let (states, edges) = (automaton.state_count(), automaton.edge_count());
        let mut text = format!(
            "<h3>{}</h3>\n<p class=\"sizes\">{}, {}{purpose}</p>\n",
            name(automaton.name()),
            counted(states, "state"),
            counted(edges, "transition"),
        );
        let class = match state_diagram(automaton, self.events, self.printer, Room::BESIDE_A_TABLE)
        {
            Some(drawing) => {
                text.extend([figure(&drawing), self.disabling(), folded("Table", &self.states())]);
                "drawn"
            }
            None => {
                text.extend([self.disabling(), self.states()]);
                "tabled"
            }
        };
        format!("<article id=\"automaton-{position}\" class=\"{class}\">{text}</article>\n")
    }

    fn event(&self, event: EventId) -> String {
        let text = name(self.events.name(event));
        match self.events.is_controllable(event) {
            true => format!("<b class=\"controllable\">{text}</b>"),
            false => text,
        }
    }

    fn state(&self, state: StateId) -> String {
        name(&self.automaton.state_name(state))
    }

    /// Each event that it disables, and where.
    fn disabling(&self) -> String {
        let mut by_event: BTreeMap<EventId, Vec<StateId>> = BTreeMap::new();
        for &(state, event) in self.automaton.disabled() {
            by_event.entry(event).or_default().push(state);
        }
        if by_event.is_empty() {
            return String::new();
        }
        let rows = by_event.into_iter().map(|(event, states)| {
            [
                self.event(event),
                some_of(MAX_LISTED_STATES, states.into_iter().map(|it| self.state(it))),
            ]
        });
        table(["Disables", "In states"], MAX_TABLE_BYTES, rows)
    }

    /// Each state, with its transitions.
    fn states(&self) -> String {
        let automaton = self.automaton;
        let note = |what: &str, when: ExprId| match when {
            ExprId::FALSE => String::new(),
            ExprId::TRUE => format!(" <i>{what}</i>"),
            _ => format!(" <i>{what} when</i> {}", formula(&self.printer.text(when))),
        };
        let row = |state: StateId| {
            let initial = automaton.initial_states().iter().find(|it| it.0 == state);
            let notes = [
                note("initial", initial.map_or(ExprId::FALSE, |it| it.1)),
                note("marked", automaton.marking(state)),
                note("forbidden", automaton.is_forbidden(state).into()),
            ];
            let edges = automaton.edges_from(state).map(|edge| {
                let action = match self.printer.action(&edge) {
                    action if action.is_empty() => action,
                    action => format!(" {}", formula(&action)),
                };
                format!(
                    "{}{action}\u{a0}→\u{a0}{}",
                    self.event(edge.event),
                    self.state(edge.target)
                )
            });
            let all = automaton.disabled();
            let here = &all
                [all.partition_point(|it| it.0 < state)..all.partition_point(|it| it.0 <= state)];
            let disabled =
                some_of(MAX_LISTED_EVENTS, here.iter().map(|it| name(self.events.name(it.1))));
            let disabled = format!("<b class=\"disabled\">{disabled}</b>");
            [self.state(state) + &notes.concat(), some_of(MAX_LISTED_EVENTS, edges), disabled]
        };
        table(["State", "Transitions", "Disables"], MAX_TABLE_BYTES, automaton.states().map(row))
    }
}
