//! The adaptive method against naive synthesis, with thresholds so low that tiny models pass every
//! hand-over; and its proofs against the checker.

use des_core::{Cancel, Controller, ExprId, Model, Proof, Solution};
use des_testkit::{naive, random, seeds};
use fastrand::Rng;
use hsc_proof::Checked;

use crate::tuning::Thresholds;
use crate::{Grouping, Options, synthesize};

fn model(seed: u64) -> Model {
    let makers = [random::plain_model, random::competing_model, random::extended_model];
    let model = makers[[0, 1, 0, 1, 2][seed as usize % 5]](seed);
    match seed % 7 {
        0 | 1 => random::with_outcomes(&model, seed),
        2 => random::with_goals(&model, seed),
        _ => model,
    }
}

fn options(seed: u64) -> Options {
    let random = &mut Rng::with_seed(!seed);
    let mut one_of = |choices: &[usize]| choices[random.usize(..choices.len())];
    let thresholds = Thresholds {
        small_product: one_of(&[0, 1, 2, 4, 8]),
        observer_allowance: one_of(&[0, 0, 0, 3, 20]),
        coordinated_states: one_of(&[2, 12, 1000]),
        head_start: one_of(&[0, 1500, 1 << 30, 1 << 30]),
        first_turn: one_of(&[8, 200]),
        head_start_of_diagrams: one_of(&[0, 400]),
        unfolded_states: one_of(&[0, 1024]) as u64,
    };
    let groupings = [Grouping::Markov, Grouping::SharedEvent, Grouping::Sequential];
    let options = Options { thresholds, ..Options::default() }.proof(true);
    options.grouping(groupings[one_of(&[0, 0, 1, 2])]).max_states(one_of(&[12, 1000, 1000, 1000]))
}

fn solved(seed: u64) -> (Model, Solution) {
    let model = model(seed);
    let solution = synthesize(&model, &options(seed));
    (model, solution.unwrap_or_else(|error| panic!("seed {seed}: {error}")))
}

/// Whether the proof, and a naive check of what it leaves, vouch for `controller`.
fn is_proven(model: &Model, controller: &Controller, proof: &Proof) -> Result<(), String> {
    match hsc_proof::check(model, controller, proof, 100_000, &Cancel::new()) {
        Checked::Holds(None) => Ok(()),
        Checked::Holds(Some(rest)) => naive::check(&rest.0, Some(&rest.1)),
        other => Err(format!("{other:?}")),
    }
}

#[test]
fn every_hand_over_keeps_the_promise_and_leaves_a_proof_that_holds() {
    let mut counts = [" mapped", " guards", " coordinator", " unfolded", " kept"].map(|it| (it, 0));
    let (mut mixed, mut empty) = (0, 0);
    for seed in seeds(20_000) {
        let (model, solution) = solved(seed);
        let checked = naive::check(&model, solution.outcome.as_ref().ok());
        assert_eq!(checked, Ok(()), "seed {seed}");
        empty += usize::from(solution.outcome.is_err());
        let (Ok(controller), Some(proof)) = (&solution.outcome, &solution.proof) else { continue };
        assert_eq!(is_proven(&model, controller, proof), Ok(()), "seed {seed}");
        for (word, count) in &mut counts {
            *count += usize::from(proof.lines().iter().any(|line| line.contains(*word)));
        }
        let clusters = || solution.levels.iter().flat_map(|level| &level.clusters);
        mixed += usize::from(clusters().any(|it| it.symbolic) && clusters().any(|it| !it.symbolic));
    }
    assert!(
        counts.iter().all(|it| it.1 >= 50) && mixed.min(empty) >= 200,
        "{counts:?} {mixed} {empty}"
    );
}

/// `proof` with one number changed, or one word or line left out.
fn forged(proof: &Proof, random: &mut Rng) -> Proof {
    let mut lines = proof.lines().to_vec();
    let at = random.usize(1..lines.len());
    let mut words: Vec<_> = lines[at].split(' ').map(String::from).collect();
    let word = random.usize(..words.len());
    match (random.u8(..8), words[word].parse::<usize>()) {
        (0, _) => words.clear(),
        (1, _) | (_, Err(_)) => drop(words.remove(word)),
        (_, Ok(number)) => words[word] = random.usize(..number + 2).to_string(),
    }
    lines[at] = words.join(" ");
    lines.retain(|line| !line.is_empty());
    Proof::new(lines)
}

/// `controller` with one thing more or one thing less.
fn tampered(model: &Model, controller: &Controller, random: &mut Rng) -> Controller {
    let mut other = controller.clone();
    let event = model.events().ids().nth(random.usize(..model.events().len())).unwrap();
    match random.u8(..5) {
        0 if !other.coordinators().is_empty() => {
            drop(other.remove_coordinator(random.usize(..other.coordinators().len())));
        }
        1 => other.add_guard(event, ExprId::FALSE),
        2 => other.restrict_initial(ExprId::FALSE),
        kind => {
            other.clear_guards();
            let chosen = random.usize(..controller.guards().len().max(1));
            for (at, &(event, guard)) in controller.guards().iter().enumerate() {
                let opposite = other.exprs_mut().not(guard);
                if at != chosen || kind == 3 {
                    other.add_guard(event, if at == chosen { opposite } else { guard });
                }
            }
        }
    }
    other
}

#[test]
fn no_proof_vouches_for_a_wrong_controller() {
    let (mut wrong, mut refused) = (0, 0);
    for seed in seeds(2_500) {
        let (model, solution) = solved(seed);
        let (Ok(controller), Some(proof)) = (&solution.outcome, &solution.proof) else { continue };
        let random = &mut Rng::with_seed(seed);
        for _ in 0..3 {
            refused += usize::from(is_proven(&model, controller, &forged(proof, random)).is_err());
            let other = tampered(&model, controller, random);
            if naive::check(&model, Some(&other)).is_err() {
                wrong += 1;
                for proof in [proof.clone(), forged(proof, random), forged(proof, random)] {
                    assert!(is_proven(&model, &other, &proof).is_err(), "seed {seed}");
                }
            }
        }
    }
    assert!(wrong >= 1000 && refused >= 1000, "{wrong}, {refused}");
}
