//! What the closed loop uses of each step, found from the top of the hierarchy down.
//!
//! A step knows only its own members, so much of what it removed is in states that the rest of
//! the system never lets it reach. Going down again tells each step which transitions of its
//! abstraction the levels above really use. The controller decides on those alone.

use des_core::{EventId, EventSet, Ranks, StateId};
use fixedbitset::FixedBitSet;

use crate::budget::Budget;
use crate::derivation::{Derivation, Member, MemberId};
use crate::error::Stop;
use crate::step::Step;

/// What the closed loop uses of one step.
#[derive(Default)]
pub(super) struct Use {
    /// The states of the product that it may reach.
    pub(super) live: FixedBitSet,
    /// The controllable events that the step has to disable in those states.
    pub(super) disabled: Vec<(StateId, EventId)>,
    /// If there are any, the transitions that it may take, numbered through all states in order.
    pub(super) taken: FixedBitSet,
}

/// A set of pairs of a state of one member and an event of some alphabet.
struct Pairs {
    alphabet: EventSet,
    ranks: Ranks,
    bits: FixedBitSet,
}

impl Pairs {
    fn none(member: &Member, alphabet: &EventSet) -> Self {
        let bits = FixedBitSet::with_capacity(member.automaton.state_count() * alphabet.len());
        Self { alphabet: alphabet.clone(), ranks: alphabet.ranks(), bits }
    }

    #[inline]
    fn position(&self, state: StateId, event: EventId) -> Option<usize> {
        let rank = self.ranks.of(event);
        (self.alphabet.as_slice().get(rank) == Some(&event))
            .then(|| state.index() * self.alphabet.len() + rank)
    }

    #[inline]
    fn insert(&mut self, state: StateId, event: EventId) {
        self.bits.extend(self.position(state, event));
    }

    /// Whether the event is in the alphabet, but the pair is not in the set.
    #[inline]
    fn excludes(&self, state: StateId, event: EventId) -> bool {
        self.position(state, event).is_some_and(|at| !self.bits.contains(at))
    }
}

/// What the rest of the system does with one member. Each set may be too large, never too small.
struct Context {
    /// The states that the closed loop reaches.
    reached: FixedBitSet,
    /// The transitions that it takes.
    taken: Pairs,
    /// Where the rest may allow an event that a step inside the member disables. Guards make no
    /// promise about that, so below a state map the rest may always.
    offered: Option<Pairs>,
}

/// The use of each of the `members`, which ascend and hold their own inputs. `has_coordinator`
/// tells the steps whose decisions go to a coordinator.
pub(super) fn uses(
    derivation: &Derivation<'_>,
    members: &[MemberId],
    has_coordinator: &[bool],
    budget: &Budget<'_>,
) -> Result<Vec<Use>, Stop> {
    let count = derivation.members.len();
    let mut descent = Descent {
        derivation,
        decided: vec![EventSet::new(); count],
        contexts: (0..count).map(|_| None).collect(),
        budget,
    };
    let steps = || members.iter().filter_map(|&id| Some((id, derivation.members[id].step()?)));
    for (id, step) in steps().filter(|it| has_coordinator[it.0]) {
        descent.decided[id] = descent.decided_in(&derivation.members[id], step);
    }
    let mut uses: Vec<_> = (0..count).map(|_| Use::default()).collect();
    for (id, step) in steps().rev() {
        uses[id] = descent.descend(id, step, has_coordinator[id])?;
    }
    Ok(uses)
}

struct Descent<'a> {
    derivation: &'a Derivation<'a>,
    /// For each member, the events of its alphabet that a step inside it disables somewhere.
    decided: Vec<EventSet>,
    /// A member with no context is at the top, where anything goes.
    contexts: Vec<Option<Context>>,
    budget: &'a Budget<'a>,
}

