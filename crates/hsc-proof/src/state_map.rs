//! State maps, and the guards that say them.
//!
//! A state map is a tree of tables. A leaf gives each state of an automaton a small number, its
//! *value*. A table gives each pair of values of its two inputs a value of its own, or calls the
//! pair *bad*. The controller disables an event if some table would say "bad" afterwards.
//!
//! Written out for each event, that would repeat all the tables above it. But an event that a table
//! hides changes only that table's value. So each table gets, once, the predicates "if my value
//! became k, a table above would say bad", and the guards stay linear in the size of the map.

use std::collections::BTreeMap;

use des_core::{
    Automaton, ComponentId, EventId, EventSet, Events, ExprId, Exprs, Product, StateId,
};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// The outcome of a bad pair.
const BAD: u32 = u32::MAX;

/// The values of the two inputs, and the outcome. A step on one member has 0 for the second.
type Entry = [u32; 3];

/// For each state of a member its value, unless that never matters. An empty list means all 0.
pub type Values = [Option<u32>];

/// A step, as far as the closed loop uses it.
#[derive(Clone, Copy, Debug)]
pub struct UsedStep<'a> {
    /// The product of its inputs.
    pub product: &'a Product,
    /// For each state of the product its class, or `None` if it is bad.
    pub classes: &'a [Option<StateId>],
    /// The states of the product that the closed loop may reach.
    pub live: &'a FixedBitSet,
    /// The events that the step does not hide.
    pub visible: &'a EventSet,
}

impl UsedStep<'_> {
    /// Each live state, and each controllable transition from one that does not lead to the dump
    /// state, as its source, its event and its target. A state is its own source, with no event.
    pub fn cases<'s>(
        &'s self,
        events: &'s Events,
    ) -> impl Iterator<Item = (StateId, Option<EventId>, StateId)> + 's {
        let automaton = self.product.automaton();
        self.live.ones().map(StateId::new).flat_map(move |state| {
            let moves = (automaton.transitions(state).iter())
                .filter(move |it| {
                    events.is_controllable(it.event) && Some(it.target) != automaton.dump()
                })
                .map(move |it| (state, Some(it.event), it.target));
            std::iter::once((state, None, state)).chain(moves)
        })
    }
}

/// The values do not tell apart what a step needs to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooCoarse;

/// A state map under construction, from the leaves up.
#[derive(Debug)]
pub struct StateMap<'a> {
    events: &'a Events,
    nodes: Vec<Node<'a>>,
    /// For each event, predicates of which any one disables it.
    refusals: BTreeMap<EventId, Vec<ExprId>>,
}

/// A leaf or a table. A *case list* has one predicate for each value.
#[derive(Debug, Default)]
struct Node<'a> {
    values: &'a Values,
    /// The case list of its value now.
    now: Vec<ExprId>,
    /// For each visible controllable event that can change its value, the case list afterwards.
    after: BTreeMap<EventId, Vec<ExprId>>,
    /// The same for the events that it hides.
    hidden: Vec<(EventId, Vec<ExprId>)>,
    /// Whether it or a table below it hides such an event.
    hides_a_change: bool,
    inputs: Vec<usize>,
    entries: Vec<Entry>,
}

fn value(values: &Values, state: StateId) -> Option<u32> {
    if values.is_empty() { Some(0) } else { values.get(state.index()).copied().flatten() }
}

fn count(values: &Values) -> usize {
    values.iter().flatten().max().map_or(1, |&largest| largest as usize + 1)
}

impl<'a> StateMap<'a> {
    /// A map with no leaf yet.
    pub fn new(events: &'a Events) -> Self {
        Self { events, nodes: Vec::new(), refusals: BTreeMap::new() }
    }

    /// Whether the guards must read the state of a leaf with these `values`.
    pub fn reads(&self, automaton: &Automaton, values: &Values) -> bool {
        let mut transitions = automaton.states().flat_map(|state| automaton.transitions(state));
        count(values) > 1
            || transitions.any(|it| {
                Some(it.target) == automaton.dump() && self.events.is_controllable(it.event)
            })
    }

