//! What one event does, as diagrams. This mirrors [`des_core::Interpreter::outcome`].

use des_core::{ComponentId, EventId, Role};

use super::outline::{Outline, Rule};
use super::unforbidden;
use crate::bdd::{Bdd, Diagrams, Direction};
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot, is_added};

/// One event. Its predicates are right in the states that keep every invariant.
pub(crate) struct Transition {
    pub(crate) event: EventId,
    pub(crate) is_controllable: bool,
    /// Whether a plant or a specification has it. If not, it happens only in the closed loop.
    pub(crate) is_of_model: bool,
    /// Whether it can change any slot.
    pub(crate) moves: bool,
    /// Where the plant can do it, with some outcome.
    pub(crate) possible: Bdd,
    /// Where it is possible and no specification automaton or condition objects.
    pub(crate) permitted: Bdd,
    /// Where it is possible, and none of its possible outcomes is a violation.
    pub(crate) legal: Bdd,
    /// The steps of the plants and specifications: the possible outcomes that are no violation.
    pub(crate) relation: Bdd,
    /// The same steps, as long as both ends are [admissible](super::System::admissible). It leaves
    /// out what that implies, and so reads fewer slots, which makes saturation far quicker.
    pub(crate) loose_relation: Bdd,
    /// Where each part of the controller allows it: a component, or else a condition.
    pub(crate) allowed_by: Vec<(Option<ComponentId>, Bdd)>,
    /// The steps of the components that only the controller has.
    pub(crate) controller_effects: Vec<Bdd>,
}

impl Transition {
    /// Encodes `event`, which is in some alphabet.
    pub(super) fn new(
        outline: &Outline<'_>,
        encoding: &Encoding<'_>,
        event: EventId,
    ) -> Bounded<Self> {
        let dd = &encoding.diagrams;
        let parts: Vec<_> =
            outline.parts[event.index()].iter().filter(|it| !it.is_idle()).collect();
        let mut written: Vec<_> = parts.iter().flat_map(|it| it.written(encoding.slots)).collect();
        written.sort_unstable();
        let (plant_rules, required_rules): (Vec<_>, Vec<_>) =
            outline.rules_reading(&written).into_iter().partition(|rule| rule.is_of_plant);

        let mut verdicts = Vec::new();
        let (mut effects, mut controller_effects) = (Vec::new(), Vec::new());
        let (mut overflows, mut forbidden) = (Vec::new(), Vec::new());
        let (mut has_choice, mut of_derived) = (false, Vec::new());
        for part in &parts {
            let (role, mut encoded) = (part.component.role(), part.encode(encoding)?);
            if role.is_specification() && !plant_rules.is_empty() {
                // Whether the step is possible depends on its end, even if this part objects.
                let stays = part.written(encoding.slots).into_iter().map(|it| encoding.stays(it));
                let stays = dd.all(stays.collect::<Bounded<_>>()?)?;
                encoded.effect = dd.or(&encoded.effect, &dd.without(&stays, &encoded.enabled)?)?;
            }
            if part.is_derived {
                of_derived.push(part.id);
            } else if is_added(role) {
                controller_effects.push(encoded.effect);
            } else {
                effects.push(encoded.effect);
            }
            has_choice |= encoded.has_choice;
            overflows.push(encoded.overflows);
            forbidden.push(encoded.forbidden);
            verdicts.push((role, Some(part.id), encoded.enabled));
        }
        for condition in &outline.conditions[event.index()] {
            verdicts.push((condition.role(), None, encoding.predicate(condition.needs())?));
        }
        let agree = |counts: fn(Role) -> bool| {
            dd.all(verdicts.iter().filter(|it| counts(it.0)).map(|it| it.2.clone()).collect())
        };

        let (effect, overflows) = (dd.all(effects)?, dd.any(overflows)?);
        let outcomes = if has_choice {
            let components = parts.iter().map(|it| it.id.index());
            let allowed = components.map(|slot| unforbidden(encoding, slot));
            let allowed = allowed.collect::<Bounded<_>>()?;
            Outcomes::of_many(
                encoding,
                &effect,
                &written,
                [&plant_rules, &required_rules],
                allowed,
            )?
        } else {
            let keeps_required = keeps(encoding, &effect, &required_rules)?;
            let are_all_safe = dd.without(&keeps_required, &dd.any(forbidden)?)?;
            Outcomes { exist: keeps(encoding, &effect, &plant_rules)?, are_all_safe, safe: None }
        };
        let exists = dd.or(&overflows, &outcomes.exist)?;
        let possible = dd.and(&agree(|role| role == Role::Plant)?, &exists)?;
        let permitted = dd.and(&possible, &agree(Role::is_specification)?)?;
        let legal = dd.and(&dd.without(&permitted, &overflows)?, &outcomes.are_all_safe)?;
        let relation = match &outcomes.safe {
            Some(safe) => dd.and(&permitted, safe)?,
            None => dd.and(&legal, &effect)?,
        };
        let mut loose = vec![effect.clone()];
        for (role, id, allows) in &verdicts {
            let is_derived = |id: &ComponentId| of_derived.contains(id);
            if !is_added(*role)
                && !id
                    .filter(is_derived)
                    .map_or(Ok(false), |id| is_implied(encoding, &effect, id, allows))?
            {
                loose.push(allows.clone());
            }
        }
        verdicts.retain(|(role, _, allows)| role.is_controller() && !allows.is_true());
        Ok(Self {
            event,
            is_controllable: outline.model.events().is_controllable(event),
            is_of_model: outline.parts[event.index()]
                .iter()
                .any(|it| !is_added(it.component.role())),
            moves: !written.is_empty(),
            relation,
            loose_relation: dd.all(loose)?,
            possible,
            permitted,
            legal,
            allowed_by: verdicts.into_iter().map(|(_, id, allows)| (id, allows)).collect(),
            controller_effects,
        })
    }