impl Descent<'_> {
    fn decided_in(&self, member: &Member, step: &Step) -> EventSet {
        let (product, events) =
            (step.product.automaton(), self.derivation.problem.model().events());
        let good =
            product.states().filter(|it| step.classes[it.index()].is_some() && !member.is_done());
        let cut = good
            .flat_map(|state| product.transitions(state))
            .filter(|it| step.classes[it.target.index()].is_none());
        let own = cut.map(|it| it.event).filter(|&event| events.is_controllable(event));
        let below = step.inputs.iter().flat_map(|&input| &self.decided[input]);
        below.chain(own).filter(|&event| member.alphabet().contains(event)).collect()
    }

    /// Replaces the context of the result of `step` by those of its inputs.
    fn descend(&mut self, id: MemberId, step: &Step, has_coordinator: bool) -> Result<Use, Stop> {
        let (members, events) =
            (&self.derivation.members, self.derivation.problem.model().events());
        let (product, above) = (step.product.automaton(), self.contexts[id].take());
        let class = |state: StateId| step.classes[state.index()];
        let is_offered = |class, event| {
            above
                .as_ref()
                .and_then(|it| it.offered.as_ref())
                .is_none_or(|it| !it.excludes(class, event))
        };
        let is_taken = |from, event, to: StateId| {
            above.as_ref().is_none_or(|it| {
                it.reached.contains(to.index())
                    && !(it.taken.excludes(from, event) && step.visible.contains(event))
            })
        };
        let empty = |(factor, &input): (usize, &MemberId)| {
            let member = &members[input];
            let reached = FixedBitSet::with_capacity(member.automaton.state_count());
            let offered = has_coordinator.then(|| Pairs::none(member, &self.decided[input]));
            (
                factor,
                input,
                Context { reached, taken: Pairs::none(member, member.alphabet()), offered },
            )
        };
        let made_by_steps =
            step.inputs.iter().enumerate().filter(|it| members[*it.1].step().is_some());
        let mut below: Vec<_> = made_by_steps.map(empty).collect();

        let mut used =
            Use { live: FixedBitSet::with_capacity(product.state_count()), ..Use::default() };
        let mut pending = Vec::from_iter(product.initial());
        used.live.extend(pending.iter().map(|it| it.index()));
        while let Some(state) = pending.pop() {
            self.budget.check()?;
            let own_class = class(state).expect("only good states are entered");
            for it in product.transitions(state) {
                match class(it.target) {
                    Some(after) if is_taken(own_class, it.event, after) => {
                        for (factor, _, context) in &mut below {
                            context
                                .taken
                                .insert(step.product.factor_state(state, *factor), it.event);
                        }
                        pending.extend((!used.live.put(it.target.index())).then_some(it.target));
                    }
                    None if events.is_controllable(it.event) && is_offered(own_class, it.event) => {
                        used.disabled.push((state, it.event));
                    }
                    _ => {}
                }
            }
            for (factor, input, context) in &mut below {
                let local = step.product.factor_state(state, *factor);
                context.reached.insert(local.index());
                let Some(offered) = &mut context.offered else { continue };
                for event in &self.decided[*input] {
                    if is_offered(own_class, event) && self.may_offer(step, state, event, *factor) {
                        offered.insert(local, event);
                    }
                }
            }
        }
        if has_coordinator && !used.disabled.is_empty() {
            let transitions = product
                .states()
                .flat_map(|from| product.transitions(from).iter().map(move |it| (from, it)));
            let taken = transitions.enumerate().filter(|(_, (from, it))| {
                class(*from)
                    .zip(class(it.target))
                    .is_some_and(|(from, to)| is_taken(from, it.event, to))
            });
            used.taken = taken.map(|(number, _)| number).collect();
        }
        below.into_iter().for_each(|(_, input, context)| self.contexts[input] = Some(context));
        Ok(used)
    }

    /// False if, in `state`, `event` is sure to be blocked without the help of the input `factor`.
    fn may_offer(&self, step: &Step, state: StateId, event: EventId, factor: usize) -> bool {
        if let Some(target) = step.product.automaton().successor(state, event) {
            return step.classes[target.index()].is_some();
        }
        // Another input's coordinators do not count: the two might each rely on the other.
        step.inputs.iter().enumerate().all(|(other, &input)| {
            let automaton = &self.derivation.members[input].automaton;
            other == factor
                || !automaton.alphabet().contains(event)
                || self.decided[input].contains(event)
                || automaton.successor(step.product.factor_state(state, other), event).is_some()
        })
    }
}
