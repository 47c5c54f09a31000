//! Taking the steps of a proof again, from the bottom up.

use des_core::{
    Automaton, EventId, EventSet, Events, Fate, Predecessors, Product, ProductBuilder, StateId,
};
use des_parts::{Factor, Problem};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::equivalence::Partition;
use crate::outline::{self, Enforcer, Origin};
use crate::tie::Ties;
use crate::{Checked, Limits, Outcome, forged, supervisor};

/// All products together may have this many times the states that one may have.
const PRODUCTS_HELD: usize = 16;

/// A member as the checker has built it.
pub(crate) struct Member<'a> {
    pub(crate) claims: &'a outline::Member,
    pub(crate) automaton: Automaton,
    /// The plant or the specification that it is, state for state.
    pub(crate) factor: Option<&'a Factor>,
    pub(crate) step: Option<Step<'a>>,
    /// Whether the events so far tell its state.
    pub(crate) is_followable: bool,
    /// Whether no step has taken it in.
    pub(crate) is_top: bool,
    /// The uncontrollable events that a plant inside it may rule out.
    blocks: EventSet,
}

pub(crate) struct Step<'a> {
    pub(crate) inputs: &'a [usize],
    pub(crate) enforcer: &'a Enforcer,
    pub(crate) product: Product,
    /// The class of each state of the product that supervision leaves.
    pub(crate) classes: Vec<Option<StateId>>,
    pub(crate) visible: EventSet,
}

impl Member<'_> {
    /// Whether it is solved: it is nonblocking, and has nothing to do with anything else.
    pub(crate) fn is_done(&self) -> bool {
        self.step.is_some() && self.automaton.alphabet().is_empty()
    }

    /// Whether guards have to work its state out, through a table.
    pub(crate) fn is_a_table(&self) -> bool {
        self.step.as_ref().is_some_and(|step| *step.enforcer == Enforcer::StateMap)
    }
}

/// The members of one part. Those at the top together have the same solution as the part.
pub(crate) struct Replay<'a> {
    pub(crate) members: Vec<Member<'a>>,
    /// For each event, how many members at the top have it, and how many of those may rule it out.
    counts: FxHashMap<EventId, [usize; 2]>,
}

impl<'a> Replay<'a> {
    pub(crate) fn of(
        problem: &'a Problem<'_>,
        outline: &'a outline::Part,
        ties: &mut Ties<'_>,
        limits: Limits<'_>,
    ) -> Outcome<Self> {
        let mut replay = Self { members: Vec::new(), counts: FxHashMap::default() };
        let mut waiting =
            [problem.plants(), problem.specs()].map(|it| it.iter().map(Some).collect::<Vec<_>>());
        let mut held = 0;
        let leaf_count = problem.plants().len() + problem.specs().len();
        for (at, claims) in outline.members.iter().enumerate() {
            let mut take = |list: usize, position: usize| {
                let factor = waiting[list].get_mut(position).and_then(Option::take);
                factor
                    .ok_or_else(|| forged("it has an automaton twice, or one that the model lacks"))
            };
            let leaf = |automaton: Automaton, factor, blocks| {
                let is_followable = !automaton.has_choices();
                Member {
                    claims,
                    automaton,
                    factor,
                    step: None,
                    is_followable,
                    is_top: true,
                    blocks,
                }
            };
            let member = match &claims.origin {
                &Origin::Plant(position) => {
                    let plant = take(0, position)?;
                    let forced = plant
                        .automaton
                        .alphabet()
                        .filter(|it| !problem.model().events().is_controllable(it));
                    leaf(plant.automaton.clone(), Some(plant), plant.automaton.lacking(&forced))
                }
                Origin::Specification { position, supervisor, plants } => {
                    let (spec, supervisor) =
                        (take(1, *position)?, ties.claim_supervisor(*supervisor)?);
                    supervisor::check_own_events(problem, spec, &supervisor)?;
                    let automaton = match plants {
                        Some(plants) => {
                            supervisor::as_member(problem, spec, plants, &supervisor, limits)?
                        }
                        None => supervisor::as_a_copy(spec, &supervisor)?,
                    };
                    leaf(automaton, plants.is_none().then_some(spec), EventSet::new())
                }
                Origin::Step { .. } if at < leaf_count => break,
                Origin::Step { inputs, kept, classes, enforcer } => {
                    replay.step(problem, claims, (inputs, kept, classes, enforcer), limits)?
                }
            };
            let states = member.automaton.state_count();
            held += member.step.as_ref().map_or(0, |step| step.product.automaton().state_count());
            limits.check_size(held / PRODUCTS_HELD)?;
            if !claims.values.is_empty()
                && (claims.values.len() != states
                    || claims.values.iter().flatten().any(|&it| it as usize >= states))
            {
                return Err(forged("the values of a member do not fit its states"));
            }
            for event in member.automaton.alphabet() {
                let [holders, blockers] = replay.counts.entry(event).or_default();
                (*holders, *blockers) =
                    (*holders + 1, *blockers + usize::from(member.blocks.contains(event)));
            }
            replay.members.push(member);
        }
        if replay.members.len() < leaf_count {
            return Err(forged("it leaves out an automaton"));
        }
        Ok(replay)
    }

