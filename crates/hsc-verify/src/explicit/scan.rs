//! The checks of a [scan](crate::scan), state by state.

use des_core::{Run, StateId, Transition, Valuations};
use des_symbolic::Response;

use super::graph::{Graph, Path};
use super::{Explicit, forget_controller};
use crate::meter::{Bounded, Meter};

impl Explicit<'_> {
    fn is_command(&self, step: Transition) -> bool {
        self.model.events().is_controllable(step.event)
    }

    /// The controllable moves from `state`.
    fn commands(&self, state: StateId) -> impl Iterator<Item = Transition> {
        self.graph().row(state).iter().copied().filter(|&it| self.is_command(it))
    }

    fn graph(&self) -> &Graph {
        &self.closed.graph
    }

    /// The states from which controllable events cannot go on for ever, each after all that they
    /// lead to.
    fn settling_order(&self, meter: &Meter<'_>) -> Bounded<Vec<StateId>> {
        let reversed = self.graph().reversed(|_, it| self.is_command(it), meter)?;
        let mut open: Vec<_> = self.graph().states().map(|it| self.commands(it).count()).collect();
        let mut order: Vec<_> = self.graph().states().filter(|it| open[it.index()] == 0).collect();
        let mut at = 0;
        while let Some(&state) = order.get(at) {
            meter.poll()?;
            at += 1;
            for &source in reversed.sources(state.index()) {
                open[source.index()] -= 1;
                order.extend((open[source.index()] == 0).then_some(source));
            }
        }
        Ok(order)
    }

    pub(crate) fn response(&mut self, meter: &mut Meter<'_>) -> Bounded<Response> {
        self.explore(meter)?;
        let mut longest: Vec<Option<u32>> = vec![None; self.graph().len()];
        for state in self.settling_order(meter)? {
            meter.poll()?;
            let after = self.commands(state).filter_map(|it| longest[it.target.index()]).max();
            longest[state.index()] = Some(after.map_or(0, |it| it + 1));
        }
        let is_endless = |state: StateId| longest[state.index()].is_none();
        let Some(mut state) = self.graph().states().find(|&it| is_endless(it)) else {
            return Ok(Response::Bounded(longest.into_iter().flatten().max().unwrap_or(0).into()));
        };
        // Stay among the endless states until one comes again: it lies on a cycle.
        let mut seen = vec![false; longest.len()];
        while !std::mem::replace(&mut seen[state.index()], true) {
            state = self
                .commands(state)
                .find(|it| is_endless(it.target))
                .expect("it is endless")
                .target;
        }
        let back = |from| self.commands(from).find(|it| it.target == state);
        let round = self.commanded(state, |it| back(it).is_some(), meter)?;
        let mut path = self.path_to(state, meter)?;
        path.moves.extend(round.moves.iter().copied().chain(back(round.end())));
        Ok(Response::Endless {
            run: self.closed.run(&path, None, false),
            cycle: round.moves.len() + 1,
        })
    }

    /// Two runs that part at a state, and come to rest in different states. The response must be
    /// bounded.
    pub(crate) fn divergence(&mut self, meter: &mut Meter<'_>) -> Bounded<Option<[Run; 2]>> {
        self.explore(meter)?;
        // For each state, two numbers of states in which it may come to rest: the least and the greatest.
        let mut rests = vec![[StateId::new(0); 2]; self.graph().len()];
        let mut distinct = Valuations::new(self.model);
        for state in self.settling_order(meter)? {
            meter.poll()?;
            let ahead = self.commands(state).map(|it| rests[it.target.index()]);
            let span = ahead.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            rests[state.index()] = span.unwrap_or_else(|| {
                let mut valuation = self.closed.valuation(state);
                forget_controller(self.model, &mut valuation);
                [distinct.add(&valuation); 2]
            });
        }
        let is_fork = |it: &StateId| rests[it.index()][0] != rests[it.index()][1];
        let Some(fork) = self.graph().states().find(is_fork) else { return Ok(None) };
        let [first, second] = rests[fork.index()].map(|rest| {
            let is_end = |it| self.commands(it).next().is_none() && rests[it.index()][0] == rest;
            let mut path = self.path_to(fork, meter)?;
            path.moves.extend(self.commanded(fork, is_end, meter)?.moves);
            Ok(self.closed.run(&path, None, false))
        });
        Ok(Some([first?, second?]))
    }

    /// A shortest run to a state from which a controller that acts at once cannot come to rest in a
    /// marked state.
    pub(crate) fn blocking_under_control(&mut self, meter: &mut Meter<'_>) -> Bounded<Option<Run>> {
        self.explore(meter)?;
        let rests: Vec<_> =
            self.graph().states().map(|it| self.commands(it).next().is_none()).collect();
        let reversed =
            self.graph().reversed(|from, it| rests[from.index()] || self.is_command(it), meter)?;
        let fine = reversed.reaching(|it| rests[it] && self.closed.marked[it], |_| true, meter)?;
        let Some(state) = self.graph().states().find(|it| !fine[it.index()]) else {
            return Ok(None);
        };
        Ok(Some(self.closed.run(&self.path_to(state, meter)?, None, false)))
    }

    /// A shortest path of controllable events from `start` to a state that `is_end`. One exists.
    fn commanded(
        &self,
        start: StateId,
        is_end: impl Fn(StateId) -> bool,
        meter: &Meter<'_>,
    ) -> Bounded<Path> {
        let path = self.graph().shortest([start], |it| self.is_command(it), is_end, meter)?;
        Ok(path.expect("the caller knows of such a path"))
    }
}