    /// Adds a leaf, and gives its number. If guards [read](Self::reads) it, `component` is always
    /// in the same state as `automaton`.
    ///
    /// # Errors
    /// If guards read it, and there is no component.
    pub fn add_leaf(
        &mut self,
        automaton: &Automaton,
        values: &'a Values,
        component: Option<ComponentId>,
        exprs: &mut Exprs,
    ) -> Result<usize, TooCoarse> {
        let mut node = Node { values, now: vec![ExprId::TRUE], ..Node::default() };
        if self.reads(automaton, values) {
            let component = component.ok_or(TooCoarse)?;
            let (mut is_in, mut now) = (Vec::new(), Vec::new());
            let mut moves: BTreeMap<_, (Vec<_>, bool)> = BTreeMap::new();
            for state in automaton.states().filter(|&it| Some(it) != automaton.dump()) {
                let Some(before) = value(values, state) else { continue };
                let row = is_in.len() as u32;
                is_in.push(exprs.in_state(component, state));
                now.push([row, 0, before]);
                for it in automaton
                    .transitions(state)
                    .iter()
                    .filter(|it| self.events.is_controllable(it.event))
                {
                    let is_bad = Some(it.target) == automaton.dump();
                    if let Some(after) = if is_bad { Some(BAD) } else { value(values, it.target) } {
                        let (entries, changes) = moves.entry(it.event).or_default();
                        entries.push([row, 0, after]);
                        *changes |= !is_bad && after != before;
                    }
                }
            }
            let inputs = [&is_in[..], &[ExprId::TRUE]];
            node.now = case_list(&now, inputs, count(values), exprs);
            for (event, (entries, changes)) in moves {
                self.refuse_bad(event, &entries, inputs, exprs);
                node.after.extend(
                    changes.then(|| (event, case_list(&entries, inputs, count(values), exprs))),
                );
            }
        }
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Adds the table of a step on one or two earlier leaves or tables, and gives its number.
    /// `values` are those of its classes.
    ///
    /// # Errors
    /// If the values of the inputs do not settle the outcome.
    pub fn add_table(
        &mut self,
        inputs: &[usize],
        step: UsedStep<'_>,
        values: &'a Values,
        exprs: &mut Exprs,
    ) -> Result<usize, TooCoarse> {
        let outcome =
            |state: StateId| step.classes[state.index()].map_or(Some(BAD), |it| value(values, it));
        let input = |state, at: usize| match inputs.get(at) {
            Some(&node) => value(self.nodes[node].values, step.product.factor_state(state, at)),
            None => Some(0),
        };
        let (mut table, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut by_event: BTreeMap<_, Vec<Entry>> = BTreeMap::new();
        let mut changing = FxHashSet::default();
        for (source, event, target) in step.cases(self.events) {
            let before = outcome(source).ok_or(TooCoarse)?;
            let Some(after) = outcome(target) else { continue };
            let (left, right) = input(target, 0).zip(input(target, 1)).ok_or(TooCoarse)?;
            if *table.entry((left, right)).or_insert(after) != after {
                return Err(TooCoarse);
            } else if seen.insert((event, left, right)) {
                by_event.entry(event).or_default().push([left, right, after]);
            }
            if after != before && after != BAD {
                changing.insert(event);
            }
        }
        let mut entries: Vec<_> = table.into_iter().map(|((a, b), it)| [a, b, it]).collect();
        entries.sort_unstable();
        let hides_a_change = inputs.iter().any(|&it| self.nodes[it].hides_a_change);
        let mut node =
            Node { values, inputs: inputs.to_vec(), entries, hides_a_change, ..Node::default() };
        node.now = vec![ExprId::TRUE; count(values)];
        for (event, mut entries) in by_event {
            entries.sort_unstable();
            let mut moves_an_input = false;
            let lists = [0, 1].map(|at| match inputs.get(at).map(|&it| &mut self.nodes[it]) {
                None => vec![ExprId::TRUE],
                Some(input) => match event.and_then(|event| input.after.remove(&event)) {
                    Some(after) => {
                        moves_an_input = true;
                        after
                    }
                    None => input.now.clone(),
                },
            });
            let lists = [&lists[0][..], &lists[1][..]];
            match event {
                None => node.now = case_list(&entries, lists, count(values), exprs),
                Some(event) if moves_an_input => {
                    self.refuse_bad(event, &entries, lists, exprs);
                    if changing.contains(&Some(event)) {
                        let after = case_list(&entries, lists, count(values), exprs);
                        match step.visible.contains(event) {
                            true => _ = node.after.insert(event, after),
                            false => node.hidden.push((event, after)),
                        }
                    }
                }
                // It is silent in an input, and was dealt with there; or it changes nothing.
                Some(_) => {}
            }
        }
        node.hides_a_change |= !node.hidden.is_empty();
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    fn refuse_bad(
        &mut self,
        event: EventId,
        entries: &[Entry],
        inputs: [&[ExprId]; 2],
        exprs: &mut Exprs,
    ) {
        if entries.iter().any(|it| it[2] == BAD) {
            let verdicts: Vec<_> =
                entries.iter().map(|&[a, b, it]| [a, b, (it == BAD).into()]).collect();
            let refusal = predicates(&verdicts, inputs, 2, exprs)[1];
            self.refusals.entry(event).or_default().push(refusal);
        }
    }

    /// The guard of each event that needs one, ascending by event.
    pub fn guards(mut self, exprs: &mut Exprs) -> Vec<(EventId, ExprId)> {
        // For each node and value: whether a table above would say "bad" if the node took it.
        let mut harms: Vec<_> =
            self.nodes.iter().map(|it| vec![ExprId::FALSE; count(it.values)]).collect();
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let harm = std::mem::take(&mut harms[at]);
            for (event, after) in &node.hidden {
                let cases = after.iter().copied().zip(harm.iter().copied());
                let refusal = choice(cases.collect(), exprs);
                self.refusals.entry(*event).or_default().push(refusal);
            }
            for (side, &input) in
                node.inputs.iter().enumerate().filter(|it| self.nodes[*it.1].hides_a_change)
            {
                let other = node
                    .inputs
                    .get(1 - side)
                    .map_or(&[ExprId::TRUE][..], |&it| &self.nodes[it].now);
                let mut cases = vec![Vec::new(); harms[input].len()];
                for entry in &node.entries {
                    let harm = if entry[2] == BAD { ExprId::TRUE } else { harm[entry[2] as usize] };
                    cases[entry[side] as usize].push((other[entry[1 - side] as usize], harm));
                }
                harms[input] = cases.into_iter().map(|cases| choice(cases, exprs)).collect();
            }
        }
        let guard = |(event, refusals): (_, Vec<_>)| {
            let refusal = exprs.or(refusals);
            (refusal != ExprId::FALSE).then(|| (event, exprs.not(refusal)))
        };
        self.refusals.into_iter().filter_map(guard).collect()
    }
}

/// The case list of the outcomes of the sorted `entries`. It may say anything for a bad pair.
fn case_list(
    entries: &[Entry],
    inputs: [&[ExprId]; 2],
    count: usize,
    exprs: &mut Exprs,
) -> Vec<ExprId> {
    let good: Vec<_> = entries.iter().copied().filter(|it| it[2] != BAD).collect();
    predicates(&good, inputs, count, exprs)
}

/// For each of `count` outcomes, a predicate that holds where the `inputs` have the values of one
/// of its `entries`, and fails at those of the others.
fn predicates(
    entries: &[Entry],
    [left, right]: [&[ExprId]; 2],
    count: usize,
    exprs: &mut Exprs,
) -> Vec<ExprId> {
    let mut cases = vec![Vec::new(); count];
    for row in entries.chunk_by(|a, b| a[0] == b[0]) {
        let mut row = row.to_vec();
        row.sort_by_key(|it| it[2]);
        for same in row.chunk_by(|a, b| a[2] == b[2]) {
            let columns = match same.len() == row.len() {
                true => ExprId::TRUE,
                false => exprs.or(same.iter().map(|it| right[it[1] as usize])),
            };
            cases[same[0][2] as usize].push((left[same[0][0] as usize], columns));
        }
    }
    let row_count = entries.chunk_by(|a, b| a[0] == b[0]).count();
    let predicate = |mut cases: Vec<_>| {
        // The rows without this outcome count too, or `choice` would take the others for all.
        cases.extend((cases.len() < row_count).then_some((ExprId::TRUE, ExprId::FALSE)));
        choice(cases, exprs)
    };
    cases.into_iter().map(predicate).collect()
}

/// The second predicate of the one of `cases` whose first holds. The order of the operands follows
/// that of the cases and never that of ids, so the same map gives the same guards in any pool.
fn choice(cases: Vec<(ExprId, ExprId)>, exprs: &mut Exprs) -> ExprId {
    let (mut groups, mut positions) = (Vec::new(), FxHashMap::default());
    for (test, result) in cases.into_iter().filter(|it| it.0 != ExprId::FALSE) {
        let position = *positions.entry(result).or_insert(groups.len());
        if position == groups.len() {
            groups.push((Vec::new(), result));
        }
        groups[position].0.push(test);
    }
    if let [(_, only)] = groups[..] {
        return only;
    }
    let terms: Vec<_> = (groups.into_iter().filter(|it| it.1 != ExprId::FALSE))
        .map(|(tests, result)| {
            let test = exprs.or(tests);
            exprs.and([test, result])
        })
        .collect();
    exprs.or(terms)
}