    fn step(
        &mut self,
        problem: &Problem<'_>,
        claims: &'a outline::Member,
        (inputs, kept, claimed_classes, enforcer): (&'a [usize], &EventSet, &[u32], &'a Enforcer),
        limits: Limits<'_>,
    ) -> Outcome<Member<'a>> {
        let events = problem.model().events();
        for &input in inputs {
            let member = self.members.get_mut(input).filter(|it| it.is_top);
            let member = member.ok_or_else(|| forged("a step takes a member that is not there"))?;
            member.is_top = false;
            for event in member.automaton.alphabet() {
                let [holders, blockers] = self.counts.entry(event).or_default();
                (*holders, *blockers) =
                    (*holders - 1, *blockers - usize::from(member.blocks.contains(event)));
            }
        }
        let inside = || inputs.iter().map(|&input| &self.members[input]);
        let alphabet: EventSet = inside().flat_map(|it| it.automaton.alphabet()).collect();
        let outside =
            |event, kind: usize| self.counts[&event][kind] > 0 || problem.is_deferred(event);
        let visible = alphabet.filter(|event| outside(event, 0) || kept.contains(event));
        let certain = alphabet.filter(|event| !events.is_controllable(event) && !outside(event, 1));
        let (product, good) = solved(inside().map(|it| &it.automaton), &certain, limits)?;
        let (abstraction, classes) =
            abstracted(product.automaton(), &good, claimed_classes, &visible, events, limits)?;

        let has_silent_steps = abstraction.alphabet().iter().any(|event| !visible.contains(event));
        let automaton = abstraction.without_idle_events(|event| !problem.is_deferred(event));
        let is_followable =
            inside().all(|it| it.is_followable) && !has_silent_steps && !automaton.has_choices();
        let is_in_order = match enforcer {
            Enforcer::Coordinator(_) => is_followable && !inside().any(Member::is_a_table),
            Enforcer::StateMap => (1..=2).contains(&inputs.len()),
            Enforcer::Guards(_) => {
                automaton.alphabet().is_empty() && !inside().any(Member::is_a_table)
            }
        };
        if !is_in_order {
            return Err(forged("a step is enforced in a way that cannot follow its members"));
        }
        let blocks =
            automaton.alphabet().filter(|event| inside().any(|it| it.blocks.contains(event)));
        let step = Some(Step { inputs, enforcer, product, classes, visible });
        Ok(Member {
            claims,
            blocks: automaton.lacking(&blocks),
            automaton,
            factor: None,
            step,
            is_followable,
            is_top: true,
        })
    }
}

