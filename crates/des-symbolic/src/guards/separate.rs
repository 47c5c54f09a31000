//! Finding the few slots that a guard has to read.

use crate::bdd::{BOTTOM, Bdd, Diagrams};
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// Two disjoint sets. A guard must hold in one and fail in the other, and is free elsewhere.
#[derive(Clone)]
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
            let level = encoding.span(slot).start;
            cuts.push((level, encoding.diagrams.parts_at(&cuts[cuts.len() - 1].1, level)?));
        }
        Ok(Self(cuts))
    }

    /// The dilemma that `split` makes of the set, over as few slots above `top` as will do.
    /// `split` reads nothing above `top`. `None` if there is nothing to refuse.
    pub(super) fn dilemma(
        &self,
        dd: &Diagrams,
        top: u32,
        split: impl Fn(&Bdd) -> Bounded<[Bdd; 2]>,
    ) -> Bounded<Option<Dilemma>> {
        let (mut at, mut stride) = (self.0.partition_point(|cut| cut.0 <= top) - 1, 1);
        loop {
            let halves = self.0[at].1.iter().map(&split).collect::<Bounded<Vec<_>>>()?;
            if halves.iter().all(|[_, refuse]| refuse.is_false()) {
                return Ok(None);
            }
            let union = |side: usize| dd.any(halves.iter().map(|it| it[side].clone()).collect());
            let (allow, refuse) = (union(0)?, union(1)?);
            if !dd.meets(&allow, &refuse)? {
                return Ok(Some(Dilemma::new(allow, refuse, top)));
            }
            (at, stride) = (at.saturating_sub(stride), 2 * stride);
        }
    }
}

impl Dilemma {
    pub(super) fn new(allow: Bdd, refuse: Bdd, focus: u32) -> Self {
        Self { allow, refuse, focus }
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

    /// Forgets the lowest slots, as far as they are not needed.
    pub(super) fn drop_tail(&mut self, encoding: &Encoding<'_>) -> Bounded<()> {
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
    pub(super) fn drop_slots(&mut self, encoding: &Encoding<'_>) -> Bounded<()> {
        let dd = &encoding.diagrams;
        for slot in self.slots(encoding)? {
            let span = encoding.span(slot);
            self.try_forget(dd, |set| dd.exists(set, span.end, |level| level >= span.start))?;
        }
        Ok(())
    }

    /// The slots that either set reads, the farthest from the focus first.
    pub(super) fn slots(&self, encoding: &Encoding<'_>) -> Bounded<Vec<Slot>> {
        let dd = &encoding.diagrams;
        let mut levels = [dd.node_levels(&self.allow)?, dd.node_levels(&self.refuse)?].concat();
        levels.sort_unstable();
        let mut slots: Vec<_> = levels.into_iter().map(|level| encoding.slot_at(level)).collect();
        slots.dedup();
        slots.sort_by_key(|&slot| BOTTOM - encoding.span(slot).start.abs_diff(self.focus));
        Ok(slots)
    }
}
