//! The adaptive method, on one independent part of a model.
//!
//! Each specification gets a supervisor, and the steps with small products are taken. From there
//! the hierarchy, the plain search and decision diagrams take turns until one has the answer.

use des_core::{Model, ProductBuilder};
use des_parts::{Piece, Problem, UnfoldError};

use crate::budget::{Answer, Budget};
use crate::derivation::{Derivation, MemberId};
use crate::diagrams::{Diagrams, Remainder};
use crate::error::Stop;
use crate::step::{Abstraction, Composition, Outside};
use crate::system::{Occupant, System};
use crate::tuning;
use crate::{Options, grouping, supervisors};

/// How a part was solved.
pub(crate) enum Solved<'a> {
    ByHierarchy(Box<Derivation<'a>>),
    /// On decision diagrams, from the model's own automata.
    ByDiagrams(Vec<Remainder>),
}

/// Solves `part`. Its guards and variables become automata if they are small. Otherwise decision
/// diagrams deal with them, unless turning them into automata proves quicker after all.
pub(crate) fn solve<'a>(
    model: &'a Model,
    part: &[Piece],
    budget: &mut Budget<'_>,
) -> Result<Solved<'a>, Stop> {
    let options = budget.options;
    let problem = Problem::deferring(model, part);
    if problem.deferred().is_empty() {
        return hierarchy(Derivation::new(problem.without_idle_events()), part, budget);
    }
    let combinations = combinations(model, problem.deferred());
    // The dump state makes one more.
    if !options.symbolic
        || combinations < (options.thresholds.unfolded_states + 1).min(options.state_limit() as u64)
    {
        match unfolded(model, part, 0.0, budget) {
            Ok(derivation) => return hierarchy(derivation, part, budget),
            Err(Stop::Failed(error)) if options.symbolic && error != crate::Error::Cancelled => {}
            Err(stop) => return Err(stop),
        }
    }

    let mut derivation = Derivation::new(problem.without_idle_events());
    let groups = small_steps(&mut derivation, budget)?;
    let (deferred, free): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| {
        let mut events = group.iter().flat_map(|it| derivation.members[it.id].alphabet());
        events.any(|event| derivation.problem.is_deferred(event))
    });
    let members: Vec<_> = deferred.iter().flatten().map(|it| it.id).collect();
    let is_whole = is_best_left_whole(&derivation, deferred.iter().chain(&free).flatten());
    let diagrams = match is_whole {
        true => Diagrams::of_pieces(model, part, options),
        false => {
            Diagrams::of_members(&derivation, &members, derivation.problem.deferred(), options)
        }
    };
    let mut turns = Budget::new(options).with_diagrams(Some(diagrams));
    let is_wide = combinations > options.state_limit() as u64;
    let share = tuning::WORK_PER_UNFOLDED
        * if is_wide { tuning::SHARE_AGAINST_WIDE_UNFOLDING } else { 1.0 };
    let head_start = turns.earn(options.thresholds.head_start_of_diagrams as f64);
    match head_start.and_then(|()| unfolded(model, part, share, &mut turns)) {
        Ok(derivation) => return hierarchy(derivation, part, budget),
        Err(empty @ Stop::Empty(_)) => return Err(empty),
        Err(_) => turns.check()?,
    }
    let Some(Answer::Guards(remainders)) = turns.answer_of_a_rival()? else {
        return Err(turns.failure().expect("the diagrams say why they stopped").into());
    };
    if is_whole {
        return Ok(Solved::ByDiagrams(remainders));
    }
    derivation.tops.extend(members);
    derivation.remainders = remainders;
    for group in free {
        take_turns(&mut derivation, group, None, budget)?;
    }
    Ok(Solved::ByHierarchy(Box::new(derivation)))
}

/// The combinations of the states and values of `pieces`.
fn combinations(model: &Model, pieces: &[Piece]) -> u64 {
    let mut variables: Vec<_> = pieces.iter().flat_map(|it| it.support(model).variables).collect();
    variables.sort_unstable();
    variables.dedup();
    let values = variables.iter().map(|&it| model.exprs().variable(it).domain().size());
    let components = pieces.iter().filter_map(|piece| piece.component());
    let states = components.map(|id| model.component(id).state_count() as u64);
    states.chain(values).fold(1, u64::saturating_mul)
}

/// `part` as plain automata. The rivals of `budget` earn `share` for each step of the interpreter.
fn unfolded<'a>(
    model: &'a Model,
    part: &[Piece],
    share: f64,
    budget: &mut Budget<'_>,
) -> Result<Derivation<'a>, Stop> {
    let (options, mut stop) = (budget.options, None);
    let mut go_on = |steps| {
        stop = budget.earn(steps as f64 * share).err();
        stop.is_none()
    };
    let problem =
        match Problem::unfolding(model, &[part.to_vec()], options.state_limit(), &mut go_on) {
            Err(UnfoldError::Stopped) => return Err(stop.expect("that is why it stopped")),
            outcome => outcome.map_err(|error| Stop::of_unfolding(error, options))?,
        };
    Ok(Derivation { is_unfolded: true, ..Derivation::new(problem.without_idle_events()) })
}

