//! Finding the few slots that a guard has to read.

use super::simplify::MOST_COMPARISONS;
use crate::bdd::{BOTTOM, Bdd, Diagrams, Direction};
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};
use crate::system::Transition;

/// Two disjoint sets. A guard must hold in one and fail in the other, and is free elsewhere.
pub(super) struct Dilemma {
    pub(super) allow: Bdd,
    pub(super) refuse: Bdd,
    /// A level near the slots that the guard should prefer to read.
    focus: u32,
}

/// For the first level of each slot, what a set can become once the slots above have values.
/// With these, an event costs time for the slots that its guard reads, and not for all.
pub(super) struct Cuts(Vec<(u32, Vec<Bdd>)>);

impl Cuts {
    pub(super) fn new(encoding: &Encoding<'_>, set: &Bdd) -> Bounded<Self> {
        let mut cuts = vec![(0, vec![set.clone()])];
        for slot in encoding.order().into_iter().skip(1) {
            let (level, above) = (encoding.span(slot).start, &cuts[cuts.len() - 1]);
            if level > above.0 {
                cuts.push((level, encoding.diagrams.parts_at(&above.1, level)?));
            }
        }
        Ok(Self(cuts))
    }

    pub(super) fn whole(&self) -> &Bdd {
        &self.0[0].1[0]
    }

    /// The number of parts in all cuts, which is about that of the decisions in the set.
    pub(super) fn size(&self) -> usize {
        self.0.iter().map(|cut| cut.1.len()).sum()
    }

    /// The lowest cut that is above all that `transition` touches.
    fn above(&self, transition: &Transition) -> usize {
        self.0.partition_point(|cut| cut.0 <= top(transition)) - 1
    }

    /// Whether `transition` is permitted anywhere in the set, yet illegal or a way out of it.
    pub(super) fn must_refuse(&self, dd: &Diagrams, transition: &Transition) -> Bounded<bool> {
        for part in &self.0[self.above(transition)].1 {
            if !Dilemma::of(dd, part, transition)?.refuse.is_false() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The dilemma of `transition`, over few of the slots above it.
    pub(super) fn dilemma(&self, dd: &Diagrams, transition: &Transition) -> Bounded<Dilemma> {
        let (mut at, mut stride) = (self.above(transition), 1);
        loop {
            let mut union = Dilemma::new(Bdd::FALSE, Bdd::FALSE, top(transition));
            for part in &self.0[at].1 {
                let Dilemma { allow, refuse, .. } = Dilemma::of(dd, part, transition)?;
                (union.allow, union.refuse) =
                    (dd.or(&union.allow, &allow)?, dd.or(&union.refuse, &refuse)?);
            }
            if !dd.meets(&union.allow, &union.refuse)? {
                return Ok(union);
            }
            (at, stride) = (at.saturating_sub(stride), 2 * stride);
        }
    }
}

/// The first level that `transition` touches.
pub(super) fn top(transition: &Transition) -> u32 {
    transition.permitted.level().min(transition.relation.level())
}

impl Dilemma {
    pub(super) fn new(allow: Bdd, refuse: Bdd, focus: u32) -> Self {
        Self { allow, refuse, focus }
    }

    /// Where in `set` the step of `transition` stays in it, and where else it is permitted.
    pub(super) fn of(dd: &Diagrams, set: &Bdd, transition: &Transition) -> Bounded<Self> {
        let allow = dd.image(set, &transition.relation, Direction::Backward, set)?;
        let refuse = dd.without(&dd.and(set, &transition.permitted)?, &allow)?;
        Ok(Self::new(allow, refuse, top(transition)))
    }

    /// Replaces both sets by what `forget` makes of them, if they stay disjoint.
    fn try_forget(
        &mut self,
        dd: &Diagrams,
        forget: impl Fn(&Bdd) -> Bounded<Bdd>,
    ) -> Bounded<bool> {
        let refuse = forget(&self.refuse)?;
        let is_possible = !dd.meets(&self.allow, &refuse)?;
        if is_possible {
            (self.allow, self.refuse) = (forget(&self.allow)?, refuse);
        }
        Ok(is_possible)
    }

    /// Forgets the slots that are not needed. If it is stopped, the dilemma is still the same one.
    pub(super) fn narrow(&mut self, encoding: &Encoding<'_>) -> Bounded<()> {
        self.drop_tail(encoding)?;
        self.drop_slots(encoding)
    }

    /// Forgets the lowest slots at once.
    fn drop_tail(&mut self, encoding: &Encoding<'_>) -> Bounded<()> {
        let dd = &encoding.diagrams;
        let top = self.allow.level().min(self.refuse.level());
        let mut distance = 8;
        while let Some(start) = encoding.slot_start(top.max(self.focus).saturating_add(distance)) {
            if self.try_forget(dd, |set| dd.truncate(set, start))? {
                break;
            }
            distance *= 2;
        }
        Ok(())
    }

    /// Forgets every slot that is not needed, the farthest from the focus first.
    fn drop_slots(&mut self, encoding: &Encoding<'_>) -> Bounded<()> {
        let dd = &encoding.diagrams;
        let mut needed = 0;
        for slot in self.slots(encoding)? {
            let end = encoding.span(slot).end;
            let forget = |set: &Bdd| dd.exists(set, end, |level| encoding.slot_at(level) == slot);
            needed += u64::from(!self.try_forget(dd, forget)?);
            // This will be no short formula, and each further slot costs a pass over both sets.
            if needed > MOST_COMPARISONS {
                break;
            }
        }
        Ok(())
    }

    /// The slots that either set reads, the farthest from the focus first.
    pub(super) fn slots(&self, encoding: &Encoding<'_>) -> Bounded<Vec<Slot>> {
        let dd = &encoding.diagrams;
        let levels = [dd.node_levels(&self.allow)?, dd.node_levels(&self.refuse)?].concat();
        let mut slots: Vec<_> = levels.into_iter().map(|level| encoding.slot_at(level)).collect();
        slots.sort_unstable_by_key(|&slot| encoding.levels(slot)[0]);
        slots.dedup();
        slots.sort_by_key(|&slot| BOTTOM - encoding.span(slot).start.abs_diff(self.focus));
        Ok(slots)
    }
}
