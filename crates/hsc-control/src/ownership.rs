//! What the local controllers of each plant must be told.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use des_core::{Component, ComponentId, Controller, EventId, ExprId, Exprs, Model, Node, Role};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::names::listed;
use crate::owners::Owners;

/// How a [localized](crate::localize) controller is spread over the plants, by name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Ownership {
    /// The plants that have a supervisor, a coordinator, a guard or a condition.
    pub plants: Vec<LocalControl>,
    /// The controllable events that several plants have.
    pub shared_events: Vec<SharedEvent>,
    /// The supervisors and coordinators with no owner.
    pub unowned: Vec<String>,
}

/// The part of a controller that belongs to one plant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LocalControl {
    /// The plant.
    pub name: String,
    /// Its supervisors and coordinators.
    pub automata: Vec<String>,
    /// Its events that have a guard or a condition.
    pub guarded_events: Vec<String>,
    /// The events of others on which its automata change state.
    pub foreign_events: Vec<String>,
    /// The other automata whose states it reads, and the variables that it reads but does not
    /// alone assign.
    pub foreign_states: Vec<String>,
}

/// A controllable event of several plants. The controllers of one decide on it for all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SharedEvent {
    /// The event.
    pub event: String,
    /// The plant that decides.
    pub owner: String,
    /// The plants that take part without a say.
    pub others: Vec<String>,
}

#[derive(Default)]
struct Share<'a> {
    automata: Vec<&'a Component>,
    guarded: BTreeSet<EventId>,
    exprs: Vec<ExprId>,
}

