//! Handing a problem to decision diagrams.

use des_core::{Component, ComponentId, Model, Role};
use des_parts::{Piece, extract, independent_parts};
use des_symbolic::{Guards, Synthesis};

use crate::derivation::{Derivation, MemberId};
use crate::error::Stop;
use crate::grouping::variable_order;
use crate::{Error, Options};

/// What a component of a [`Remainder`] is.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Original(ComponentId),
    Member(MemberId),
}

/// The guards for one independent part of what the hierarchy left.
pub(crate) struct Remainder {
    /// The pieces of the model that it solves.
    pub(crate) pieces: Vec<Piece>,
    /// The members that it solves.
    pub(crate) members: Vec<MemberId>,
    /// For each component that the guards may read, what that is.
    pub(crate) sources: Vec<Source>,
    pub(crate) guards: Guards,
}

impl Source {
    pub(crate) fn original(self) -> Option<ComponentId> {
        if let Self::Original(id) = self { Some(id) } else { None }
    }
}

impl Remainder {
    /// The components that the guards read, each with what it is.
    pub(crate) fn read(&self) -> impl Iterator<Item = (ComponentId, Source)> {
        let roots = self.guards.guards().iter().map(|it| it.1).chain([self.guards.initial()]);
        self.guards
            .exprs()
            .support(roots)
            .components
            .into_iter()
            .map(|id| (id, self.sources[id.index()]))
    }
}

/// A member on its way to decision diagrams.
struct Handed {
    id: MemberId,
    source: Source,
    component: Component,
}

/// A synthesis on decision diagrams that runs a turn at a time. It costs nothing until its first.
pub(crate) struct Diagrams<'a> {
    model: &'a Model,
    options: &'a Options,
    pieces: Vec<Piece>,
    members: Vec<Handed>,
    /// The pieces and the members as one model, and its independent parts that have not begun.
    waiting: Option<(Model, Vec<Vec<Piece>>)>,
    running: Option<(Vec<Piece>, Synthesis)>,
    solved: Vec<Remainder>,
    /// The steps that it may still take. A turn may overdraw them.
    credit: i64,
}

impl<'a> Diagrams<'a> {
    pub(crate) fn of_pieces(model: &'a Model, pieces: &[Piece], options: &'a Options) -> Self {
        let (members, waiting, running, solved) = Default::default();
        Self {
            model,
            options,
            pieces: pieces.to_vec(),
            members,
            waiting,
            running,
            solved,
            credit: 0,
        }
    }

    /// The problem of some `members` and `pieces`. A member that is no longer a component of the
    /// model counts as a plant.
    pub(crate) fn of_members<'m: 'a>(
        derivation: &Derivation<'m>,
        members: &[MemberId],
        pieces: &[Piece],
        options: &'a Options,
    ) -> Self {
        let model = derivation.problem.model();
        let handed = |&id: &MemberId| match derivation.original(id) {
            Some(original) => Handed {
                id,
                source: Source::Original(original),
                component: model.component(original).clone(),
            },
            None => {
                let automaton = derivation.members[id].automaton.clone();
                // No file can give a component this name.
                let component =
                    Component::from_automaton(&format!("\0{id}"), Role::Plant, automaton);
                Handed { id, source: Source::Member(id), component }
            }
        };
        Self {
            members: members.iter().map(handed).collect(),
            ..Self::of_pieces(model, pieces, options)
        }
    }