    /// Its step in the closed loop, under those of the controller's conditions that `counts`.
    /// False if it is a mere loop.
    pub(crate) fn closed(&self, dd: &Diagrams, counts: impl Fn(&Bdd) -> bool) -> Bounded<Bdd> {
        if !self.moves {
            return Ok(Bdd::FALSE);
        }
        let conditions = self.allowed_by.iter().filter(|it| it.0.is_none() && counts(&it.1));
        let factors = self.controller_effects.iter().chain(conditions.map(|it| &it.1));
        dd.all(factors.chain([&self.relation]).cloned().collect())
    }

    /// Where the controller allows it, leaving out the component `except`.
    pub(crate) fn allowed(&self, dd: &Diagrams, except: Option<ComponentId>) -> Bounded<Bdd> {
        let counted = self.allowed_by.iter().filter(|it| except.is_none() || it.0 != except);
        dd.all(counted.map(|it| it.1.clone()).collect())
    }
}

/// What invariants and forbidden states make of the outcomes that keep the variables in range.
struct Outcomes {
    /// Where one of them keeps the plant invariants.
    exist: Bdd,
    /// Where all that do so keep the required invariants and enter no forbidden state.
    are_all_safe: Bdd,
    /// The steps that do both, if a state can have several outcomes.
    safe: Option<Bdd>,
}

impl Outcomes {
    /// Sorts the steps of `effect` by their ends. It writes the ascending slots `written`.
    fn of_many(
        encoding: &Encoding<'_>,
        effect: &Bdd,
        written: &[Slot],
        [plant_rules, required_rules]: [&[&Rule]; 2],
        mut unforbidden: Vec<Bdd>,
    ) -> Bounded<Self> {
        let dd = &encoding.diagrams;
        let breakable = |rules: &[&Rule]| {
            let mut found = Vec::new();
            for &rule in rules {
                if !keeps(encoding, effect, &[rule])?.is_true() {
                    found.push(encoding.predicate(rule.holds)?);
                }
            }
            Ok(found)
        };
        let is_written = |level| written.binary_search(&encoding.slot_at(level)).is_ok();
        let afterwards = |factors| dd.primed(&dd.all(factors)?, is_written);
        let sources = |steps: &Bdd| dd.image(&Bdd::TRUE, steps, Direction::Backward, &Bdd::TRUE);
        let existing = dd.and(effect, &afterwards(breakable(plant_rules)?)?)?;
        unforbidden.extend(breakable(required_rules)?);
        let is_safe = afterwards(unforbidden)?;
        Ok(Self {
            exist: if existing == *effect { Bdd::TRUE } else { sources(&existing)? },
            are_all_safe: dd.not(&sources(&dd.without(&existing, &is_safe)?)?)?,
            safe: Some(dd.and(&existing, &is_safe)?),
        })
    }
}

/// Whether the derived component `id` `allows` each step of `effect` between definite states.
fn is_implied(
    encoding: &Encoding<'_>,
    effect: &Bdd,
    id: ComponentId,
    allows: &Bdd,
) -> Bounded<bool> {
    let (dd, definite) = (&encoding.diagrams, encoding.is_definite(id.index())?);
    dd.implies(&dd.image(&definite, effect, Direction::Backward, &definite)?, allows)
}

/// Where `rules` hold after `effect`, given that they hold before and that it can be taken.
fn keeps(encoding: &Encoding<'_>, effect: &Bdd, rules: &[&Rule]) -> Bounded<Bdd> {
    let dd = &encoding.diagrams;
    let before = |set: &Bdd| dd.image(set, effect, Direction::Backward, &Bdd::TRUE);
    let kept = rules.iter().map(|rule| {
        let holds = encoding.predicate(rule.holds)?;
        let breaks = before(&dd.not(&holds)?)?;
        // A step that cannot break a rule need not read it, and so stays local.
        if dd.meets(&breaks, &holds)? {
            dd.not(&dd.restrict(&breaks, &holds)?)
        } else {
            Ok(Bdd::TRUE)
        }
    });
    dd.all(kept.collect::<Bounded<_>>()?)
}
