//! Whether each controllable event has one outcome.

use des_core::{ComponentId, Edge, EventId, Model, Role, StateId};

use crate::bdd::Bdd;
use crate::effort::{Bounded, Effort};
use crate::encoding::{Encoding, Slots, is_added};
use crate::order::orders;
use crate::system::Outline;
use crate::{Error, Options};

type Choice = (ComponentId, StateId, EventId);

/// Checks that no two edges of one state and controllable event have guards that hold together
/// and effects that differ there. States that break a plant invariant do not count; unreachable
/// ones do. In a component that only the controller has, this goes for every event.
///
/// It builds no diagram if no component has such a [choice](des_core::Component::choices).
///
/// # Errors
/// [`Error::Nondeterministic`] for the first such state and event, or [`Error::Limit`].
pub fn check_deterministic(model: &Model, options: &Options) -> Result<(), Error> {
    let mut choices = Choices::new(model);
    if choices.0.is_empty() {
        return Ok(());
    }
    let (effort, outline) = (Effort::new(options), Outline::new(model));
    let [order, ..] = orders(&outline, &options.order);
    let check = || choices.check(&Encoding::new(model, &outline.storage, &order.slots, &effort));
    Slots(model).with_stack(check).map_err(|stop| effort.error(stop))?
}

/// The choices that must have one outcome and are still to be checked, the first last.
pub(crate) struct Choices(Vec<Choice>);

impl Choices {
    pub(crate) fn new(model: &Model) -> Self {
        let choices_of =
            |id| model.component(id).choices().map(move |(state, event)| (id, state, event));
        let mut choices: Vec<Choice> = model.component_ids().flat_map(choices_of).collect();
        choices.retain(|&(id, _, event)| {
            model.events().is_controllable(event) || is_added(model.component(id).role())
        });
        choices.reverse();
        Self(choices)
    }

    /// Checks them, going on from where an earlier call was stopped.
    pub(crate) fn check(&mut self, encoding: &Encoding<'_>) -> Bounded<Result<(), Error>> {
        let model = encoding.model;
        while let Some(&choice @ (id, state, event)) = self.0.last() {
            if is_ambiguous(encoding, choice)? {
                return Ok(Err(Error::Nondeterministic {
                    component: model.component(id).name().to_owned(),
                    state: model.component(id).state_name(state).into_owned(),
                    event: model.events().name(event).to_owned(),
                }));
            }
            self.0.pop();
        }
        Ok(Ok(()))
    }
}

fn is_ambiguous(encoding: &Encoding<'_>, (id, state, event): Choice) -> Bounded<bool> {
    let (dd, model) = (&encoding.diagrams, encoding.model);
    let here = encoding.among(id.index(), &[state.index() as u64])?;
    let (mut earlier, mut covered) = (Vec::new(), Bdd::FALSE);
    let mut clashes = Bdd::FALSE;
    for edge in model.component(id).edges_on(state, event) {
        let guard = dd.and(&here, &encoding.predicate(edge.guard)?)?;
        if dd.meets(&guard, &covered)? {
            for (other, first_where) in &earlier {
                let both = dd.and(&guard, first_where)?;
                if !both.is_false() {
                    let clash = dd.and(&both, &effects_differ(encoding, &edge, other)?)?;
                    clashes = dd.or(&clashes, &clash)?;
                }
            }
        }
        let first_where = dd.without(&guard, &covered)?;
        if !first_where.is_false() {
            covered = dd.or(&covered, &guard)?;
            earlier.push((edge, first_where));
        }
    }
    if clashes.is_false() {
        return Ok(false);
    }
    let of_plant = model.invariants().iter().filter(|it| it.role() == Role::Plant);
    let invariants = of_plant.map(|it| encoding.predicate(it.holds())).collect::<Bounded<_>>()?;
    dd.meets(&clashes, &dd.all(invariants)?)
}

fn effects_differ(encoding: &Encoding<'_>, a: &Edge<'_>, b: &Edge<'_>) -> Bounded<Bdd> {
    if a.target != b.target {
        return Ok(Bdd::TRUE);
    }
    let differences = a.updates.iter().chain(b.updates).map(|update| {
        let value = |edge: &Edge<'_>| {
            edge.updates.iter().find(|it| it.variable == update.variable).map(|it| it.value)
        };
        encoding.differs(update.variable, [value(a), value(b)])
    });
    encoding.diagrams.any(differences.collect::<Bounded<_>>()?)
}