/// The product of `factors`, and its good states: the most from which no `certain` event leads to
/// another state, and among which a marked one can always be reached. The initial state is one.
pub(crate) fn solved<'a>(
    factors: impl Iterator<Item = &'a Automaton>,
    certain: &EventSet,
    limits: Limits<'_>,
) -> Outcome<(Product, FixedBitSet)> {
    let product = ProductBuilder::new(factors).fatal(|event| certain.contains(event));
    let product = product
        .max_states(limits.max_states)
        .cancel(limits.cancel)
        .build()
        .or(Err(Checked::Unfinished))?;
    let automaton = product.automaton();
    let sources = Predecessors::until(automaton, |it| certain.contains(it), limits.cancel)
        .ok_or(Checked::Unfinished)?;
    let mut good: FixedBitSet = automaton.states().map(StateId::index).collect();
    loop {
        let marked =
            good.ones().filter(|&state| automaton.is_marked(StateId::new(state))).collect();
        let mut next = sources
            .reaching(marked, |it| good.contains(it.index()) && !limits.cancel.is_cancelled());
        let (finishing, mut lost) =
            (next.count_ones(..), good.difference(&next).collect::<Vec<_>>());
        while let Some(state) = lost.pop() {
            limits.check()?;
            for source in sources.flagged(StateId::new(state)) {
                lost.extend(next.contains(source.index()).then_some(source.index()));
                next.remove(source.index());
            }
        }
        good = next;
        if good.count_ones(..) == finishing {
            break;
        }
    }
    match automaton.initial().is_some_and(|it| good.contains(it.index())) {
        true => Ok((product, good)),
        false => Err(forged("the members of a step have no supervisor")),
    }
}

/// The abstraction that the `claimed` classes give, if they are an equivalence, and the class of
/// each state of `product`.
fn abstracted(
    product: &Automaton,
    good: &FixedBitSet,
    claimed: &[u32],
    visible: &EventSet,
    events: &Events,
    limits: Limits<'_>,
) -> Outcome<(Automaton, Vec<Option<StateId>>)> {
    if visible.is_empty() {
        // Every good state can reach a marked one, and nothing else can be told of them.
        let mut only = des_core::AutomatonBuilder::new(EventSet::new());
        let class = only.end_state(true);
        let classes =
            product.states().map(|it| good.contains(it.index()).then_some(class)).collect();
        return Ok((only.build(Some(class)), classes));
    }
    // An uncontrollable event into a bad state is uncertain, or its source would be bad too.
    let supervised = product.restrict(|_, it| match good.contains(it.target.index()) {
        true => Fate::Keep,
        false if events.is_controllable(it.event) => Fate::Remove,
        false => Fate::Dump,
    });
    let automaton = supervised.automaton();
    let left = |state: StateId| supervised.of(state).filter(|&it| Some(it) != automaton.dump());
    let misfit = || forged("the classes of a step do not fit its states");
    let (mut classes, mut is_used) =
        (vec![0; automaton.state_count()], vec![false; automaton.state_count()]);
    if !claimed.is_empty() && claimed.len() != product.states().filter_map(left).count() {
        return Err(misfit());
    }
    for (state, &class) in
        product.states().filter_map(left).zip(claimed.iter().chain(std::iter::repeat(&0)))
    {
        classes[state.index()] = class;
        *is_used.get_mut(class as usize).ok_or_else(misfit)? = true;
    }
    if let Some(dump) = automaton.dump() {
        let class = is_used.iter().position(|&it| !it).expect("the other states are fewer");
        (classes[dump.index()], is_used[class]) = (class as u32, true);
    }
    if !is_used.is_sorted_by(|a, b| a >= b) {
        return Err(misfit());
    }
    let abstraction = automaton.merged(&classes, visible, events);
    let partition =
        Partition { automaton, classes: &classes, abstraction: &abstraction, visible, events };
    if !partition.is_an_equivalence(limits)? {
        return Err(forged("a step merges states that behave differently"));
    }
    let class = |state| left(state).map(|it| StateId::new(classes[it.index()] as usize));
    Ok((abstraction, product.states().map(class).collect()))
}
