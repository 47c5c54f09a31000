//! Images under partitioned relations, and their fixed points by constrained saturation
//! (Ciardo, Lüttgen and Siminiceanu; Zhao and Ciardo).
//!
//! A path through a relation tests the next value of every bit that it writes. A bit whose next
//! value it skips stays as it is, so a predicate is a relation too.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, Kernel, Key, Operation, View};
use crate::effort::{Bounded, Stop};

/// Which way a relation is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Relations in groups by the first bit that they touch, the highest group first.
pub(crate) struct Relations {
    groups: Vec<(u32, Vec<Bdd>)>,
    /// The first of the cache labels that belong to these relations: one for each group and way.
    first_label: u32,
    /// The closures that were stopped last, to go on with when they are asked for again.
    unfinished: RefCell<Vec<Unfinished>>,
}

/// A group that takes more rounds than this is counting, and is then closed by halves.
const MOST_PLAIN_ROUNDS: u64 = 64;
const MOST_LEAPING_GROUPS: usize = 16;
/// A race has few runners, and each has one closure under way.
const MOST_UNFINISHED: usize = 4;

struct Unfinished {
    /// The direction, the start and the bound.
    question: (Direction, Bdd, Bdd),
    found: Bdd,
}

/// The groups that remain at or below some level, and the way to follow them.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    groups: &'a [(u32, Vec<Bdd>)],
    /// What stands for the groups and the direction in a cache key.
    label: u32,
    direction: Direction,
}

impl<'a> Cursor<'a> {
    fn new(relations: &'a Relations, direction: Direction) -> Self {
        let label = relations.first_label + direction as u32;
        Self { groups: &relations.groups, label, direction }
    }

    fn below(&self) -> Self {
        Self { groups: &self.groups[1..], label: self.label + 2, ..*self }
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
        let first_label = self.kernel.borrow_mut().labels(2 * groups.len());
        let first_label = first_label.expect("relations are made a few times for each query");
        Relations { groups, first_label, unfinished: RefCell::default() }
    }

    /// The states of `within` that one `relation` leads to from `set`.
    pub(crate) fn image(
        &self,
        set: &Bdd,
        relation: &Bdd,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        self.build(|it| it.image(set.key(), relation.key(), within.key(), direction))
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
        self.build(|it| it.step_all(set.key(), within.key(), &cursor))
    }

    /// The states of `within` where any of `relations` can be taken.
    pub(crate) fn sources(&self, relations: &Relations, within: &Bdd) -> Bounded<Bdd> {
        self.step(&Bdd::TRUE, relations, Direction::Backward, within)
    }

    /// The states that any number of steps lead to from `set`, never leaving `within`.
    /// If it is stopped, the next call with the same arguments goes on from there.
    pub(crate) fn closure(
        &self,
        set: &Bdd,
        relations: &Relations,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        let question = (direction, self.and(set, within)?, within.clone());
        let unfinished = &mut *relations.unfinished.borrow_mut();
        let mut found = match unfinished.iter().position(|it| it.question == question) {
            Some(at) => unfinished.remove(at).found,
            None => question.1.clone(),
        };
        let cursor = Cursor::new(relations, direction);
        let result = self.build(|it| {
            it.saturate(found.key(), within.key(), &cursor).inspect_err(|_| {
                it.has_advanced = it.interrupted_at != found.key();
                found = it.store.keep(it.interrupted_at);
            })
        });
        // What ran out of nodes would only be in the way of others.
        if matches!(result, Err(Stop::Work)) {
            unfinished.insert(0, Unfinished { question, found });
            unfinished.truncate(MOST_UNFINISHED);
        }
        result
    }
}

impl Kernel {
    fn step_all(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let Some((top, relations)) =
            cursor.groups.first().filter(|_| set != FALSE && within != FALSE)
        else {
            return Ok(FALSE);
        };
        self.cached(Key::new(Operation::Step as u32, set, within, cursor.label), |it| {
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
    ///
    /// If it is stopped, `interrupted_at` is a set between `set` and the result.
    fn saturate(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        if cursor.groups.is_empty() || set == FALSE || set == within {
            return Ok(set);
        }
        let key = |set| Key::new(Operation::Saturate as u32, set, within, cursor.label);
        if let Some(closed) = self.cache.get(key(set)) {
            return Ok(closed);
        }
        self.step().inspect_err(|_| self.interrupted_at = set)?;
        let views = [self.view(set), self.view(within)];
        let level = views[0].level.min(views[1].level);
        let closed = match level < cursor.groups[0].0 {
            true => self.saturate_children(views, level, cursor)?,
            false => self.saturate_group(set, within, cursor)?,
        };
        self.cache.insert(key(set), closed);
        if closed != set {
            self.cache.insert(key(closed), closed);
        }
        Ok(closed)
    }

    /// Saturates both halves at a `level` that no relation of `cursor` touches.
    #[inline(always)]
    fn saturate_children(
        &mut self,
        views @ [set, within]: [View; 2],
        level: u32,
        cursor: &Cursor<'_>,
    ) -> Bounded<Id> {
        let (mut children, withins) = (set.split(level), within.split(level));
        for side in 0..2 {
            match self.saturate(children[side], withins[side], cursor) {
                Ok(closed) => children[side] = closed,
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(stop) => {
                    children[side] = self.interrupted_at;
                    self.interrupted_at = self.make(level, children).unwrap_or(set.id);
                    return Err(stop);
                }
            }
        }
        self.remake(level, children, views).inspect_err(|_| self.interrupted_at = set.id)
    }

    /// Takes turns between the first group of `cursor` and those below it.
    #[inline(always)]
    fn saturate_group(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let mut closed = set;
        for round in 0.. {
            if round >= MOST_PLAIN_ROUNDS {
                closed = self
                    .leap(closed, within, cursor)
                    .inspect_err(|_| self.interrupted_at = closed)?;
            }
            closed = self.saturate(closed, within, &cursor.below())?;
            let before = closed;
            for relation in &cursor.groups[0].1 {
                if closed != within {
                    closed = (self.image(closed, relation.key(), within, cursor.direction))
                        .and_then(|image| self.or(closed, image))
                        .inspect_err(|_| self.interrupted_at = closed)?;
                }
            }
            if closed == before {
                break;
            }
        }
        Ok(closed)
    }

    /// Closes `set` by halves under the first group of `cursor`, and those below if they are few.
    #[cold]
    fn leap(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let groups = &cursor.groups
            [..if cursor.groups.len() <= MOST_LEAPING_GROUPS { cursor.groups.len() } else { 1 }];
        let mut relations = groups.iter().rev().flat_map(|group| &group.1);
        let any = relations.try_fold(FALSE, |any, it| self.either_step(any, it.key()))?;
        self.close_by_halves(set, any, within, cursor.direction)
    }

    #[inline(always)]
    pub(super) fn image(
        &mut self,
        set: Id,
        relation: Id,
        within: Id,
        direction: Direction,
    ) -> Bounded<Id> {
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
        self.cached(Key::new(operation as u32, set, relation, within), |it| {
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
