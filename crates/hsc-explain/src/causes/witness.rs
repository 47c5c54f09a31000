//! A shortest run that shows what a set of requirements does.

use des_core::{Controller, EventId, Model, Run};
use hsc_driver::{Options, synthesize};
use hsc_verify::{run_to_event, why_empty};

use super::graph::{Focus, Graph};
use super::{focus, submodel};
use crate::simulation::assignments;
use crate::story::Stuck;
use crate::text::quoted;
use crate::{End, Error, Simulation, Story, find_start};

/// The words that lead up to a story, and the story.
type Witness = Result<Option<(String, Story)>, Error>;

pub(super) fn of_emptiness(graph: &Graph<'_>, causes: &[usize], options: &Options) -> Witness {
    let model = submodel::build(graph, &graph.slice(causes, focus(None, causes)))?;
    let Some(finding) = why_empty(&model, &options.into())? else { return Ok(None) };
    let lead = match is_forced(&model, &finding.run().events) {
        true => "With no controllable event to hold it back,",
        false => "Every way to a marked state takes a risk that nothing can avert. For one,",
    };
    let story = tell(graph, causes, &model, finding.run(), Stuck::of(&model, &finding))?;
    Ok(Some((lead.to_owned(), story)))
}

pub(super) fn of_dead_event(
    graph: &Graph<'_>,
    causes: &[usize],
    event: EventId,
    options: &Options,
) -> Witness {
    let limits = &options.into();
    let plant = submodel::build(graph, &graph.slice(&[], Focus::Event(event)))?;
    let Some(in_plant) = run_to_event(&plant, &Controller::new(&plant), event, limits)? else {
        return Ok(None);
    };
    let model = &submodel::build(graph, &graph.slice(causes, Focus::Event(event)))?;
    let in_plant = transferred(&in_plant, &plant, model)?;
    let Some(allowed) = run_to_event(model, &Controller::of_specifications(model), event, limits)?
    else {
        let Some(run) = in_plant else { return Ok(None) };
        let lead = "That forbids it as written. On the plant's shortest way to it,";
        return Ok(Some((lead.to_owned(), tell(graph, causes, model, &run, Stuck::Refused)?)));
    };

    let Ok(controller) = synthesize(model, options)?.outcome else { return Ok(None) };
    let closed_loop = controller.closed_loop(model)?;
    let mut shortest: Option<(String, Run, Stuck<'_>)> = None;
    for run in in_plant.filter(|it| *it != allowed).into_iter().chain([allowed]) {
        if let Some(found) = doomed(model, &closed_loop, run, limits)?
            && shortest.as_ref().is_none_or(|best| found.1.events.len() < best.1.events.len())
        {
            shortest = Some(found);
        }
    }
    let Some((lead, run, stuck)) = shortest else { return Ok(None) };
    Ok(Some((lead, tell(graph, causes, model, &run, stuck)?)))
}

/// `run` up to the first step that the controller holds back, and then on to the fault that it
/// holds it back for.
fn doomed<'a>(
    model: &'a Model,
    closed_loop: &Model,
    mut run: Run,
    limits: &hsc_verify::Options,
) -> Result<Option<(String, Run, Stuck<'a>)>, Error> {
    let Some(controlled) = transferred(&run, model, closed_loop)? else { return Ok(None) };
    let controlled = Simulation::replay(closed_loop, &controlled);
    let (decision, length) = match controlled.fault() {
        Some(End::Stopped(it)) => {
            (format!("disable `{}`", it.event), controlled.run().events.len() + 1)
        }
        Some(End::Rejected) => ("reject this start".to_owned(), 0),
        _ => return Ok(None),
    };
    run.events.truncate(length);
    run.outcomes.resize(run.events.len(), 0);
    let uncontrolled = Simulation::replay(model, &run);
    if uncontrolled.fault().is_some() {
        return Ok(None);
    }
    // The controller avoids that state because no supervisor exists from there.
    let Some(finding) = why_empty(&model.starting_in(uncontrolled.state()), limits)? else {
        return Ok(None);
    };
    let risk = match is_forced(model, &finding.run().events) {
        true => "Otherwise",
        false => "Otherwise every way to a marked state takes a risk. For one,",
    };
    run.events.extend(&finding.run().events);
    run.outcomes.extend(&finding.run().outcomes);
    let lead = format!("That does not forbid it as written, but synthesis must {decision}. {risk}");
    Ok(Some((lead, run, Stuck::of(model, &finding))))
}

fn is_forced(model: &Model, events: &[EventId]) -> bool {
    events.iter().all(|&event| !model.events().is_controllable(event))
}

/// The same run in another model, whose automata and variables have the same names.
fn transferred(run: &Run, from: &Model, to: &Model) -> Result<Option<Run>, Error> {
    let mut run = run.clone();
    run.start = match find_start(to, &assignments(from, &run.start)) {
        Ok(start) => start.state,
        Err(Error::Start(_)) => return Ok(None),
        Err(error) => return Err(error),
    };
    Ok(Some(run))
}

/// Tells `run` of `slice`, with flags that replay it in the user's model.
fn tell(
    graph: &Graph<'_>,
    causes: &[usize],
    slice: &Model,
    run: &Run,
    stuck: Stuck<'_>,
) -> Result<Story, Error> {
    let as_written = |model: &Model| Controller::of_specifications(model).closed_loop(model);
    let closed_slice = as_written(slice)?;
    let mut story = Story::new(&closed_slice, run, stuck, None);
    let outcome = |model, run: &Run| {
        let simulation = Simulation::replay(model, run);
        (simulation.run().events.len(), simulation.fault().map(End::key))
    };
    let whole = as_written(graph.model)?;
    if let Some(there) = transferred(run, slice, &whole)?
        && outcome(&whole, &there) == outcome(&closed_slice, run)
    {
        story.set_scene(&whole, &there, stuck, "");
        return Ok(story);
    }
    // Other requirements stand in the way of this run.
    let only = as_written(&submodel::build(graph, &graph.slice(causes, Focus::Everything))?)?;
    let names: Vec<_> = causes.iter().filter_map(|&part| graph.name(part)).collect();
    let names = if names.is_empty() { vec![""] } else { names };
    let flags: String = names.iter().map(|name| format!("--only={} ", quoted(name))).collect();
    if let Some(there) = transferred(run, slice, &only)? {
        story.set_scene(&only, &there, stuck, &flags);
    }
    Ok(story)
}
