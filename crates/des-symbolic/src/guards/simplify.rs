//! Making a guard as simple as its share of the effort allows.

use std::rc::Rc;

use super::cover::{Term, cover, length};
use super::dilemma::{Cuts, Dilemma};
use super::factors::Factors;
use super::phrases::{Definitions, can_be_related};
use crate::bdd::{Bdd, Direction};
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};
use crate::system::Transition;

/// Past this many comparisons a flat formula reads no better than a decision graph.
pub(super) const MOST_COMPARISONS: u64 = 24;
/// The work that each way of simplifying may waste on attempts that fail, beyond a share of the
/// work that synthesis took.
const LEAST_WASTE: u64 = 100_000;
/// What an attempt gets however many have failed.
const LEAST_BUDGET: u64 = 2_000;

/// Factors are used if they are this many times smaller than the diagram.
const LEAST_FACTORING_GAIN: usize = 4;

/// The shape of a guard.
pub(super) enum Form<'t> {
    /// One of the terms holds.
    AnyOf(Vec<Term>),
    /// None of the terms holds.
    NoneOf(Vec<Term>),
    Diagram(Bdd),
    /// The step ends in the set, which has these factors.
    EndsIn(&'t Transition, Bdd, Rc<Factors>),
}

/// The work that one way of simplifying may still waste. If it fails on some guards of a model
/// it mostly fails on the rest, so each attempt gets a part of what is left.
struct Patience(u64);

impl Patience {
    fn attempt<T>(
        &mut self,
        encoding: &Encoding<'_>,
        task: impl FnOnce() -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        let budget = self.0 / 4;
        let result = encoding.diagrams.effort().optional(budget + LEAST_BUDGET, task)?;
        if result.is_none() {
            self.0 -= budget;
        }
        Ok(result)
    }
}

pub(super) struct Simplifier<'a> {
    encoding: &'a Encoding<'a>,
    for_windows: Patience,
    for_separators: Patience,
    for_formulas: Patience,
    for_phrases: Patience,
    definitions: Definitions,
    /// Those of the kept states, once they have been tried.
    factors: Option<Option<Rc<Factors>>>,
}

impl<'a> Simplifier<'a> {
    pub(super) fn new(encoding: &'a Encoding<'a>) -> Self {
        let spent = encoding.diagrams.effort().spent();
        Self {
            encoding,
            for_windows: Patience(LEAST_WASTE + spent / 8),
            for_separators: Patience(3 * LEAST_WASTE + spent / 4),
            for_formulas: Patience(LEAST_WASTE),
            for_phrases: Patience(8 * LEAST_WASTE),
            definitions: Definitions::new(encoding),
            factors: None,
        }
    }

