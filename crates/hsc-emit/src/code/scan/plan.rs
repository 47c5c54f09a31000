//! An I/O table in terms of the deployed closed loop.

use des_core::{
    Comparison, ComponentBuilder, ComponentId, Domain, EventSet, ExprId, Exprs, Importer,
    Interpreter, Model, ModelBuilder, Node, Role, Update, VariableId,
};
use des_io::io_table::{Fact, IoTable, Port, Signal, Timer};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ScanError;
use super::groups::groups;
use super::levels::Levels;
use crate::code::program::{Program, ScanNeeds, Slot};
use crate::code::start::MAX_ATTEMPTS;

pub(super) struct Plan {
    pub(super) program: Program,
    /// The inputs, followed by the timers.
    pub(super) sources: Vec<Source>,
    /// The positions of the sources, in groups that cannot affect each other.
    pub(super) groups: Vec<Vec<usize>>,
    pub(super) outputs: Vec<Drive>,
    /// The numbers of the events that a scan goes round.
    pub(super) order: Vec<usize>,
    /// Whether uncontrollable events are among them.
    pub(super) has_immediate: bool,
    /// Where the table says that the plant starts.
    pub(super) start: Vec<(Slot, i32)>,
    /// Whether it is certain that the controller accepts no such start.
    pub(super) is_start_refused: bool,
    pub(super) max_events: Option<i32>,
    pub(super) max_tries: Option<i32>,
}

/// An input or a timer.
pub(super) struct Source {
    pub(super) name: String,
    /// `None` for a timer.
    pub(super) port: Option<Port>,
    /// The variable that the input sets, or that holds the time that the timer has left.
    pub(super) variable: Option<VariableId>,
    /// What has happened when its reading turns 0, and when it turns 1.
    pub(super) signals: [Option<Signal>; 2],
    /// Its reading in the initial state: a boolean, or -1 if the first scan is to tell.
    pub(super) initial: ExprId,
}

/// An output.
pub(super) struct Drive {
    pub(super) port: Port,
    pub(super) value: ExprId,
    pub(super) safe: i32,
}

