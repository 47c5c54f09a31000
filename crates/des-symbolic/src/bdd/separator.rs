//! A small function between two disjoint sets.
//!
//! It sweeps down the diagrams a block of levels at a time. Each case that is still open is a pair
//! of sets to tell apart, and two cases merge if their unions stay disjoint, as states do in the
//! reduction of a supervisor.

use rustc_hash::FxHashMap;

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, Kernel};
use crate::effort::Bounded;

/// A case is compared with this many others, which keeps wide diagrams linear.
const MOST_CANDIDATES: usize = 12;

/// The set where the result must hold, and the set where it must fail.
type Case = [Id; 2];

/// What happened to the cases in one block.
struct Layer {
    end: u32,
    /// Each case, and what it becomes if it can ignore the block.
    cases: Vec<(Case, Option<Case>)>,
    /// For each case that is left at the end of the block, its position in the next layer.
    successors: FxHashMap<Case, usize>,
}

impl Diagrams {
    /// A function that holds in `inside` and fails in `outside`. Neither is empty.
    /// `block_end` gives the level at which the block of a level ends.
    pub(crate) fn separator(
        &self,
        inside: &Bdd,
        outside: &Bdd,
        block_end: impl Fn(u32) -> u32,
    ) -> Bounded<Bdd> {
        self.build(|it| {
            let (mut cases, mut layers) = (vec![[inside.key(), outside.key()]], Vec::new());
            while let Some(top) = cases.iter().flatten().map(|&id| it.view(id).level).min() {
                let (layer, next) = it.cross(&cases, block_end(top))?;
                layers.push(layer);
                cases = next;
            }
            let mut results = Vec::new();
            for layer in layers.iter().rev() {
                let decide = |&(case, ignoring): &(Case, Option<Case>)| {
                    let result = it.decide(
                        ignoring.unwrap_or(case),
                        layer,
                        &results,
                        &mut FxHashMap::default(),
                    )?;
                    Ok(result.expect("an open case is not empty"))
                };
                results = layer.cases.iter().map(decide).collect::<Bounded<_>>()?;
            }
            Ok(results[0])
        })
    }
}

impl Kernel {
    /// Takes `cases` through the block that ends at `end`, and gives the cases that follow.
    fn cross(&mut self, cases: &[Case], end: u32) -> Bounded<(Layer, Vec<Case>)> {
        let mut layer = Layer { end, cases: Vec::new(), successors: FxHashMap::default() };
        let mut next: Vec<Case> = Vec::new();
        for &case in cases {
            let mut outcomes = self.outcomes(case, end)?;
            let all = outcomes.iter().try_fold([FALSE; 2], |all, &it| self.unite(all, it))?;
            let can_ignore = self.meets(all[0], all[1])? == FALSE;
            if can_ignore {
                outcomes = vec![all];
            }
            layer.cases.push((case, can_ignore.then_some(all)));
            for outcome in outcomes {
                if !outcome.contains(&FALSE) && !layer.successors.contains_key(&outcome) {
                    layer.successors.insert(outcome, self.merge(outcome, &mut next)?);
                }
            }
        }
        Ok((layer, next))
    }

    /// What `case` can become once the bits above `end` have values.
    fn outcomes(&mut self, case: Case, end: u32) -> Bounded<Vec<Case>> {
        let (mut pending, mut seen, mut found) =
            (vec![case], rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(case) = pending.pop() {
            if case != [FALSE; 2] && seen.insert(case) {
                self.step()?;
                match self.halves(case, end) {
                    Some((_, halves)) => pending.extend(halves),
                    None => found.push(case),
                }
            }
        }
        Ok(found)
    }

    /// The first level of `case`, if it is above `end`, and the case for each value there.
    fn halves(&self, case: Case, end: u32) -> Option<(u32, [Case; 2])> {
        let [inside, outside] = case.map(|id| self.view(id));
        let level = inside.level.min(outside.level);
        (level < end)
            .then(|| (level, [0, 1].map(|at| [inside.split(level)[at], outside.split(level)[at]])))
    }

    fn unite(&mut self, a: Case, b: Case) -> Bounded<Case> {
        Ok([self.or(a[0], b[0])?, self.or(a[1], b[1])?])
    }

    /// Adds `case` to `cases`, inside another if it can, and gives its position.
    fn merge(&mut self, case: Case, cases: &mut Vec<Case>) -> Bounded<usize> {
        for (at, other) in cases.iter_mut().enumerate().rev().take(MOST_CANDIDATES) {
            if self.meets(case[0], other[1])? == FALSE && self.meets(other[0], case[1])? == FALSE {
                *other = self.unite(*other, case)?;
                return Ok(at);
            }
        }
        cases.push(case);
        Ok(cases.len() - 1)
    }

    /// The function for `case`, given those of the next layer. `None` if any will do.
    fn decide(
        &mut self,
        case: Case,
        layer: &Layer,
        below: &[Id],
        known: &mut FxHashMap<Case, Option<Id>>,
    ) -> Bounded<Option<Id>> {
        match case {
            [FALSE, FALSE] => return Ok(None),
            [_, FALSE] => return Ok(Some(TRUE)),
            [FALSE, _] => return Ok(Some(FALSE)),
            _ => {}
        }
        let Some((level, [low, high])) = self.halves(case, layer.end) else {
            return Ok(Some(below[layer.successors[&case]]));
        };
        if let Some(&result) = known.get(&case) {
            return Ok(result);
        }
        let result =
            match [self.decide(low, layer, below, known)?, self.decide(high, layer, below, known)?]
            {
                [Some(low), Some(high)] => Some(self.make(level, [low, high])?),
                [low, high] => low.or(high),
            };
        known.insert(case, result);
        Ok(result)
    }
}
