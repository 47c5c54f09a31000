//! Images under partitioned relations, and their fixed points by constrained saturation
//! (Ciardo, Lüttgen and Siminiceanu; Zhao and Ciardo).
//!
//! A relation is deterministic, so a path through it tests the next value of every bit that it
//! writes. A bit whose next value it skips stays as it is, and a predicate is a relation too.

use rustc_hash::FxHashSet;

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, Operation, Session};
use crate::effort::Bounded;

/// Which way a relation is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Relations in groups by the first bit that they touch, the highest group first.
pub(crate) struct Relations {
    groups: Vec<(u32, Vec<Bdd>)>,
    /// The first of the cache operations that belong to these relations.
    first_operation: u32,
}

/// Each group has a cache operation for a step and one for saturation, in each direction.
const OPERATIONS_PER_GROUP: u32 = 4;

/// The groups that remain at or below some level, and the way to follow them.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    groups: &'a [(u32, Vec<Bdd>)],
    /// The cache operation of a step. That of saturation is the next.
    operation: u32,
    direction: Direction,
}

impl<'a> Cursor<'a> {
    fn new(relations: &'a Relations, direction: Direction) -> Self {
        let operation = relations.first_operation + 2 * direction as u32;
        Self { groups: &relations.groups, operation, direction }
    }

    fn below(&self) -> Self {
        Self {
            groups: &self.groups[1..],
            operation: self.operation + OPERATIONS_PER_GROUP,
            ..*self
        }
    }
}

impl Diagrams {
    pub(crate) fn relations(&self, mut relations: Vec<Bdd>) -> Relations {
        let mut seen = FxHashSet::default();
        relations.retain(|relation| !relation.is_false() && seen.insert(relation.key()));
        let top = |relation: &Bdd| if relation.is_true() { 0 } else { relation.level() & !1 };
        relations.sort_by_key(top);
        let groups: Vec<_> = (relations.chunk_by(|a, b| top(a) == top(b)))
            .map(|group| (top(&group[0]), group.to_vec()))
            .collect();
        let first_operation = self.next_operation.get();
        let next = first_operation.checked_add(OPERATIONS_PER_GROUP * groups.len() as u32);
        self.next_operation.set(next.expect("relations are made a few times for each query"));
        Relations { groups, first_operation }
    }

    /// The states of `within` that one `relation` leads to from `set`.
    pub(crate) fn image(
        &self,
        set: &Bdd,
        relation: &Bdd,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        self.build(|it| it.image(it.id(set), it.id(relation), it.id(within), direction))
    }

    /// The states of `within` that one step of any of `relations` leads to from `set`.
    pub(crate) fn step(
        &self,
        set: &Bdd,
        relations: &Relations,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        let cursor = Cursor::new(relations, direction);
        self.build(|it| it.step_all(it.id(set), it.id(within), &cursor))
    }

    /// The states of `within` where any of `relations` can be taken.
    pub(crate) fn sources(&self, relations: &Relations, within: &Bdd) -> Bounded<Bdd> {
        self.step(&Bdd::TRUE, relations, Direction::Backward, within)
    }

    /// The states that any number of steps lead to from `set`, never leaving `within`.
    pub(crate) fn closure(
        &self,
        set: &Bdd,
        relations: &Relations,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        let (set, cursor) = (self.and(set, within)?, Cursor::new(relations, direction));
        self.build(|it| it.saturate(it.id(&set), it.id(within), &cursor))
    }
}

impl Session<'_, '_> {
    fn step_all(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let Some((top, relations)) =
            cursor.groups.first().filter(|_| set != FALSE && within != FALSE)
        else {
            return Ok(FALSE);
        };
        self.cached([cursor.operation, set, within, 0], |it| {
            let views = (it.view(set), it.view(within));
            let level = views.0.level.min(views.1.level);
            if level < *top {
                let ([s0, s1], [w0, w1]) = (views.0.split(level), views.1.split(level));
                let children = [it.step_all(s0, w0, cursor)?, it.step_all(s1, w1, cursor)?];
                return it.remake(level, children, [views.0, views.1]);
            }
            let mut result = it.step_all(set, within, &cursor.below())?;
            for relation in relations {
                if result != within {
                    let image = it.image(set, relation.key(), within, cursor.direction)?;
                    result = it.or(result, image)?;
                }
            }
            Ok(result)
        })
    }

    /// Closes `set`, a part of `within`, under the groups of `cursor`.
    ///
    /// A group's images are added to the set before the groups below saturate it again. To
    /// saturate each image on its own, as is usual, finds the known states over and over.
    fn saturate(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let Some((top, relations)) =
            cursor.groups.first().filter(|_| set != FALSE && set != within)
        else {
            return Ok(set);
        };
        let key = |set| [cursor.operation + 1, set, within, 0];
        self.cached(key(set), |it| {
            let views = (it.view(set), it.view(within));
            let level = views.0.level.min(views.1.level);
            let mut closed = set;
            if level < *top {
                let ([s0, s1], [w0, w1]) = (views.0.split(level), views.1.split(level));
                let children = [it.saturate(s0, w0, cursor)?, it.saturate(s1, w1, cursor)?];
                closed = it.remake(level, children, [views.0, views.1])?;
            } else {
                loop {
                    closed = it.saturate(closed, within, &cursor.below())?;
                    let before = closed;
                    for relation in relations {
                        if closed != within {
                            let image =
                                it.image(closed, relation.key(), within, cursor.direction)?;
                            closed = it.or(closed, image)?;
                        }
                    }
                    if closed == before {
                        break;
                    }
                }
            }
            if closed != set {
                it.ledger.cache.insert(key(closed), closed);
            }
            Ok(closed)
        })
    }

    #[inline(always)]
    fn image(&mut self, set: Id, relation: Id, within: Id, direction: Direction) -> Bounded<Id> {
        if set == FALSE || relation == FALSE || within == FALSE {
            Ok(FALSE)
        } else if relation == TRUE {
            self.and(set, within)
        } else if direction == Direction::Forward {
            self.image_of_nodes::<true>(set, relation, within)
        } else {
            self.image_of_nodes::<false>(set, relation, within)
        }
    }

    fn image_of_nodes<const IS_FORWARD: bool>(
        &mut self,
        set: Id,
        relation: Id,
        within: Id,
    ) -> Bounded<Id> {
        let (direction, operation) = match IS_FORWARD {
            true => (Direction::Forward, Operation::Image),
            false => (Direction::Backward, Operation::Preimage),
        };
        self.cached([operation as u32, set, relation, within], |it| {
            let (set, relation, within) = (it.view(set), it.view(relation), it.view(within));
            let level = set.level.min(relation.level & !1).min(within.level);
            let (sets, withins) = (set.split(level), within.split(level));
            let mut children = [FALSE; 2];
            for (now, rest) in relation.split(level).into_iter().enumerate() {
                let rest = it.view(rest);
                if rest.level != level + 1 {
                    let image = it.image(sets[now], rest.id, withins[now], direction)?;
                    children[now] = it.or(children[now], image)?;
                    continue;
                }
                for (next, rest) in rest.children.into_iter().enumerate() {
                    let (from, to) = if IS_FORWARD { (now, next) } else { (next, now) };
                    let image = it.image(sets[from], rest, withins[to], direction)?;
                    children[to] = it.or(children[to], image)?;
                }
            }
            it.remake(level, children, [set, within])
        })
    }
}