impl Plan {
    pub(super) fn new(closed_loop: &Model, table: &IoTable) -> Result<Self, ScanError> {
        let deployed = deploy(closed_loop, table)?;
        let mut model = ModelBuilder::from(deployed.clone());
        let mut importer = Importer::new(table.exprs(), new_ids(closed_loop, &deployed));
        let mut import = |expr, model: &mut ModelBuilder| importer.expr(expr, model.exprs_mut());
        let levels = Levels::new(&deployed, model.exprs_mut());

        let mut sources = Vec::new();
        for input in table.inputs() {
            let signals = [input.fall, input.rise].map(|signal| {
                let mut signal = signal?;
                signal.to = import(signal.to, &mut model);
                Some(signal)
            });
            let initial = match input.initial {
                Some(initial) => import(initial, &mut model),
                None => levels.initial(signals.map(|it| it.map(|it| it.event)), model.exprs_mut()),
            };
            let name = |id| table.exprs().variable(id).name();
            let variable = input.variable.map(|id| model.exprs().find_variable(name(id)));
            let variable = variable.map(|it| it.ok_or(ScanError::OtherModel)).transpose()?;
            let (name, port) = (input.port.name.clone(), Some(input.port.clone()));
            sources.push(Source { name, port, variable, signals, initial });
        }
        let mut clocks = Clocks::new(&deployed);
        sources.extend(table.timers().iter().map(|it| clocks.add(it, &levels, &mut model)));
        let outputs: Vec<_> = (table.outputs().iter())
            .map(|it| Drive {
                port: it.port.clone(),
                value: import(it.value, &mut model),
                safe: it.safe,
            })
            .collect();
        let settings = table.settings();
        let start = import(settings.start.unwrap_or(ExprId::TRUE), &mut model);

        let levels = sources.iter().map(|it| (it.initial, format!("{} at the start", it.name)));
        let values = outputs.iter().map(|it| (it.value, format!("the output {}", it.port.name)));
        let variables: Vec<_> = sources.iter().filter_map(|it| it.variable).collect();
        let needs =
            ScanNeeds { terms: levels.chain(values).collect(), variables: variables.clone() };
        let program = Program::new(model.build()?, Some(needs));
        if let Some(&id) =
            variables.iter().find(|it| program.inputs.settings()[it.index()].is_none())
        {
            return Err(ScanError::FollowedInput(program.exprs.variable(id).name().to_owned()));
        }
        Ok(Self {
            groups: groups(&program, &sources),
            order: order(&program, table),
            has_immediate: !settings.immediate.is_empty(),
            start: facts(&program.exprs, start),
            is_start_refused: start != ExprId::TRUE && is_refused(&program.model, start)?,
            max_events: settings.max_events,
            max_tries: settings.max_tries,
            program,
            sources,
            outputs,
        })
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = (&Source, &Port)> {
        self.sources.iter().map_while(|it| Some((it, it.port.as_ref()?)))
    }

    /// The names of the events that a scan causes, that may have several outcomes, and that come
    /// with no word of which.
    pub(super) fn events_with_untold_outcomes(&self) -> Vec<&str> {
        let program = &self.program;
        let signals = self.sources.iter().flat_map(|it| it.signals).flatten();
        let untold: EventSet = (signals.filter(|it| it.to == ExprId::TRUE).map(|it| it.event))
            .chain(self.order.iter().map(|&number| program.events[number]))
            .collect();
        let events = program.with_outcomes.iter().filter(|&&it| untold.contains(it));
        events.map(|&it| program.model.events().name(it)).collect()
    }
}

/// The slots and values of a predicate that the table has checked to be facts.
pub(super) fn facts(exprs: &Exprs, predicate: ExprId) -> Vec<(Slot, i32)> {
    let facts = Fact::all_in(exprs, predicate).expect("the table has checked it");
    let pair = |fact| match fact {
        Fact::State(automaton, state) => (Slot::Automaton(automaton), state.index() as i32),
        Fact::Value(variable, value) => (Slot::Variable(variable), value),
    };
    facts.into_iter().map(pair).collect()
}

/// Whether `deployed` surely has no initial state in which `start` holds and the controller runs.
fn is_refused(deployed: &Model, start: ExprId) -> Result<bool, ScanError> {
    let mut narrowed = ModelBuilder::from(deployed.clone());
    narrowed.add_initial_predicate(start);
    narrowed.add_initial_predicate(deployed.controller_initial());
    let starts = Interpreter::new(&narrowed.build()?).initial_states(1, MAX_ATTEMPTS);
    Ok(starts.is_ok_and(|it| it.is_empty()))
}

/// The deployed part of `closed_loop`, with every specification that `table` reads.
fn deploy(closed_loop: &Model, table: &IoTable) -> Result<Model, ScanError> {
    if !table.is_for(closed_loop) {
        return Err(ScanError::OtherModel);
    }
    let signals = table.inputs().iter().flat_map(|it| [it.rise, it.fall]).flatten();
    let roots = (signals.map(|it| it.to))
        .chain(table.inputs().iter().filter_map(|it| it.initial))
        .chain(table.outputs().iter().map(|it| it.value))
        .chain(table.settings().start);
    let mut model = ModelBuilder::from(closed_loop.clone());
    let same_ids = closed_loop.component_ids().map(|id| (id, id));
    let mut importer = Importer::new(table.exprs(), same_ids);
    for root in roots {
        // Deploying keeps whatever a marking reads, and the code has no other use for markings.
        let read = importer.expr(root, model.exprs_mut());
        let is_itself = model.exprs_mut().add(Node::Compare(Comparison::Equal, read, read));
        model.add_marked_predicate(is_itself.expect("both sides have one type"));
    }
    Ok(model.build()?.deployed())
}

/// The id in `deployed` of each automaton of the model that is there.
fn new_ids(closed_loop: &Model, deployed: &Model) -> Vec<(ComponentId, ComponentId)> {
    let mut by_name = FxHashMap::default();
    for id in deployed.component_ids() {
        // A supervisor bears the name of its specification, which comes first.
        by_name.entry(deployed.component(id).name()).or_insert(id);
    }
    let new_id = |id| Some((id, *by_name.get(closed_loop.component(id).name())?));
    closed_loop.component_ids().filter_map(new_id).collect()
}

/// The immediate events, then those that the table puts first, then the other controllable ones.
fn order(program: &Program, table: &IoTable) -> Vec<usize> {
    let (events, settings) = (program.model.events(), table.settings());
    let mut seen: FxHashSet<_> = settings.external.iter().copied().collect();
    (settings.immediate.iter().chain(&settings.order).copied())
        .chain(events.ids().filter(|&it| events.is_controllable(it)))
        .filter(|&event| seen.insert(event))
        .filter_map(|event| program.number(event))
        .collect()
}

/// Makes each timer an observer with a variable for the time that is left. Starting and cancelling
/// are then updates like any other, and are undone with the rest when a scan tries another order.
struct Clocks {
    /// An event that no automaton has cannot happen, and an observer must not change that.
    used: EventSet,
    names: FxHashSet<String>,
}

impl Clocks {
    fn new(model: &Model) -> Self {
        let automata = model.components().iter();
        let variables = model.exprs().variables().iter().map(|it| it.name());
        Self {
            used: automata.clone().flat_map(|it| it.alphabet()).collect(),
            names: automata.map(|it| it.name()).chain(variables).map(str::to_owned).collect(),
        }
    }

    fn add(&mut self, timer: &Timer, levels: &Levels<'_>, model: &mut ModelBuilder) -> Source {
        let mut name = format!("{} (timer)", timer.name);
        while !self.names.insert(name.clone()) {
            name.push('\'');
        }
        let initial = if levels.comes_first(timer.timeout, &timer.start) { timer.ms } else { -1 };
        let variable = model.exprs_mut().declare(&name, Domain::Int(-1, timer.ms), Some(initial));
        let variable = variable.expect("the name is new and the value in range");
        let mut clock = ComponentBuilder::new(&name, Role::Observer);
        let state = clock.state("0");
        clock.set_initial(state, true);
        let events: EventSet =
            timer.start.iter().chain(&timer.cancel).copied().chain([timer.timeout]).collect();
        for event in events.iter().filter(|&it| self.used.contains(it)) {
            let left = if timer.start.contains(&event) { timer.ms } else { -1 };
            let value = model.exprs_mut().literal(variable, left);
            clock.guarded_edge(state, event, state, ExprId::TRUE, vec![Update { variable, value }]);
        }
        model.add_component(clock.build());
        let signals = [None, Some(Signal::of(timer.timeout))];
        let (name, variable) = (timer.name.clone(), Some(variable));
        Source { name, port: None, variable, signals, initial: ExprId::FALSE }
    }
}
