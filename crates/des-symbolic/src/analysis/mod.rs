//! Questions about a closed loop.

mod closed_loop;
mod fault;
mod prediction;
mod shortest;

use std::fmt;
use std::sync::Arc;

use closed_loop::{ClosedLoop, Scope};
use des_core::{ComponentId, Goal, Model, Run};
use num_bigint::BigUint;

use crate::bdd::Exported;
use crate::effort::{Bounded, Effort};
use crate::encoding::Slots;
use crate::order::{Order, orders};
use crate::system::{Outline, System};
use crate::{Error, Options};

/// Answers questions about a closed loop, as [`Controller::closed_loop`] makes it. It relies on
/// nothing but that model. What one answer computes, such as the reachable states, serves the next.
///
/// [`Options::max_work`] bounds all answers together. Where a model is nondeterministic the first
/// edge counts, as in the [`Interpreter`](des_core::Interpreter).
///
/// [`Controller::closed_loop`]: des_core::Controller::closed_loop
pub struct Analysis<'a> {
    effort: Arc<Effort>,
    outline: Arc<Outline<'a>>,
    /// One for each order. Searching forwards and backwards often want opposite orders.
    runners: Vec<Runner<'a>>,
    /// What one runner has found, for the others.
    reachable: Option<Exported>,
}

/// One order, with what has been built for it so far.
struct Runner<'a> {
    order: Order,
    system: Option<System<'a>>,
    closed_loop: Option<ClosedLoop>,
}

impl<'a> Analysis<'a> {
    /// Prepares to answer. The costly work waits for the first question that needs it.
    ///
    /// # Errors
    /// [`Error::Limit`], as with every method.
    pub fn new(closed_loop: &'a Model, options: &Options) -> Result<Self, Error> {
        let outline = Arc::new(Outline::new(closed_loop));
        let runner = |order| Runner { order, system: None, closed_loop: None };
        let runners = orders(&outline, &options.order).map(runner).into();
        Ok(Self { effort: Effort::new(options), outline, runners, reachable: None })
    }

    /// The number of distinct tuples of plant states, specification states and variable values
    /// that the closed loop reaches without a violation.
    pub fn count(&mut self) -> Result<BigUint, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.count(system))
    }

    /// Whether any run reaches `goal`.
    pub fn occurs(&mut self, goal: Goal) -> Result<bool, Error> {
        self.with_reachable(|system, closed_loop| {
            Ok(closed_loop.fault(system, goal, Scope::ALL)?.is_some())
        })
    }

    /// A shortest run to `goal`.
    pub fn find(&mut self, goal: Goal) -> Result<Option<Run>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.find(system, goal, Scope::ALL))
    }

    /// A shortest run to `goal` of uncontrollable events alone. It does not need the reachable
    /// states. For [`Goal::Blocking`] all events still count as a way out of the run's end.
    pub fn find_uncontrollable(&mut self, goal: Goal) -> Result<Option<Run>, Error> {
        self.race(|system, closed_loop| closed_loop.find(system, goal, Scope::UNCONTROLLABLE))
    }

    /// Whether, in some reachable state, `coordinator` is the only part of the controller to
    /// disable some possible event.
    pub fn restricts(&mut self, coordinator: ComponentId) -> Result<bool, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.restricts(system, coordinator))
    }

    fn with_reachable<T: Send>(
        &mut self,
        question: impl Fn(&System<'a>, &mut ClosedLoop) -> Bounded<T> + Sync,
    ) -> Result<T, Error> {
        if self.reachable.is_none() {
            self.reachable = Some(self.race(|system, closed_loop| {
                system.encoding.export(&closed_loop.reachable(system, Scope::ALL)?)
            })?);
            let handicap = self.runners.iter().map(|it| it.order.handicap).max().unwrap_or(1);
            self.runners[0].order.handicap = 1;
            for loser in &mut self.runners[1..] {
                loser.order.handicap = handicap;
                (loser.closed_loop, loser.system) = (None, None);
            }
        }
        self.race(question)
    }

    fn race<T: Send>(
        &mut self,
        question: impl Fn(&System<'a>, &mut ClosedLoop) -> Bounded<T> + Sync,
    ) -> Result<T, Error> {
        let Self { effort, outline, runners, reachable } = self;
        let run = |Runner { order, system, closed_loop }: &mut Runner<'a>| {
            let system = system.get_or_insert_with(|| System::new(outline, &order.slots, effort));
            system.prepare()?;
            let closed_loop = match closed_loop {
                Some(closed_loop) => closed_loop,
                None => closed_loop.insert(ClosedLoop::new(system)?),
            };
            if let Some(reachable) = reachable {
                closed_loop.adopt(system, reachable)?;
            }
            question(system, closed_loop)
        };
        // The last winner goes first, with time enough for a question as hard as the earlier ones.
        let budget = outline.first_budget.max(effort.spent() / 2);
        let answer = Slots(outline.model)
            .with_stack(|| effort.uneven_race(runners, budget, |it| it.order.handicap, run));
        answer.map_err(|stop| effort.error(stop))
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.outline.model.name();
        formatter.debug_struct("Analysis").field("model", &name).finish_non_exhaustive()
    }
}