    /// The guard that keeps `transition` inside the set of `cuts`.
    pub(super) fn guard<'t>(
        &mut self,
        cuts: &Cuts,
        transition: &'t Transition,
    ) -> Bounded<Form<'t>> {
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        let mut narrowed = None;
        let has_window = self.for_windows.attempt(encoding, || {
            narrowed.insert(cuts.dilemma(dd, transition)?).narrow(encoding)
        })?;
        let whole = cuts.whole();
        if has_window.is_none()
            && let Some(factors) = self.factors(cuts)?
        {
            return Ok(Form::EndsIn(transition, whole.clone(), factors));
        } else if let Some(dilemma) = narrowed {
            return self.decide(&dilemma);
        }
        let separator = || separator(encoding, &Dilemma::of(dd, whole, transition)?);
        if let Some(separator) = self.for_separators.attempt(encoding, separator)? {
            return self.flatten(separator);
        }
        let stays = dd.image(whole, &transition.relation, Direction::Backward, &Bdd::TRUE)?;
        Ok(Form::Diagram(dd.restrict(&dd.restrict(&stays, &transition.permitted)?, whole)?))
    }

    /// The factors of the set of `cuts`, if they are much smaller than its diagram.
    fn factors(&mut self, cuts: &Cuts) -> Bounded<Option<Rc<Factors>>> {
        if self.factors.is_none() {
            let effort = self.encoding.diagrams.effort();
            let factor =
                || Factors::new(self.encoding, cuts.whole(), cuts.size() / LEAST_FACTORING_GAIN);
            self.factors = Some(
                effort.optional(LEAST_WASTE + effort.spent() / 4, factor)?.flatten().map(Rc::new),
            );
        }
        Ok(self.factors.clone().flatten())
    }

    pub(super) fn predicate(&mut self, mut dilemma: Dilemma) -> Bounded<Form<'static>> {
        if !dilemma.refuse.is_false() {
            self.for_windows.attempt(self.encoding, || dilemma.narrow(self.encoding))?;
        }
        self.decide(&dilemma)
    }

    fn decide(&mut self, dilemma: &Dilemma) -> Bounded<Form<'static>> {
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        if dilemma.refuse.is_false() || dilemma.allow.is_false() {
            return Ok(Form::Diagram(Bdd::constant(dilemma.refuse.is_false())));
        } else if let Some(formula) = self.formula(dilemma)? {
            return Ok(formula);
        }
        match self.for_separators.attempt(encoding, || separator(encoding, dilemma))? {
            Some(separator) => self.flatten(separator),
            None => dd
                .restrict(&dilemma.allow, &dd.or(&dilemma.allow, &dilemma.refuse)?)
                .map(Form::Diagram),
        }
    }

    /// `f` as a formula, if that is short.
    fn flatten(&mut self, f: Bdd) -> Bounded<Form<'static>> {
        let dd = &self.encoding.diagrams;
        if dd.node_levels(&f)?.len() as u64 > 2 * MOST_COMPARISONS {
            return Ok(Form::Diagram(f));
        }
        // What `f` says of codes that are not in use has no meaning; `formula` ignores them.
        Ok(self.formula(&Dilemma::new(f.clone(), dd.not(&f)?, 0))?.unwrap_or(Form::Diagram(f)))
    }

    /// The shorter of a list of cases to allow and a list of cases to avoid, if either is short.
    fn formula(&mut self, dilemma: &Dilemma) -> Bounded<Option<Form<'static>>> {
        let (encoding, dd) = (self.encoding, &self.encoding.diagrams);
        let (mut best, mut most, mut posed) = (None, MOST_COMPARISONS, None);
        self.for_formulas.attempt(encoding, || {
            let slots = dilemma.slots(encoding)?;
            if slots.len() as u64 > MOST_COMPARISONS {
                return Ok(());
            }
            let in_use =
                dd.all(slots.iter().map(|&it| encoding.in_use(it)).collect::<Bounded<_>>()?)?;
            let sets = [dd.and(&dilemma.allow, &in_use)?, dd.and(&dilemma.refuse, &in_use)?];
            let (sets, slots) = posed.insert((sets, slots));
            shorten(encoding, sets, slots, None, &mut best, &mut most)
        })?;
        let Some((sets, slots)) = posed.filter(|_| most > 0) else { return Ok(best) };
        let mut pairs =
            slots.iter().flat_map(|&a| slots.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
        if self.definitions.read_any(&slots) || pairs.any(|it| can_be_related(encoding, it)) {
            self.for_phrases.attempt(encoding, || {
                shorten(encoding, &sets, &slots, Some(&self.definitions), &mut best, &mut most)
            })?;
        }
        Ok(best)
    }
}

/// Makes `best` a formula of at most `most` comparisons, if it finds one, and lowers `most` below it.
fn shorten(
    encoding: &Encoding<'_>,
    [allow, refuse]: &[Bdd; 2],
    slots: &[Slot],
    definitions: Option<&Definitions>,
    best: &mut Option<Form<'static>>,
    most: &mut u64,
) -> Bounded<()> {
    for (sets, form) in
        [([refuse, allow], Form::NoneOf as fn(_) -> _), ([allow, refuse], Form::AnyOf)]
    {
        if *most > 0
            && let Some(terms) = cover(encoding, sets, slots, definitions, *most)?
        {
            *most = length(encoding, &terms).saturating_sub(1);
            *best = Some(form(terms));
        }
    }
    Ok(())
}

fn separator(encoding: &Encoding<'_>, Dilemma { allow, refuse, .. }: &Dilemma) -> Bounded<Bdd> {
    if allow.is_false() {
        return Ok(Bdd::FALSE);
    }
    encoding.diagrams.separator(allow, refuse, |level| encoding.span(encoding.slot_at(level)).end)
}
