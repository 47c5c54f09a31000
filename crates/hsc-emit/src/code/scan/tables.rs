//! The tables, sizes and comments of a scan that both languages share.

use des_core::{Domain, ExprId};
use des_io::io_table::Signal;

use super::Scan;
use super::plan::{Plan, Source, facts};
use crate::code::names::scope;
use crate::code::syntax::{Addition, Parts, harmless, list};
use crate::code::tables::{Table, offsets};

/// What a search for an order may cost beyond the tries that need no going back. It is enough to
/// try every order of six changes.
const SPARE_TRIES: usize = 20_000;

impl Scan {
    /// What every language needs, and its own `template` and `parts`.
    pub(super) fn addition(&self, template: &'static str, parts: Parts) -> Addition {
        let plan = &self.plan;
        let (sources, inputs) = (plan.sources.len(), plan.inputs().count());
        let largest_group = plan.groups.iter().map(Vec::len).max().unwrap_or(1);
        let sizes = [
            ("source count", sources.max(1)),
            ("last source", sources.saturating_sub(1)),
            ("input count", inputs),
            ("group count", plan.groups.len()),
            ("largest group", largest_group),
            ("last member", largest_group - 1),
            ("order count", plan.order.len()),
            ("max tries", plan.max_tries.map_or_else(|| max_tries(plan), |it| it as usize)),
            ("max events", self.max_events() as usize),
        ];
        let bound = match self.always_settles() {
            true => "The model never needs more events.",
            false => "The model may need more events.",
        };
        let name = |&number: &usize| plan.program.model.events().name(plan.program.events[number]);
        let order = list("       ", plan.order.iter().map(|it| harmless(name(it))));
        let parts = (sizes.map(|(name, size)| (name, size.to_string())).into_iter())
            .chain([("bound", bound.to_owned()), ("order", order)])
            .chain(parts);
        let flags = vec![("timers", sources > inputs), ("ports", inputs + plan.outputs.len() > 0)];
        Addition { template, flags, tables: tables(plan), parts: parts.collect() }
    }
}

impl Plan {
    /// The variable part of the identifier of each source.
    pub(super) fn source_names(&self) -> Vec<String> {
        scope().assign_all(self.sources.iter().map(|it| &it.name))
    }

    /// If `source` sets a variable of an enumeration: its literals with their numbers in the code.
    /// The input gives the position of one.
    pub(super) fn literals(&self, source: &Source) -> Option<Vec<(&str, usize)>> {
        let exprs = &self.program.exprs;
        let Domain::Enum(symbols) = exprs.variable(source.variable?).domain() else { return None };
        Some(symbols.iter().map(|&it| (exprs.symbol_name(it), it.index())).collect())
    }
}

/// The tries that a full search takes at worst, if they are few. Otherwise those that a search
/// takes which never goes back, and some to spare.
fn max_tries(plan: &Plan) -> usize {
    let (mut straight, mut full) = (0_usize, 0_usize);
    for count in plan.groups.iter().map(Vec::len) {
        let one_way = count * (count + 1) / 2;
        // Each start of an order is tried once, and going back from it repeats the ones before.
        let starts =
            (1..=count).fold(0_usize, |below, left| left.saturating_mul(below.saturating_add(1)));
        let restarts = if count > 1 { count.saturating_mul(one_way) } else { 0 };
        straight += one_way;
        full = full.saturating_add(starts.saturating_mul(count)).saturating_add(restarts);
    }
    full.min(straight + SPARE_TRIES).min(i32::MAX as usize)
}

fn tables(plan: &Plan) -> Vec<Table> {
    let program = &plan.program;
    let or_none = |number: Option<usize>| number.map_or(-1, |it| it as i64);
    let variables = plan.sources.iter().map(|it| or_none(it.variable.map(|it| it.index())));
    let levels = plan.sources.iter().map(|it| program.terms.root(it.initial));
    // With no source, the arrays still have the length that they would have for one.
    let mut signals: Vec<Option<Signal>> = plan.sources.iter().flat_map(|it| it.signals).collect();
    signals.resize(signals.len().max(2), None);
    let events = signals.iter().map(|it| or_none(it.and_then(|it| program.number(it.event))));
    let told =
        |signal: &Option<Signal>| facts(&program.exprs, signal.map_or(ExprId::TRUE, |it| it.to));
    let told: Vec<_> = signals.iter().map(told).collect();
    let slots = told.iter().flatten().map(|it| program.slot_number(it.0));
    let values = told.iter().flatten().map(|it| it.1.into());
    let first_member = offsets(plan.groups.iter().map(Vec::len));
    let watchers = watchers(plan);
    let first_watcher = offsets(watchers.iter().map(Vec::len));
    let watchers = watchers.iter().flatten().copied();
    vec![
        Table::signed("sourceVariable", "By source: its variable, or -1.", variables),
        Table::new("initialLevel", "By source: the term with its reading at the start.", levels),
        Table::signed("signalEvent", "By signal: its event, or -1.", events),
        Table::new(
            "firstFact",
            "By signal: where its facts start.",
            offsets(told.iter().map(Vec::len)),
        ),
        Table::new("factSlot", "By fact: the slot that it tells of.", slots),
        Table::signed("factValue", "By fact: the value of that slot after the event.", values),
        Table::new("firstMember", "By group: where its members start.", first_member),
        Table::new("members", "The sources of each group.", plan.groups.iter().flatten().copied()),
        Table::new("firingOrder", "The events that a scan goes round.", plan.order.iter().copied()),
        Table::new("firstWatcher", "By node: where its watchers start.", first_watcher),
        Table::new("watchers", "The events that a change of each node may enable.", watchers),
    ]
}

/// For each node, the events of the firing order that read it to tell whether they are enabled.
fn watchers(plan: &Plan) -> Vec<Vec<usize>> {
    let program = &plan.program;
    let mut is_fired = vec![false; program.events.len()];
    plan.order.iter().for_each(|&event| is_fired[event] = true);
    let mut watchers = vec![Vec::new(); program.slot_count() + program.terms.exprs().len()];
    let conditions = [&program.plant_conditions, &program.controller_conditions];
    let needs = (conditions.into_iter().flat_map(|it| it.iter().copied().enumerate()))
        .chain(program.all_edges().map(|edge| (edge.event, edge.guard)));
    for (event, expr) in needs.filter(|it| is_fired[it.0] && it.1 != ExprId::TRUE) {
        watchers[program.term_number(expr)].push(event);
    }
    for &event in &plan.order {
        program.users[event].iter().for_each(|automaton| watchers[automaton.index()].push(event));
    }
    for events in &mut watchers {
        events.sort_unstable();
        events.dedup();
    }
    watchers
}
