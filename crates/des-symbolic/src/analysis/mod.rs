//! Questions about a closed loop.

mod closed_loop;
mod fault;
mod optimal;
mod prediction;
mod scan;
mod shortest;

use std::fmt;
use std::sync::Arc;

use closed_loop::{ClosedLoop, Scope};
use des_core::{ComponentId, EventId, Goal, Model, Run, StateId};
use num_bigint::BigUint;
pub use scan::Response;

use crate::bdd::Exported;
use crate::effort::{Bounded, Effort, Race, Stop};
use crate::encoding::Slots;
use crate::order::{Order, orders};
use crate::system::{Outline, System};
use crate::{Error, Options};

/// Answers questions about a closed loop, as [`Controller::closed_loop`] makes it. It relies on
/// nothing but that model. What one answer computes, such as the reachable states, serves the next.
///
/// [`Options::max_work`] bounds all answers together. A question that ran out of the work that was
/// [allowed](Self::allow) goes on from there when it is asked again.
///
/// [`Controller::closed_loop`]: des_core::Controller::closed_loop
pub struct Analysis<'a> {
    effort: Arc<Effort>,
    outline: Arc<Outline<'a>>,
    /// One for each order. Searching forwards and backwards often want opposite orders.
    runners: Vec<Runner<'a>>,
    /// What one runner has found, for the others.
    reachable: Option<Exported>,
    /// For each [`Track`], the race that was cut short, if its last question was.
    races: [Option<Race>; 2],
    /// The work after which a question is cut short.
    deadline: u64,
}

/// The kinds of question that may take turns, and so need a race each.
#[derive(Clone, Copy)]
enum Track {
    Forward,
    Backward,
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
        Ok(Self {
            effort: Effort::new(options),
            outline,
            runners,
            reachable: None,
            races: [None, None],
            deadline: u64::MAX,
        })
    }

    /// Gives the questions from here on `steps` of work in all.
    pub fn allow(&mut self, steps: u64) {
        self.deadline = self.spent().saturating_add(steps);
    }

    /// The steps of work so far.
    pub fn spent(&self) -> u64 {
        self.effort.spent()
    }

    /// Finds the reachable states, and tells whether the controller accepts any initial state.
    pub fn has_start(&mut self) -> Result<bool, Error> {
        self.with_reachable(|_, closed_loop| Ok(!closed_loop.accepted.is_false()))
    }

    /// The number of distinct tuples of plant states, specification states and variable values
    /// that the closed loop reaches without a violation.
    pub fn count(&mut self) -> Result<BigUint, Error> {
        self.count_over(0)
    }

    /// As [`count`](Self::count), where the first `components` count even if they are part of the
    /// controller.
    pub fn count_over(&mut self, components: usize) -> Result<BigUint, Error> {
        self.with_reachable(|system, closed_loop| {
            closed_loop::count(system, &closed_loop.reachable(system, Scope::ALL)?, components)
        })
    }

    /// Whether a search backwards, which needs no reachable states, shows that the closed loop has
    /// a start and behaves as under the monolithic supervisor. If not, it still may.
    pub fn is_shown_optimal(&mut self) -> Result<bool, Error> {
        self.race(Track::Backward, |system, closed_loop| closed_loop.is_shown_optimal(system))
    }

    /// The number of states of the monolithic supervisor of a model that holds no controller.
    pub fn count_supervised(&mut self) -> Result<BigUint, Error> {
        self.race(Track::Backward, |system, closed_loop| {
            let (winning, dd) = (closed_loop.winning(system)?, &system.encoding.diagrams);
            closed_loop::count(system, &closed_loop.game(system)?.reachable(dd, &winning)?, 0)
        })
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
        self.race(Track::Forward, |system, closed_loop| {
            closed_loop.find(system, goal, Scope::UNCONTROLLABLE)
        })
    }

    /// Whether any run ends where neither a violation nor the predicate at position `goal` of
    /// [`Model::reachable`] can be reached.
    pub fn loses(&mut self, goal: usize) -> Result<bool, Error> {
        self.with_reachable(|system, closed_loop| Ok(closed_loop.loss(system, goal)?.is_some()))
    }

    /// A shortest run that [`loses`](Self::loses) `goal`.
    pub fn find_loss(&mut self, goal: usize) -> Result<Option<Run>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.find_loss(system, goal))
    }

    /// Whether each of `events` ever happens without a violation, and then whether each of `states`
    /// is reached.
    pub fn occurring(
        &mut self,
        events: &[EventId],
        states: &[(ComponentId, StateId)],
    ) -> Result<Vec<bool>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.occurring(system, events, states))
    }

    /// A shortest run without a violation whose last event is `event`.
    pub fn find_event(&mut self, event: EventId) -> Result<Option<Run>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.find_event(system, event))
    }

    /// How many controllable events can happen in a row.
    pub fn response(&mut self) -> Result<Response, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.response(system))
    }

    /// Two runs that part at a state and go on with controllable events until none is enabled, and
    /// whose ends differ in a plant, a specification or a variable. The
    /// [`response`](Self::response) must be bounded.
    pub fn find_divergence(&mut self) -> Result<Option<[Run; 2]>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.divergence(system))
    }

    /// A run after which no marked state without an enabled controllable event can be reached, if
    /// uncontrollable events happen only where no controllable one is enabled.
    pub fn find_blocking_under_control(&mut self) -> Result<Option<Run>, Error> {
        self.with_reachable(|system, closed_loop| closed_loop.blocking_under_control(system))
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
            self.reachable = Some(self.race(Track::Forward, |system, closed_loop| {
                system.encoding.export(&closed_loop.reachable(system, Scope::ALL)?)
            })?);
            let handicap = self.runners.iter().map(|it| it.order.handicap).max().unwrap_or(1);
            self.runners[0].order.handicap = 1;
            for loser in &mut self.runners[1..] {
                loser.order.handicap = handicap;
                (loser.closed_loop, loser.system) = (None, None);
            }
        }
        self.race(Track::Forward, question)
    }

    fn race<T: Send>(
        &mut self,
        track: Track,
        question: impl Fn(&System<'a>, &mut ClosedLoop) -> Bounded<T> + Sync,
    ) -> Result<T, Error> {
        let Self { effort, outline, runners, reachable, races, deadline } = self;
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
        let (under_way, steps) = (
            races[track as usize].get_or_insert_with(|| Race::new(budget)),
            deadline.saturating_sub(effort.spent()),
        );
        let count = runners.len();
        let resume = || under_way.resume(effort, runners, |it| it.order.handicap, run);
        let answer =
            Slots(outline.model).with_stack(|| effort.slice(steps, resume)?.ok_or(Stop::Work));
        // The other race knows the runners by their places.
        if !matches!(answer, Err(Stop::Work)) || runners.len() < count {
            *races = [None, None];
        }
        answer.map_err(|stop| effort.error(stop))
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.outline.model.name();
        formatter.debug_struct("Analysis").field("model", &name).finish_non_exhaustive()
    }
}
