//! Closure under one relation by halves (the REACH operation of Brand, Bäck and Laarman).
//!
//! Saturation takes one round for each value of a counter. This closes the states whose first bit
//! is 0, crosses over, and closes the others. The two halves of a counter look alike, so the cache
//! answers the second, and the work grows with the number of bits and not of values.

use super::store::{FALSE, Id, TRUE};
use super::{Direction, Kernel, Key, Operation, View};
use crate::effort::Bounded;

impl Kernel {
    /// What `relation` becomes for each value of the bit at `level` before and after a step.
    fn quarters(&self, relation: View, level: u32) -> [[Id; 2]; 2] {
        let [low, high] = relation.split(level).map(|rest| self.view(rest));
        [
            if low.level == level + 1 { low.children } else { [low.id, FALSE] },
            if high.level == level + 1 { high.children } else { [FALSE, high.id] },
        ]
    }

    /// The relation with the steps of both `f` and `g`, which may write different bits.
    pub(super) fn either_step(&mut self, f: Id, g: Id) -> Bounded<Id> {
        if f == g || f == FALSE || g == FALSE {
            return Ok(f.max(g));
        }
        self.cached(Key::new(Operation::EitherStep as u32, f.min(g), f.max(g), 0), |it| {
            let (f, g) = (it.view(f), it.view(g));
            let level = f.level.min(g.level) & !1;
            let (f, g) = (it.quarters(f, level), it.quarters(g, level));
            let mut children = [FALSE; 2];
            for now in 0..2 {
                let next =
                    [it.either_step(f[now][0], g[now][0])?, it.either_step(f[now][1], g[now][1])?];
                children[now] =
                    if next[1 - now] == FALSE { next[now] } else { it.make(level + 1, next)? };
            }
            it.make(level, children)
        })
    }

    /// Closes `set`, a part of `within`, under `relation`.
    pub(super) fn close_by_halves(
        &mut self,
        set: Id,
        relation: Id,
        within: Id,
        direction: Direction,
    ) -> Bounded<Id> {
        if set == FALSE || set == within || relation <= TRUE {
            return Ok(set);
        }
        let operation = match direction {
            Direction::Forward => Operation::CloseForward,
            Direction::Backward => Operation::CloseBackward,
        };
        self.cached(Key::new(operation as u32, set, relation, within), |it| {
            let (set, relation, within) = (it.view(set), it.view(relation), it.view(within));
            let level = set.level.min(relation.level & !1).min(within.level);
            let (steps, withins) = (it.quarters(relation, level), within.split(level));
            let mut halves = set.split(level);
            loop {
                let before = halves;
                for (own, other) in [(0, 1), (1, 0)] {
                    halves[own] =
                        it.close_by_halves(halves[own], steps[own][own], withins[own], direction)?;
                    let across = match direction {
                        Direction::Forward => steps[own][other],
                        Direction::Backward => steps[other][own],
                    };
                    let image = it.image(halves[own], across, withins[other], direction)?;
                    halves[other] = it.or(halves[other], image)?;
                }
                if halves == before {
                    return it.make(level, halves);
                }
                it.step()?;
            }
        })
    }
}
