//! What a scan may do, by brute force on the library's interpreter. It runs on the whole closed
//! loop, so it sees a requirement that is broken.

use des_core::{Domain, EventId, Interpreter, Model, Role, Step, Valuation};
use des_io::io_table::{Input, IoTable};

use super::{IMPOSSIBLE, OK, OUT_OF_RANGE, UNSETTLED};
use crate::code::script::value_in;

/// The state of the closed loop, and the time that each timer has left.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct World {
    pub(super) state: Valuation,
    pub(super) timers: Vec<Option<i32>>,
}

pub(super) struct Oracle<'a> {
    pub(super) model: &'a Model,
    pub(super) table: &'a IoTable,
    pub(super) interpreter: Interpreter<'a>,
    pub(super) max_events: i32,
}

impl Oracle<'_> {
    /// The world after `event`, if it is enabled with an outcome that `fits`.
    fn after(
        &mut self,
        world: &World,
        event: EventId,
        fits: impl Fn(&Valuation) -> bool,
    ) -> Option<World> {
        let mut step = Step::default();
        self.interpreter.step(&world.state, event, &mut step);
        let state = (0..step.outcomes).find_map(|number| {
            self.interpreter.outcome(&world.state, event, number, &mut step);
            let mut state = world.state.clone();
            step.apply(&mut state);
            (step.is_enabled() && fits(&state)).then_some(state)
        })?;
        assert_eq!(step.violations, [], "{} breaks a requirement", self.model.events().name(event));
        let timers = self.table.timers().iter().zip(&world.timers).map(|(timer, &left)| {
            let stops = timer.cancel.contains(&event) || timer.timeout == event;
            timer.start.contains(&event).then_some(timer.ms).or(left.filter(|_| !stops))
        });
        Some(World { state, timers: timers.collect() })
    }

    /// The value that `reading` gives the variable of `input`, if it is in range.
    pub(super) fn value(&self, input: &Input, reading: i32) -> Option<i32> {
        match self.model.exprs().variable(input.variable?).domain() {
            Domain::Enum(all) => {
                all.get(usize::try_from(reading).ok()?).map(|it| it.index() as i32)
            }
            domain => domain.position(reading).map(|_| reading),
        }
    }

    /// The world after the input at `position` has changed to `reading`, if the plant can do that.
    pub(super) fn after_change(
        &mut self,
        world: &World,
        position: usize,
        reading: i32,
    ) -> Option<World> {
        let (model, table) = (self.model, self.table);
        let input = &table.inputs()[position];
        let Some(variable) = input.variable else {
            let Some(signal) = [input.fall, input.rise][reading as usize] else {
                return Some(world.clone());
            };
            return self
                .after(world, signal.event, |it| value_in(table.exprs(), signal.to, it) == 1);
        };
        let value = self.value(input, reading)?;
        let name = format!("{}={reading}", model.exprs().variable(variable).name());
        if let Some(event) = model.events().find(&name) {
            return self.after(world, event, |_| true);
        }
        let mut world = world.clone();
        world.state.set_value(variable, value);
        let mut of_plant = model.invariants().iter().filter(|it| it.role() == Role::Plant);
        of_plant.all(|it| self.interpreter.holds(it.holds(), &world.state)).then_some(world)
    }

    /// Every world at the end of an order of all `changes` and of the timeouts that can happen.
    fn orders(&mut self, world: &World, changes: &[(usize, i32)], ends: &mut Vec<World>) {
        let mut is_end = changes.is_empty();
        for (at, &(position, reading)) in changes.iter().enumerate() {
            if let Some(next) = self.after_change(world, position, reading) {
                self.orders(&next, &[&changes[..at], &changes[at + 1..]].concat(), ends);
            }
        }
        for (timer, _) in
            self.table.timers().iter().zip(&world.timers).filter(|it| *it.1 == Some(0))
        {
            if let Some(next) = self.after(world, timer.timeout, |_| true) {
                self.orders(&next, changes, ends);
                is_end = false;
            }
        }
        if is_end && !ends.contains(world) {
            ends.push(world.clone());
        }
    }

    /// Fires events in the stated order, round after round.
    fn settle(&mut self, mut world: World) -> (i32, World) {
        let (events, settings) = (self.model.events(), self.table.settings());
        let mut order = [&settings.immediate[..], &settings.order].concat();
        let is_other = |it: &_| !settings.order.contains(it) && !settings.external.contains(it);
        order.extend(events.ids().filter(|&it| events.is_controllable(it)).filter(is_other));
        let mut fired = 0;
        loop {
            let before = fired;
            for &event in &order {
                match self.after(&world, event, |_| true) {
                    Some(_) if fired == self.max_events => return (UNSETTLED, world),
                    Some(next) => (world, fired) = (next, fired + 1),
                    None => {}
                }
            }
            if fired == before {
                return (OK, world);
            }
        }
    }

    /// Each way in which a scan may end, or the outcomes with which it may stop.
    pub(super) fn scan(
        &mut self,
        mut world: World,
        changes: &[(usize, i32)],
        elapsed: i32,
    ) -> Result<Vec<(i32, World)>, &'static [i32]> {
        world.timers.iter_mut().flatten().for_each(|left| *left = (*left - elapsed).max(0));
        let inputs = changes.iter().map(|&(at, reading)| (&self.table.inputs()[at], reading));
        if inputs.filter(|it| it.0.variable.is_some()).any(|it| self.value(it.0, it.1).is_none()) {
            return Err(if changes.len() == 1 {
                &[OUT_OF_RANGE]
            } else {
                &[OUT_OF_RANGE, IMPOSSIBLE]
            });
        }
        let mut ends = Vec::new();
        self.orders(&world, changes, &mut ends);
        match ends.is_empty() {
            true => Err(&[IMPOSSIBLE]),
            false => Ok(ends.into_iter().map(|end| self.settle(end)).collect()),
        }
    }
}
