//! Guards that keep a model inside its winning states.

mod cover;
mod express;
mod separate;
mod values;

use des_core::{EventId, ExprId, Exprs};
use express::Writer;
use separate::{Cuts, Dilemma};

use crate::bdd::{Bdd, Direction};
use crate::effort::Bounded;
use crate::system::{System, Transition};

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

    /// Guards that allow, from the states of `kept`, exactly the legal steps that stay in it.
    pub(crate) fn new(system: &System<'_>, initial: &Bdd, kept: &Bdd) -> Bounded<Self> {
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let mut writer = Writer::new(encoding);
        let cuts = Cuts::new(encoding, kept)?;
        let mut guards = Vec::new();
        for transition in system.transitions.iter().filter(|it| it.is_controllable) {
            if let Some(dilemma) = dilemma(system, &cuts, transition)? {
                guards.push((transition.event, writer.separator(dilemma)?));
            }
        }
        let starts = Dilemma::new(dd.and(initial, kept)?, dd.without(initial, kept)?, 0);
        let initial = writer.separator(starts)?;
        Ok(Self { exprs: writer.finish(), guards, initial })
    }
}

/// Where `transition` must be allowed and where it must be disabled, if it ever must.
fn dilemma(system: &System<'_>, cuts: &Cuts, transition: &Transition) -> Bounded<Option<Dilemma>> {
    let dd = &system.encoding.diagrams;
    let Transition { permitted, relation, .. } = transition;
    let top = permitted.level().min(relation.level());
    cuts.dilemma(dd, top, |part| {
        let stays = dd.image(part, relation, Direction::Backward, part)?;
        let leaves = dd.without(&dd.and(part, permitted)?, &stays)?;
        Ok([stays, leaves])
    })
}
