//! Guards that keep a model inside its winning states.

mod cover;
mod dilemma;
mod express;
mod factors;
mod phrases;
mod simplify;
mod values;

use des_core::{EventId, ExprId, Exprs};
use dilemma::{Cuts, Dilemma};
use express::Writer;
use simplify::Simplifier;

use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::system::System;

/// What a controller needs beyond the specification automata and the required conditions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guards {
    exprs: Exprs,
    guards: Vec<(EventId, ExprId)>,
    initial: ExprId,
}

impl Guards {
    /// The model's expressions, followed by those of the guards.
    pub fn exprs(&self) -> &Exprs {
        &self.exprs
    }

    /// The controllable events that are restricted, ascending, each with what it needs.
    pub fn guards(&self) -> &[(EventId, ExprId)] {
        &self.guards
    }

    /// The initial states that are accepted: [`ExprId::TRUE`] if all are.
    pub fn initial(&self) -> ExprId {
        self.initial
    }

    /// About how many steps [`new`](Self::new) takes, judged by a few of the events. Where there
    /// are not many more, that is not worth finding out, and it says 0.
    pub(crate) fn forecast(system: &System<'_>, kept: &Bdd) -> Bounded<u64> {
        const SAMPLE: usize = 8;
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let controllable = || system.transitions.iter().filter(|it| it.is_controllable);
        let stride = controllable().count() / SAMPLE;
        if stride < 2 * SAMPLE {
            return Ok(0);
        }
        let (cuts, mut simplifier) = (Cuts::new(encoding, kept)?, Simplifier::new(encoding));
        let mut costs = Vec::new();
        for transition in controllable().step_by(stride) {
            let before = dd.effort().spent();
            if cuts.must_refuse(dd, transition)? {
                simplifier.guard(&cuts, transition)?;
            }
            costs.push(dd.effort().spent() - before);
        }
        // The first also pay for what all of them use.
        costs.sort_unstable();
        Ok(costs[costs.len() / 2] * controllable().count() as u64)
    }

    /// Guards that allow, from the states of `kept`, exactly the legal steps that stay in it.
    pub(crate) fn new(system: &System<'_>, initial: &Bdd, kept: &Bdd) -> Bounded<Self> {
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let (mut simplifier, mut writer) = (Simplifier::new(encoding), Writer::new(encoding));
        let cuts = Cuts::new(encoding, kept)?;
        let mut guards = Vec::new();
        for transition in system.transitions.iter().filter(|it| it.is_controllable) {
            if cuts.must_refuse(dd, transition)? {
                guards
                    .push((transition.event, writer.write(&simplifier.guard(&cuts, transition)?)?));
            }
        }
        let starts = Dilemma::new(dd.and(initial, kept)?, dd.without(initial, kept)?, 0);
        let initial = writer.write(&simplifier.predicate(starts)?)?;
        Ok(Self { exprs: writer.finish(), guards, initial })
    }
}