impl Ownership {
    /// Sorts the parts of `controller`, which is one for `model`, by their plants.
    pub fn of(model: &Model, controller: &Controller) -> Self {
        let (events, owners) = (model.events(), Owners::new(model));
        let plants = model.component_ids().filter(|&id| model.component(id).role() == Role::Plant);
        let by_name: FxHashMap<_, _> = plants.map(|id| (model.component(id).name(), id)).collect();
        let mut shares = BTreeMap::<_, Share<'_>>::new();
        let mut unowned = Vec::new();
        for part in controller.supervisors().iter().chain(controller.coordinators()) {
            match part.owner().and_then(|name| by_name.get(name)) {
                Some(&plant) => {
                    let share = shares.entry(plant).or_default();
                    share.automata.push(part);
                    share.exprs.extend(
                        part.edges().map(|edge| edge.guard).filter(|&it| it != ExprId::TRUE),
                    );
                }
                None => unowned.push(part.name().to_owned()),
            }
        }
        let conditions = controller.conditions().iter();
        let conditions =
            conditions.flat_map(|it| it.events().iter().map(|event| (event, it.needs())));
        for (event, needs) in conditions.chain(controller.guards().iter().copied()) {
            if let Some(plant) = owners.of(event).filter(|_| events.is_controllable(event)) {
                let share = shares.entry(plant).or_default();
                share.guarded.insert(event);
                share.exprs.push(needs);
            }
        }

        let roots: Vec<_> = shares.values().map(|share| &share.exprs[..]).collect();
        let leaves = leaves_under(controller.exprs(), &roots);
        let components: Vec<_> = model.components().iter().chain(controller.observers()).collect();
        let name = |id: &ComponentId| components[id.index()].name().to_owned();
        let event_name = |event| events.name(event).to_owned();
        let writers = model.writers();
        let local = |((&plant, share), leaves): ((&ComponentId, &Share<'_>), Vec<ExprId>)| {
            let edges = share.automata.iter().flat_map(|it| it.edges());
            let followed: BTreeSet<_> =
                edges.filter(|it| it.source != it.target).map(|it| it.event).collect();
            let (mut states, mut variables) = (BTreeSet::new(), BTreeSet::new());
            for leaf in leaves {
                match *controller.exprs().node(leaf) {
                    Node::InState(id, _) if id != plant => _ = states.insert(id),
                    Node::Variable(id) if writers[id.index()] != [plant] => {
                        _ = variables.insert(id)
                    }
                    _ => {}
                }
            }
            let variables =
                variables.into_iter().map(|id| model.exprs().variable(id).name().to_owned());
            LocalControl {
                name: name(&plant),
                automata: share.automata.iter().map(|it| it.name().to_owned()).collect(),
                guarded_events: share.guarded.iter().copied().map(event_name).collect(),
                foreign_events: followed
                    .into_iter()
                    .filter(|&it| !owners.plants(it).contains(&plant))
                    .map(event_name)
                    .collect(),
                foreign_states: states.iter().map(name).chain(variables).collect(),
            }
        };
        let shared = events.ids().filter(|&it| events.is_controllable(it)).filter_map(|event| {
            let (owner, others) =
                owners.plants(event).split_first().filter(|it| !it.1.is_empty())?;
            Some(SharedEvent {
                event: event_name(event),
                owner: name(owner),
                others: others.iter().map(name).collect(),
            })
        });
        Self {
            plants: shares.iter().zip(leaves).map(local).collect(),
            shared_events: shared.collect(),
            unowned,
        }
    }
}

/// The summary that `hsc synth --localize` prints. It shows the first few plants and events.
impl fmt::Display for Ownership {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let plural = if self.plants.len() == 1 { "" } else { "s" };
        writeln!(out, "local control of {} plant{plural}", self.plants.len())?;
        for plant in self.plants.iter().take(SHOWN) {
            writeln!(out, "  {}", plant.name)?;
            let rows = [
                ("automata", &plant.automata),
                ("guards on", &plant.guarded_events),
                ("must be told the events", &plant.foreign_events),
                ("must be told the states of", &plant.foreign_states),
            ];
            for (label, names) in rows.into_iter().filter(|row| !row.1.is_empty()) {
                writeln!(out, "    {label}: {}", listed(names))?;
            }
        }
        if self.plants.len() > SHOWN {
            writeln!(out, "  ... and {} more", self.plants.len() - SHOWN)?;
        }
        for SharedEvent { event, owner, others } in self.shared_events.iter().take(SHOWN) {
            writeln!(
                out,
                "  {event} is shared: {owner} decides on it, also for {}",
                listed(others)
            )?;
        }
        if self.shared_events.len() > SHOWN {
            writeln!(out, "  ... and {} more shared events", self.shared_events.len() - SHOWN)?;
        }
        if !self.unowned.is_empty() {
            writeln!(
                out,
                "  for events that no plant has, so with no owner: {}",
                listed(&self.unowned)
            )?;
        }
        Ok(())
    }
}

/// For each list of `roots`, the tests of states and the variables below them. Guards share most
/// of their parts, so one pass over the expressions serves 64 lists.
fn leaves_under(exprs: &Exprs, roots: &[&[ExprId]]) -> Vec<Vec<ExprId>> {
    let subterms = exprs.subterms(roots.iter().copied().flatten().copied());
    let mut leaves = vec![Vec::new(); roots.len()];
    let mut readers = vec![0u64; exprs.node_count()];
    for (roots, leaves) in roots.chunks(64).zip(leaves.chunks_mut(64)) {
        for (bit, roots) in roots.iter().enumerate() {
            roots.iter().for_each(|root| readers[root.index()] |= 1 << bit);
        }
        for &expr in subterms.iter().rev() {
            let mut bits = std::mem::take(&mut readers[expr.index()]);
            match exprs.node(expr) {
                _ if bits == 0 => {}
                Node::InState(..) | Node::Variable(_) => {
                    while bits != 0 {
                        leaves[bits.trailing_zeros() as usize].push(expr);
                        bits &= bits - 1;
                    }
                }
                node => node.operands().for_each(|operand| readers[operand.index()] |= bits),
            }
        }
    }
    leaves
}
