//! What a controller does that fires controllable events, its *commands*, until none is enabled.
//! A state where none is enabled is *at rest*.

use std::cell::OnceCell;
use std::cmp::Reverse;

use des_core::Run;
use rustc_hash::FxHashMap;

use super::closed_loop::{ClosedLoop, Scope, Steps, happening, once};
use super::fault::{Fault, marked};
use super::shortest::{Trail, step_into};
use crate::bdd::Bdd;
use crate::bdd::Direction::Backward;
use crate::effort::Bounded;
use crate::system::System;

/// How many controllable events can happen in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Response {
    /// This many, and no more.
    Bounded(u64),
    /// Any number.
    Endless {
        /// A run that ends with a cycle of controllable events.
        run: Run,
        /// The number of events in that cycle.
        cycle: usize,
    },
}

/// How far each check has come, so that it can go on after it was cut short.
#[derive(Default)]
pub(super) struct Scan {
    commands: OnceCell<Steps>,
    resting: OnceCell<Bdd>,
    /// A number, and the reachable states from which that many commands can follow.
    busy: Option<(u64, Bdd)>,
    /// The number of bits that are known to be the same wherever a state may come to rest.
    confluent_bits: usize,
    /// States from which a marked state at rest is known to be reached under control.
    finishing: Option<Bdd>,
    /// The tries to add to them by an uncontrollable event, and how many in a row were in vain.
    tried: usize,
    fruitless: usize,
}

impl Scan {
    fn commands(&self, system: &System<'_>) -> Bounded<&Steps> {
        once(&self.commands, || {
            Steps::new(system, Scope::ALL, |dd, it| match it.is_controllable {
                true => happening(dd, it),
                false => Ok(Bdd::FALSE),
            })
        })
    }

    fn resting(&self, system: &System<'_>, reachable: &Bdd) -> Bounded<&Bdd> {
        let dd = &system.encoding.diagrams;
        once(&self.resting, || {
            dd.without(reachable, &dd.sources(&self.commands(system)?.relations, reachable)?)
        })
    }

    /// Adds the first command that leads from the end of `trail` into `into`, if there is one.
    fn extend(&self, system: &System<'_>, trail: &mut Trail, into: &Bdd) -> Bounded<bool> {
        let encoding = &system.encoding;
        let Some((event, next)) = step_into(encoding, self.commands(system)?, trail.end(), into)?
        else {
            return Ok(false);
        };
        trail.states.push(encoding.least_state(&next)?);
        trail.events.push(event);
        Ok(true)
    }
}

impl ClosedLoop {
    pub(super) fn response(&mut self, system: &System<'_>) -> Bounded<Response> {
        let (dd, reachable) = (&system.encoding.diagrams, self.reachable(system, Scope::ALL)?);
        let endless = loop {
            let (count, busy) = self.scan.busy.get_or_insert((0, reachable.clone())).clone();
            let busier = dd.step(&busy, &self.scan.commands(system)?.relations, Backward, &busy)?;
            if busier.is_false() {
                return Ok(Response::Bounded(count));
            } else if busier == busy {
                break busy;
            }
            self.scan.busy = Some((count + 1, busier));
        };
        let (mut trail, mut seen) = (self.trail_to(system, &endless)?, FxHashMap::default());
        loop {
            if let Some(before) = seen.insert(trail.end().to_vec(), trail.events.len()) {
                let cycle = trail.events.len() - before;
                return Ok(Response::Endless { run: trail.run(&system.encoding, false), cycle });
            }
            self.scan.extend(system, &mut trail, &endless)?;
        }
    }

    /// Two ends differ exactly if some bit does. So for each bit, this looks for a state that can
    /// come to rest both with the bit set and with it clear.
    pub(super) fn divergence(&mut self, system: &System<'_>) -> Bounded<Option<[Run; 2]>> {
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let reachable = self.reachable(system, Scope::ALL)?;
        let model = encoding.model;
        let commands = model.events().ids().filter(|&it| model.events().is_controllable(it));
        let parts = commands.flat_map(|event| &system.outline.parts[event.index()]);
        let mut slots: Vec<_> = parts.flat_map(|it| it.written(encoding.slots)).collect();
        slots.retain(|&slot| !encoding.slots.is_added(slot));
        slots.sort_unstable();
        slots.dedup();
        let levels = slots.iter().flat_map(|&slot| encoding.levels(slot));
        for &level in levels.skip(self.scan.confluent_bits) {
            let [clear, set] = [0, 1].map(|bit| {
                let ends =
                    dd.and(self.scan.resting(system, &reachable)?, &dd.numbers(&[level], &[bit])?)?;
                dd.closure(&ends, &self.scan.commands(system)?.relations, Backward, &reachable)
            });
            let (clear, set) = (clear?, set?);
            if dd.meets(&clear, &set)? {
                let fork = self.trail_to(system, &dd.and(&clear, &set)?)?;
                let [first, second] = [clear, set].map(|side| {
                    let mut trail = fork.clone();
                    while self.scan.extend(system, &mut trail, &side)? {}
                    Ok(trail.run(encoding, false))
                });
                return Ok(Some([first?, second?]));
            }
            self.scan.confluent_bits += 1;
        }
        Ok(None)
    }

    pub(super) fn blocking_under_control(&mut self, system: &System<'_>) -> Bounded<Option<Run>> {
        let (dd, reachable) = (&system.encoding.diagrams, self.reachable(system, Scope::ALL)?);
        let resting = self.scan.resting(system, &reachable)?.clone();
        let mut inputs: Vec<_> = self
            .moves(system, Scope::UNCONTROLLABLE)?
            .by_event
            .iter()
            .map(|it| it.1.clone())
            .collect();
        // Only the whole state tells whether it is at rest, so saturation cannot take these events.
        // One at a time, in sweeps up and down the diagram, they keep the sets nearly as small.
        inputs.sort_by_key(|relation| Reverse(relation.level()));
        let Scan { commands, finishing, tried, fruitless, .. } = &mut self.scan;
        let commands = &commands.get().expect("the states at rest needed them").relations;
        let commanded = |ends: &Bdd| dd.closure(ends, commands, Backward, &reachable);
        let finishing = match finishing {
            Some(finishing) => finishing,
            none => none.insert(commanded(&dd.and(&resting, &marked(system)?)?)?),
        };
        while *finishing != reachable && *fruitless < 2 * inputs.len() {
            let at = *tried % (2 * inputs.len());
            let input = &inputs[at.min(2 * inputs.len() - 1 - at)];
            let more = dd.or(finishing, &dd.image(finishing, input, Backward, &resting)?)?;
            if more == *finishing {
                *fruitless += 1;
            } else {
                (*finishing, *fruitless) = (commanded(&more)?, 0);
            }
            *tried += 1;
        }
        let blocking = dd.without(&reachable, finishing)?;
        if blocking.is_false() {
            return Ok(None);
        }
        Ok(Some(self.trail_to(system, &blocking)?.run(&system.encoding, false)))
    }

    /// A trail to one of `states`, which are reachable.
    fn trail_to(&self, system: &System<'_>, states: &Bdd) -> Bounded<Trail> {
        let trail = self.shortest_trail(system, &Fault::in_states(states.clone()), Scope::ALL)?;
        Ok(trail.expect("the states are reachable"))
    }
}