/// Solves a problem that has only plain automata.
fn hierarchy<'a>(
    mut derivation: Derivation<'a>,
    part: &[Piece],
    budget: &mut Budget<'_>,
) -> Result<Solved<'a>, Stop> {
    if !budget.options.symbolic {
        supervisors::refuse_choices(&derivation.problem)?;
    }
    let groups = small_steps(&mut derivation, budget)?;
    if is_best_left_whole(&derivation, groups.iter().flatten()) {
        if let Some(remainders) = take_turns(&mut derivation, groups.concat(), Some(part), budget)?
        {
            return Ok(Solved::ByDiagrams(remainders));
        }
    } else {
        for group in groups {
            take_turns(&mut derivation, group, None, budget)?;
        }
    }
    Ok(Solved::ByHierarchy(Box::new(derivation)))
}

/// Makes the supervisors and takes the small steps. Gives the members that are left, in groups
/// that share no event.
fn small_steps(
    derivation: &mut Derivation<'_>,
    budget: &mut Budget<'_>,
) -> Result<Vec<Vec<Occupant>>, Stop> {
    supervisors::add_leaves(derivation, budget)?;
    let leaves = (0..derivation.members.len()).map(|id| Occupant::leaf(derivation, id)).collect();
    let mut system = System::new(derivation, leaves);
    grouping::merge_small(&mut system, budget)?;
    let occupants =
        |group: Vec<_>| group.into_iter().map(|it| system.occupant(it).clone()).collect();
    let groups = system.connected().into_iter().map(occupants).collect();
    system.derivation.tops.append(&mut system.done);
    Ok(groups)
}

/// Whether decision diagrams should start from the model's own automata and not from `members`.
/// Abstractions that have not halved the bits of state save them little, and guards on the model's
/// own states are easier to read. Diagrams cannot take a state map at all.
fn is_best_left_whole<'o>(
    derivation: &Derivation<'_>,
    members: impl Iterator<Item = &'o Occupant> + Clone,
) -> bool {
    let bits = |automaton: &des_core::Automaton| (automaton.state_count().max(1) as f64).log2();
    let factors = derivation.problem.plants().iter().chain(derivation.problem.specs());
    let before: f64 = factors.map(|it| bits(&it.automaton)).sum();
    let after: f64 = members.clone().map(|it| bits(&derivation.members[it.id].automaton)).sum();
    2.0 * after >= before || !members.map(|it| it.id).all(|id| derivation.is_readable(id))
}

/// Lets the engines take turns on `group`. Decision diagrams start from the `whole` part if one is
/// given, and then their guards are returned if they win. Any other answer goes into `derivation`.
fn take_turns(
    derivation: &mut Derivation<'_>,
    group: Vec<Occupant>,
    whole: Option<&[Piece]>,
    budget: &mut Budget<'_>,
) -> Result<Option<Vec<Remainder>>, Stop> {
    let (options, model) = (budget.options, derivation.problem.model());
    let ids: Vec<_> = group.iter().map(|it| it.id).collect();
    let diagrams = options.symbolic.then(|| match whole {
        Some(part) => Diagrams::of_pieces(model, part, options),
        None => Diagrams::of_members(derivation, &ids, &[], options),
    });
    let is_searched = (3..=tuning::MAX_SEARCHED_MEMBERS).contains(&ids.len())
        && ids.iter().all(|&id| derivation.is_readable(id));
    let automata: Vec<_> = ids
        .iter()
        .filter(|_| is_searched)
        .map(|&id| derivation.members[id].automaton.clone())
        .collect();
    let product =
        ProductBuilder::new(&automata).fatal(|event| !model.events().is_controllable(event));
    let mut turns = Budget::new(options)
        .with_diagrams(diagrams)
        .with_search(is_searched.then_some(product), ids.len())
        .with_head_start(ids.len());

    let mut system = System::new(derivation, group);
    system.allowance = options.symbolic.then_some(options.thresholds.observer_allowance);
    let stuck: Vec<_> = match grouping::merge_rest(&mut system, &mut turns) {
        Ok(()) if system.len() == 0 => {
            system.derivation.tops.append(&mut system.done);
            budget.count_states(turns.peak_states());
            return Ok(None);
        }
        Ok(()) => smallest_pair(&system),
        Err(Stop::Overtaken) => Vec::new(),
        Err(stop) => return Err(stop),
    };
    let answer = turns.answer_of_a_rival()?;
    budget.count_states(turns.peak_states());
    match answer {
        Some(Answer::Guards(remainders)) if whole.is_some() => return Ok(Some(remainders)),
        Some(Answer::Guards(remainders)) => {
            derivation.tops.extend(ids);
            derivation.remainders.extend(remainders);
        }
        Some(Answer::Product(product)) => {
            drop(turns);
            derivation.levels.push(None);
            let all = Composition::new(derivation, ids, |_| Outside::Absent);
            let top = all.finish(product, Abstraction::Observer, budget)?;
            let top = derivation.add(top);
            derivation.tops.push(top);
        }
        None => {
            return Err(turns
                .failure()
                .map_or_else(|| too_large(derivation, &stuck, options), Stop::Failed));
        }
    }
    Ok(None)
}

/// The smallest member of a system that is stuck, and its smallest neighbour.
fn smallest_pair(system: &System<'_, '_>) -> Vec<MemberId> {
    let size = |&place: &usize| system.member(place).automaton.state_count();
    let smallest = system.places().into_iter().min_by_key(size).expect("a member is left");
    let neighbours = system.member(smallest).alphabet().iter().flat_map(|it| system.holders(it));
    let partner = neighbours.copied().filter(|&it| it != smallest).min_by_key(size);
    [smallest].into_iter().chain(partner).map(|place| system.occupant(place).id).collect()
}

fn too_large(derivation: &Derivation<'_>, members: &[MemberId], options: &Options) -> Stop {
    Stop::too_large("a cluster".to_owned(), derivation.names_below(members), options)
}