    /// Takes about `steps` more steps, and gives the guards once all are found.
    pub(crate) fn resume(&mut self, steps: u64) -> Result<Option<Vec<Remainder>>, Stop> {
        self.credit = self.credit.saturating_add_unsigned(steps);
        while self.credit > 0 {
            if self.running.is_none() && !self.begin_a_part()? {
                return Ok(Some(std::mem::take(&mut self.solved)));
            }
            let (pieces, mut synthesis) = self.running.take().expect("a part has begun");
            let before = synthesis.work();
            let outcome =
                synthesis.resume(if steps == u64::MAX { steps } else { self.credit as u64 });
            self.credit =
                self.credit.saturating_sub_unsigned(synthesis.work().saturating_sub(before).max(1));
            match outcome.map_err(|error| translated(error, "a cluster", self.names(&pieces)))? {
                None => self.running = Some((pieces, synthesis)),
                Some(None) => return Err(Stop::Empty(self.names(&pieces))),
                Some(Some(guards)) => {
                    self.solved.push(self.remainder(&pieces, guards));
                    self.credit = self
                        .credit
                        .max(i64::from(self.waiting.as_ref().is_some_and(|it| it.1.is_empty())));
                }
            }
        }
        Ok(None)
    }

    fn begin_a_part(&mut self) -> Result<bool, Error> {
        let (whole, parts) = match &mut self.waiting {
            Some(waiting) => waiting,
            None => {
                self.options.report(format_args!("decision diagrams"));
                let mut whole = extract(self.model, &self.pieces);
                self.members.iter().for_each(|it| _ = whole.add_component(it.component.clone()));
                let whole = whole.build()?;
                let parts = independent_parts(&whole).into_iter().rev().collect();
                self.waiting.insert((whole, parts))
            }
        };
        let Some(pieces) = parts.pop() else { return Ok(false) };
        let part = extract(whole, &pieces).build()?;
        let limits = limits(self.options).order(variable_order(&part, self.options));
        self.running = Some((pieces, Synthesis::new(part, &limits)));
        Ok(true)
    }

    /// The names of some `pieces` of the one model, as far as they have any.
    fn names(&self, pieces: &[Piece]) -> Vec<String> {
        let whole = &self.waiting.as_ref().expect("a part has begun").0;
        let named = pieces.iter().filter(|it| !matches!(it, Piece::Initial(_) | Piece::Marked(_)));
        named.map(|it| it.name(whole).to_owned()).filter(|it| !it.starts_with('\0')).collect()
    }

    fn remainder(&self, solved: &[Piece], guards: Guards) -> Remainder {
        // The one model has the components of `self.pieces`, then the members, then the rules.
        let own = self.pieces.partition_point(|piece| piece.component().is_some());
        let mut remainder =
            Remainder { pieces: Vec::new(), members: Vec::new(), sources: Vec::new(), guards };
        for &piece in solved {
            match piece.component().map(ComponentId::index) {
                Some(at) if at >= own => {
                    remainder.members.push(self.members[at - own].id);
                    remainder.sources.push(self.members[at - own].source);
                }
                _ => {
                    let original = piece.before_extraction(&self.pieces);
                    remainder.sources.extend(original.component().map(Source::Original));
                    remainder.pieces.push(original);
                }
            }
        }
        remainder
    }
}

pub(crate) fn limits(options: &Options) -> des_symbolic::Options {
    let mut limits = des_symbolic::Options::default().cancel(options.cancel.clone());
    if let Some(report) = options.progress.clone() {
        limits = limits.progress(move |it| {
            report(format_args!("decision diagrams: {} nodes, {} steps", it.nodes, it.work));
        });
    }
    if let Some(bytes) = options.max_memory {
        limits = limits.max_memory(bytes);
    }
    match options.max_nodes {
        Some(max_nodes) => limits.max_nodes(max_nodes),
        None => limits,
    }
}

pub(crate) fn check_deterministic(model: &Model, options: &Options) -> Result<(), Error> {
    des_symbolic::check_deterministic(model, &limits(options))
        .map_err(|error| translated(error, "the check for determinism", Vec::new()))
}

fn translated(error: des_symbolic::Error, what: &str, members: Vec<String>) -> Error {
    match error {
        des_symbolic::Error::Nondeterministic { component, state, event, .. } => {
            Error::Nondeterministic { component, state, event }
        }
        des_symbolic::Error::Cancelled => Error::Cancelled,
        _ => Error::NodeLimit { what: what.to_owned(), members },
    }
}
