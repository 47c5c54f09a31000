//! The events that never happen in a closed loop, and the states of plants that it never reaches.
//!
//! Runs show what is alive, and arguments on parts of the model show what is dead. A search of the
//! whole closed loop settles both. They take turns until nothing is open or the budget is spent.

mod census;
mod neighbourhood;
mod propagation;
mod pursuit;
mod tracker;
mod walk;

use des_core::{Controller, DeadBehaviour, EventId, Model, Obstacle, Run};

use self::census::{Census, Status};
use self::neighbourhood::Neighbourhoods;
use self::walk::Walk;
use crate::meter::{Bounded, Meter, SECOND, optional};
use crate::search::{Search, Target};
use crate::{Budget, Error, Options, variants};

/// What never happens in `model` under `controller`, and what stands in its way. A step that breaks
/// a requirement does not count as happening. What the budget leaves open is listed as undecided.
///
/// # Errors
/// If the controller does not fit the model, or the work is cancelled.
pub fn dead_behaviour(
    model: &Model,
    controller: &Controller,
    budget: Budget,
    options: &Options,
) -> Result<DeadBehaviour, Error> {
    let closed = variants::closed_loop(model, controller)?;
    Ok(find(model, &mut Search::new(&closed, &closed, options), budget, options)?)
}

/// Whether `event` ever happens under `controller` without a violation.
///
/// # Errors
/// If the controller does not fit the model, or a [thorough](Budget::Thorough) search leaves it open.
pub fn can_happen(
    model: &Model,
    controller: &Controller,
    event: EventId,
    options: &Options,
) -> Result<bool, Error> {
    let closed = variants::closed_loop(model, controller)?;
    let mut census = Census::new(model).asking(|at| at == event.index());
    let work = work(&closed, Budget::Thorough);
    settle(&mut Search::new(&closed, &closed, options), &mut census, work, options)?;
    match census.of_event(event) {
        Status::Open => Err(Error::SearchLimit),
        status => Ok(status == Status::Alive),
    }
}

/// A shortest run under `controller` that breaks no requirement and ends with `event`.
///
/// # Errors
/// If the controller does not fit the model, or no answer is found in about half a minute.
pub fn run_to_event(
    model: &Model,
    controller: &Controller,
    event: EventId,
    options: &Options,
) -> Result<Option<Run>, Error> {
    let closed = variants::closed_loop(model, controller)?;
    Ok(Search::new(&closed, &closed, options).allow(30 * SECOND).find(Target::Event(event))?)
}

/// The work of a few runs through all of `model`. A synthesis takes many times as long.
fn pass_work(model: &Model) -> u64 {
    let edges: usize = model.components().iter().map(|it| it.edge_count()).sum();
    let parts = model.events().len() + model.components().len();
    (100 * parts + edges + 4 * model.exprs().node_count()) as u64
}

fn work(closed: &Model, budget: Budget) -> u64 {
    match budget {
        Budget::Quick => SECOND / 100 + 2 * pass_work(closed),
        Budget::Thorough => 30 * SECOND + 20 * pass_work(closed),
    }
}

/// The dead behaviour of the closed loop of `search`.
pub(crate) fn find(
    model: &Model,
    search: &mut Search<'_>,
    budget: Budget,
    options: &Options,
) -> Bounded<DeadBehaviour> {
    let (mut closed, work) = (Census::new(model), work(search.closed(), budget));
    settle(search, &mut closed, work, options)?;
    // An obstacle only adds to the answer, and a model without its controller can be far larger.
    let work = (work / 4).min(SECOND / 2 + 4 * pass_work(model));
    let mut legal = closed.asking(|at| closed.statuses[at] == Status::Dead);
    if !legal.is_settled() {
        let open = variants::without_controller(model);
        settle(&mut Search::new(&open, &open, options), &mut legal, work, options)?;
    }
    let mut plant = legal.asking(|at| legal.statuses[at] != Status::Alive);
    if !plant.is_settled() {
        let alone = variants::plant_alone(model);
        settle(&mut Search::new(&alone, &alone, options), &mut plant, work, options)?;
    }
    let obstacle = |at: usize| match (legal.statuses[at], plant.statuses[at]) {
        (Status::Alive, _) => Obstacle::Synthesis,
        (_, Status::Dead) => Obstacle::Plant,
        (Status::Dead, Status::Alive) => Obstacle::Requirements,
        _ => Obstacle::Unknown,
    };
    let mut dead = DeadBehaviour::default();
    dead.events =
        closed.events(Status::Dead).iter().map(|&it| (it, obstacle(it.index()))).collect();
    for (id, state) in closed.states(model, Status::Dead) {
        dead.states.push((id, state, obstacle(closed.position(id, state).expect("it is a plant"))));
    }
    dead.undecided_events = closed.events(Status::Open);
    dead.undecided_states = closed.states(model, Status::Open);
    Ok(dead)
}

/// Settles what is open in `census`, as far as about `work` allows.
fn settle(
    search: &mut Search<'_>,
    census: &mut Census,
    work: u64,
    options: &Options,
) -> Bounded<()> {
    options.report(format_args!("looking for events that never happen"));
    let (model, options) = (search.closed(), &options.quiet());
    let (mut walk, mut neighbourhoods) = (Walk::new(model), None);
    let (mut left, mut turn) = (work, pass_work(model).clamp(1, work / 2));
    let mut is_walk_fruitful = true;
    while left > 0 {
        let (open, share) = (census.open_count(), if is_walk_fruitful { turn } else { turn / 4 });
        let mut meter = Meter::new(share.min(left), &options.cancel);
        optional(walk.resume(census, &mut meter))?;
        is_walk_fruitful = census.open_count() < open;
        left = left.saturating_sub(meter.spent.max(1));
        if neighbourhoods.is_none() && !census.is_settled() {
            propagation::rule_out(model, census, &meter)?;
        }
        if census.is_settled() {
            break;
        }

        // What has been explored once is cheap to ask about. Otherwise the parts must get a turn too.
        let share = if search.has_answered() { left } else { turn.min(left / 3) };
        let (events, states) = (census.events(Status::Open), census.states(model, Status::Open));
        let before = search.spent();
        if let Some(answers) = optional(search.allow(share).occurring(&events, &states))? {
            let (of_events, of_states) = answers.split_at(events.len());
            events.iter().zip(of_events).for_each(|(&it, &is)| census.settle_event(it, is));
            states.iter().zip(of_states).for_each(|(it, &is)| census.settle_state(it.0, it.1, is));
            break;
        }
        left = left.saturating_sub(search.spent() - before);

        let mut meter = Meter::new(turn.min(left), &options.cancel);
        let neighbourhoods = neighbourhoods.get_or_insert_with(|| Neighbourhoods::new(model));
        optional(neighbourhoods.rule_out(census, &mut meter, options))?;
        (left, turn) = (left.saturating_sub(meter.spent + turn / 16), turn.saturating_mul(2));
    }
    Ok(())
}
