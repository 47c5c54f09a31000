//! Images under partitioned relations, and their fixed points by constrained saturation
//! (Ciardo, Lüttgen and Siminiceanu; Zhao and Ciardo).
//!
//! A relation is deterministic, so a path through it tests the next value of every bit that it
//! writes. A bit whose next value it skips stays as it is, and a predicate is a relation too.

use rustc_hash::FxHashSet;

use super::store::{FALSE, Id, TRUE};
use super::{BOTTOM, Bdd, Diagrams, Operation, Session};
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

/// What is done with a set of relations. Each has a cache operation for each group and direction.
#[derive(Clone, Copy)]
enum Task {
    Step,
    Saturate,
    Fire,
    /// Firing with no constraint, where a part of a saturated set is known to be saturated.
    FireFreely,
}
const OPERATIONS_PER_GROUP: u32 = 8;

/// The groups that remain at or below some level, and how to follow them.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    groups: &'a [(u32, Vec<Bdd>)],
    operation: u32,
    direction: Direction,
    is_free: bool,
}

impl Cursor<'_> {
    fn empty(direction: Direction) -> Self {
        Self { groups: &[], operation: 0, direction, is_free: false }
    }

    fn level(&self) -> u32 {
        self.groups.first().map_or(BOTTOM, |group| group.0)
    }

    fn below(&self) -> Self {
        Self {
            groups: &self.groups[1..],
            operation: self.operation + OPERATIONS_PER_GROUP,
            ..*self
        }
    }

    fn operation(&self, task: Task) -> u32 {
        self.operation + 2 * task as u32 + self.direction as u32
    }

    fn firing(&self) -> u32 {
        match (self.groups, self.direction) {
            ([], Direction::Forward) => Operation::Image as u32,
            ([], Direction::Backward) => Operation::Preimage as u32,
            _ => self.operation(if self.is_free { Task::FireFreely } else { Task::Fire }),
        }
    }
}

impl Relations {
    fn cursor(&self, direction: Direction, is_free: bool) -> Cursor<'_> {
        Cursor { groups: &self.groups, operation: self.first_operation, direction, is_free }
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
        let cursor = Cursor::empty(direction);
        self.build(|it| it.fire(it.id(set), it.id(relation), it.id(within), &cursor))
    }

    /// The states of `within` that one step of any of `relations` leads to from `set`.
    pub(crate) fn step(
        &self,
        set: &Bdd,
        relations: &Relations,
        direction: Direction,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        let cursor = relations.cursor(direction, false);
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
        let (set, cursor) = (self.and(set, within)?, relations.cursor(direction, within.is_true()));
        self.build(|it| it.saturate(it.id(&set), it.id(within), &cursor))
    }
}

impl Session<'_, '_> {
    fn step_all(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        if set == FALSE || within == FALSE || cursor.groups.is_empty() {
            return Ok(FALSE);
        }
        self.cached([cursor.operation(Task::Step), set, within, 0], |it| {
            let views = (it.view(set), it.view(within));
            let level = views.0.level.min(views.1.level);
            if level < cursor.level() {
                let ([s0, s1], [w0, w1]) = (views.0.split(level), views.1.split(level));
                let children = [it.step_all(s0, w0, cursor)?, it.step_all(s1, w1, cursor)?];
                return it.make(level, children);
            }
            let mut result = it.step_all(set, within, &cursor.below())?;
            for relation in &cursor.groups[0].1 {
                let image =
                    it.fire(set, relation.key(), within, &Cursor::empty(cursor.direction))?;
                result = it.or(result, image)?;
            }
            Ok(result)
        })
    }

    /// Closes `set`, a part of `within`, under the groups of `cursor`.
    fn saturate(&mut self, set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        if set == FALSE || set == within || cursor.groups.is_empty() {
            return Ok(set);
        }
        self.cached([cursor.operation(Task::Saturate), set, within, 0], |it| {
            let views = (it.view(set), it.view(within));
            let level = views.0.level.min(views.1.level);
            if level < cursor.level() {
                let ([s0, s1], [w0, w1]) = (views.0.split(level), views.1.split(level));
                let children = [it.saturate(s0, w0, cursor)?, it.saturate(s1, w1, cursor)?];
                return it.make(level, children);
            }
            let lower = it.saturate(set, within, &cursor.below())?;
            it.close_group(lower, within, cursor)
        })
    }

    /// Closes `set` under the first group of `cursor`, given that it is closed under the others.
    fn close_group(&mut self, mut set: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        let (relations, below) = (&cursor.groups[0].1, cursor.below());
        let mut unchanged = 0;
        for relation in relations.iter().cycle() {
            if unchanged == relations.len() || set == FALSE || set == within {
                break;
            }
            let image = self.fire(set, relation.key(), within, &below)?;
            let larger = self.or(set, image)?;
            unchanged = if larger == set { unchanged + 1 } else { 0 };
            set = larger;
        }
        Ok(set)
    }

    /// The image of `set` inside `within`, closed under the groups of `cursor`.
    #[inline(always)]
    fn fire(&mut self, set: Id, relation: Id, within: Id, cursor: &Cursor<'_>) -> Bounded<Id> {
        if set == FALSE || relation == FALSE || within == FALSE {
            Ok(FALSE)
        } else if relation == TRUE && cursor.is_free {
            Ok(set)
        } else {
            self.fire_nodes(set, relation, within, cursor)
        }
    }

    fn fire_nodes(
        &mut self,
        set: Id,
        relation: Id,
        within: Id,
        cursor: &Cursor<'_>,
    ) -> Bounded<Id> {
        if relation == TRUE {
            let image = self.and(set, within)?;
            return self.saturate(image, within, cursor);
        }
        self.cached([cursor.firing(), set, relation, within], |it| {
            let views = (it.view(set), it.view(relation), it.view(within));
            let level = views.0.level.min(views.1.level & !1).min(views.2.level);
            if cursor.level() <= level {
                let lower = it.fire_nodes(set, relation, within, &cursor.below())?;
                return it.close_group(lower, within, cursor);
            }
            let (sets, withins) = (views.0.split(level), views.2.split(level));
            let mut children = [FALSE; 2];
            for (now, rest) in views.1.split(level).into_iter().enumerate() {
                let rest = it.view(rest);
                let mut by_next = [FALSE; 2];
                match rest.level == level + 1 {
                    true => by_next = rest.children,
                    false => by_next[now] = rest.id,
                }
                for (next, rest) in by_next.into_iter().enumerate() {
                    let (from, to) = match cursor.direction {
                        Direction::Forward => (now, next),
                        Direction::Backward => (next, now),
                    };
                    let image = it.fire(sets[from], rest, withins[to], cursor)?;
                    children[to] = it.or(children[to], image)?;
                }
            }
            if views.0.is(level, children) { Ok(set) } else { it.make(level, children) }
        })
    }
}
