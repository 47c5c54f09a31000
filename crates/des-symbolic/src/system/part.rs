//! What one component does on one event.

use des_core::{Component, ComponentId, Edge, EventId, ExprId, Model, VariableId};

use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot, Slots, Storage, is_added};

/// The edges of one component on one event, by source.
pub(crate) struct Part<'a> {
    pub(crate) id: ComponentId,
    pub(crate) component: &'a Component,
    pub(crate) edges: Vec<Edge<'a>>,
    /// Whether the component's state follows from others, so that no step has to write it.
    pub(super) is_derived: bool,
}

/// A [`Part`] as diagrams.
pub(super) struct EncodedPart {
    /// Where it has an edge whose guard holds.
    pub(super) enabled: Bdd,
    /// Where such an edge takes a variable out of its domain.
    pub(super) overflows: Bdd,
    /// Where such an edge enters a forbidden state.
    pub(super) forbidden: Bdd,
    /// The steps along the edges that are enabled and do not overflow.
    pub(super) effect: Bdd,
    /// Whether two edges can be enabled together.
    pub(super) has_choice: bool,
}

/// For each event, the parts of the components that have it.
pub(crate) fn parts_by_event<'a>(model: &'a Model, storage: &Storage) -> Vec<Vec<Part<'a>>> {
    let mut parts: Vec<Vec<Part<'_>>> = model.events().ids().map(|_| Vec::new()).collect();
    for id in model.component_ids() {
        let component = model.component(id);
        let is_derived = storage.derivation(id.index()).is_some();
        let part =
            |event: EventId| (event.index(), Part { id, component, edges: Vec::new(), is_derived });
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
        !self.is_derived && self.edges.iter().any(|edge| edge.source != edge.target)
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
        let may_choose = !is_added(self.component.role())
            && self.edges.iter().all(|it| !encoding.model.events().is_controllable(it.event));
        let mut has_choice = false;

        // Plain edges, of which there may be very many, are encoded in bulk.
        let (mut pairs, mut doomed, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for edges in self.edges.chunk_by(|a, b| a.source == b.source) {
            let source = edges[0].source.index() as u64;
            let edges = if is_plain(&edges[0]) && !may_choose { &edges[..1] } else { edges };
            if edges.iter().all(is_plain)
                && assigned.is_empty()
                && !(moves && encoding.has_aliases(slot, source))
            {
                pairs.extend(edges.iter().map(|edge| (source, edge.target.index() as u64)));
                doomed.extend(edges.iter().any(is_forbidden).then_some(source));
                has_choice |= edges.len() > 1;
            } else {
                others.push((source, edges));
            }
        }
        let sources: Vec<_> = pairs.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0).collect();
        let enabled = encoding.among(slot, &sources)?;
        let mut part = EncodedPart {
            effect: if moves { encoding.moves(slot, &pairs)? } else { enabled.clone() },
            enabled,
            overflows: Bdd::FALSE,
            forbidden: encoding.among(slot, &doomed)?,
            has_choice,
        };
        for (source, edges) in others {
            let here = encoding.among(slot, &[source])?;
            let mut open = here.clone();
            for edge in edges {
                // Where guards overlap and there may be no choice, the first edge counts.
                let from = if may_choose { &here } else { &open };
                let taken = dd.and(from, &encoding.predicate(edge.guard)?)?;
                part.has_choice |= may_choose && !dd.without(&taken, &open)?.is_false();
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
