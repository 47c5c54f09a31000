//! Whether a closed loop allows all that the monolithic supervisor does.

use des_core::{Interpreter, Run, StateId, Transition, Valuation, Valuations, VariableId};

use super::graph::States;
use super::space::{Along, Space, initial_states};
use super::{Explicit, forget_controller, is_added};
use crate::meter::{Bounded, Meter};

impl Explicit<'_> {
    /// A shortest run to [`Goal::Restriction`](des_core::Goal::Restriction). Any controller in
    /// `self.model` must be mute.
    pub(super) fn restriction(&mut self, meter: &mut Meter<'_>) -> Bounded<Option<Run>> {
        if self.restriction.is_none() {
            self.restriction = Some(self.find_restriction(meter)?);
            self.open = None;
        }
        Ok(self.restriction.clone().flatten())
    }

    /// Solves the monolithic problem, and follows its supervisor through the closed loop.
    fn find_restriction(&mut self, meter: &mut Meter<'_>) -> Bounded<Option<Run>> {
        if self.open.is_none() && self.allows_all_that_is_legal(meter)? {
            return Ok(None);
        }
        let open = self.open.get_or_insert_with(|| {
            let mut open = Space::new(self.model, Along::SafeStates, self.options);
            open.spare(self.closed.bytes());
            open
        });
        open.finish(meter)?;
        let winning = winning_states(open, meter)?;
        // The twin of a state of the closed loop is the same state of the model, if that is winning.
        let (mut twins, mut is_twin) = (Vec::new(), States::new());
        let mut valuation = Valuation::first(self.closed.model);
        for state in self.closed.graph.states() {
            meter.poll()?;
            self.closed.valuations.load(state, &mut valuation);
            forget_controller(self.model, &mut valuation);
            let twin = open.valuations.add(&valuation);
            is_twin.resize(open.valuations.count(), false);
            is_twin[twin.index()] = true;
            twins.push((winning.get(twin.index()) == Some(&true)).then_some(twin));
        }
        if !self.model.components().iter().any(|it| is_added(it.role())) {
            self.count = Some(is_twin.iter().filter(|&&it| it).count());
        }
        let (closed, open) = (&self.closed, &*open);

        let mut is_accepted = vec![false; open.graph.len()];
        for twin in closed.starts().filter_map(|it| twins[it.index()]) {
            is_accepted[twin.index()] = true;
        }
        if let Some(lost) = open.starts().find(|it| winning[it.index()] && !is_accepted[it.index()])
        {
            let (of_model, mut start) = (open.valuation(lost), Valuation::first(closed.model));
            self.model.component_ids().for_each(|id| start.set_state(id, of_model.state(id)));
            for id in (0..self.model.exprs().variables().len()).map(VariableId::new) {
                start.set_value(id, of_model.value(id));
            }
            return Ok(Some(Run::new(start, Vec::new())));
        }

        let is_unmarked =
            |state: StateId| closed.marked_by_model[state.index()] && !closed.marked[state.index()];
        let withheld = |state: StateId| {
            let is_missing = |wanted: &&Transition| {
                winning[wanted.target.index()]
                    && closed
                        .graph
                        .row(state)
                        .binary_search_by_key(&wanted.event, |it| it.event)
                        .is_err()
            };
            open.graph.row(twins[state.index()]?).iter().find(is_missing).map(|it| it.event)
        };
        let nearest = |is_end: &dyn Fn(StateId) -> bool| {
            let starts = closed.starts().filter(|it| twins[it.index()].is_some());
            closed.graph.shortest(starts, |it| twins[it.target.index()].is_some(), is_end, meter)
        };
        let unmarked = match closed.graph.states().any(is_unmarked) {
            true => nearest(&is_unmarked)?.map(|path| closed.run(&path, None, false)),
            false => None,
        };
        let disabled = nearest(&|it| withheld(it).is_some())?
            .map(|path| closed.run(&path, withheld(path.end()), false));
        Ok(unmarked.into_iter().chain(disabled).min_by_key(|run| run.events.len()))
    }

    /// The number of states of the monolithic supervisor of the model.
    pub(crate) fn count_supervised(&mut self, meter: &mut Meter<'_>) -> Bounded<usize> {
        let open = self
            .open
            .get_or_insert_with(|| Space::new(self.model, Along::SafeStates, self.options));
        open.finish(meter)?;
        let (mut unseen, mut count) = (winning_states(open, meter)?, 0);
        let mut pending: Vec<_> = open.starts().collect();
        while let Some(state) = pending.pop() {
            meter.poll()?;
            if std::mem::take(&mut unseen[state.index()]) {
                count += 1;
                pending.extend(open.graph.row(state).iter().map(|it| it.target));
            }
        }
        Ok(count)
    }

    /// Whether the controller takes away no start, no step and no marking that the requirements
    /// allow. It then cannot be stricter than the supervisor.
    fn allows_all_that_is_legal(&self, meter: &mut Meter<'_>) -> Bounded<bool> {
        let closed = &self.closed;
        let mut markings = closed.marked_by_model.iter().zip(&closed.marked);
        if closed.restricts || markings.any(|(by_model, marked)| *by_model && !marked) {
            return Ok(false);
        }
        let mut accepted = Valuations::new(self.model);
        for mut start in closed.starts().map(|it| closed.valuation(it)) {
            forget_controller(self.model, &mut start);
            accepted.add(&start);
        }
        let mut interpreter = Interpreter::new(self.model);
        let starts = initial_states(&mut interpreter, self.model, u64::MAX, meter)?;
        let is_lawful = |start: &&Valuation| interpreter.violations_in(start).is_empty();
        Ok(starts.iter().filter(is_lawful).count() == accepted.count())
    }
}

/// The largest set of states that no uncontrollable event leaves, and within which a marked state
/// and each goal can always be reached.
fn winning_states(open: &Space<'_>, meter: &Meter<'_>) -> Bounded<States> {
    let (graph, events) = (&open.graph, open.model.events());
    let by_any = graph.reversed(|_, _| true, meter)?;
    let by_force = graph.reversed(|_, it| !events.is_controllable(it.event), meter)?;
    let mut lost = by_force.reaching(|it| open.violating[it], |_| true, meter)?;
    // It ends when each set of ends in turn has been found reachable from all that is left.
    let (mut settled, set_count) = (0, 1 + open.goals.len());
    for ends in [&open.marked_by_model].into_iter().chain(&open.goals).cycle() {
        let fine = by_any.reaching(|it| ends[it], |it| !lost[it], meter)?;
        if fine.iter().zip(&lost).all(|(fine, lost)| fine != lost) {
            settled += 1;
        } else {
            (lost, settled) = (by_force.reaching(|it| !fine[it], |_| true, meter)?, 0);
        }
        if settled == set_count {
            break;
        }
    }
    Ok(lost.into_iter().map(|it| !it).collect())
}
