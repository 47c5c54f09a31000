//! What one component does on one event.

use des_core::{Component, ComponentId, Edge, EventId, ExprId, Model, VariableId};

use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot, Slots};

/// The edges of one component on one event, by source.
pub(crate) struct Part<'a> {
    pub(crate) id: ComponentId,
    pub(crate) component: &'a Component,
    pub(crate) edges: Vec<Edge<'a>>,
}

/// A [`Part`] as diagrams.
pub(super) struct EncodedPart {
    /// Where it has an edge whose guard holds.
    pub(super) enabled: Bdd,
    /// Where that edge takes a variable out of its domain.
    pub(super) overflows: Bdd,
    /// Where that edge enters a forbidden state.
    pub(super) forbidden: Bdd,
    /// The step, where it is enabled and does not overflow.
    pub(super) effect: Bdd,
}

/// For each event, the parts of the components that have it.
pub(crate) fn parts_by_event(model: &Model) -> Vec<Vec<Part<'_>>> {
    let mut parts: Vec<Vec<Part<'_>>> = model.events().ids().map(|_| Vec::new()).collect();
    for id in model.component_ids() {
        let component = model.component(id);
        let part = |event: EventId| (event.index(), Part { id, component, edges: Vec::new() });
        component.alphabet().iter().map(part).for_each(|(event, part)| parts[event].push(part));
        for edge in component.edges() {
            let part = parts[edge.event.index()].last_mut().expect("an edge is in the alphabet");
            part.edges.push(edge);
        }
    }
    parts
}

fn is_plain(edge: &Edge<'_>) -> bool {
    edge.guard == ExprId::TRUE && edge.updates.is_empty()
}

impl Part<'_> {
    fn moves(&self) -> bool {
        self.edges.iter().any(|edge| edge.source != edge.target)
    }

    fn assigned(&self) -> Vec<VariableId> {
        let updates = self.edges.iter().flat_map(|edge| edge.updates);
        let mut variables: Vec<_> = updates.map(|update| update.variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The slots that it may change.
    pub(crate) fn written(&self, slots: Slots<'_>) -> Vec<Slot> {
        let variables = self.assigned().into_iter().map(|it| slots.of_variable(it));
        variables.chain(self.moves().then_some(self.id.index())).collect()
    }

    /// Whether it is a plain loop on every state, which neither reads nor writes.
    pub(crate) fn is_idle(&self) -> bool {
        let is_loop = |(state, edge): (usize, &Edge<'_>)| {
            edge.source.index() == state && edge.target == edge.source && is_plain(edge)
        };
        self.edges.len() == self.component.state_count()
            && self.edges.iter().enumerate().all(is_loop)
    }

    pub(super) fn encode(&self, encoding: &Encoding<'_>) -> Bounded<EncodedPart> {
        let (dd, slot) = (&encoding.diagrams, self.id.index());
        let (moves, assigned) = (self.moves(), self.assigned());
        let is_forbidden = |edge: &Edge<'_>| self.component.is_forbidden(edge.target);

        // Plain edges, of which there may be very many, are encoded in bulk.
        let (mut pairs, mut doomed, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for edges in self.edges.chunk_by(|a, b| a.source == b.source) {
            let (first, source) = (&edges[0], edges[0].source.index() as u64);
            if is_plain(first) && assigned.is_empty() && !encoding.has_aliases(slot, source) {
                pairs.push((source, first.target.index() as u64));
                doomed.extend(is_forbidden(first).then_some(source));
            } else {
                others.push((source, edges));
            }
        }
        let enabled = encoding.among(slot, &pairs.iter().map(|it| it.0).collect::<Vec<_>>())?;
        let mut part = EncodedPart {
            effect: if moves { encoding.moves(slot, &pairs)? } else { enabled.clone() },
            enabled,
            overflows: Bdd::FALSE,
            forbidden: encoding.among(slot, &doomed)?,
        };
        for (source, edges) in others {
            // Where guards overlap the first edge counts, which keeps the relation deterministic.
            let mut open = encoding.among(slot, &[source])?;
            for edge in edges {
                let taken = dd.and(&open, &encoding.predicate(edge.guard)?)?;
                open = dd.without(&open, &taken)?;
                let mut factors = vec![taken.clone()];
                if moves {
                    factors.push(encoding.becomes(slot, edge.target.index() as u64)?);
                }
                for &variable in &assigned {
                    let Some(&update) = edge.updates.iter().find(|it| it.variable == variable)
                    else {
                        factors.push(encoding.stays(encoding.slots.of_variable(variable))?);
                        continue;
                    };
                    let (fits, relation) = encoding.assignment(update)?;
                    part.overflows = dd.or(&part.overflows, &dd.without(&taken, &fits)?)?;
                    factors.push(relation);
                }
                part.effect = dd.or(&part.effect, &dd.all(factors)?)?;
                part.enabled = dd.or(&part.enabled, &taken)?;
                if is_forbidden(edge) {
                    part.forbidden = dd.or(&part.forbidden, &taken)?;
                }
            }
        }
        Ok(part)
    }
}
