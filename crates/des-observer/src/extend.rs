//! Extending an alphabet until its projection is a consistent observer.

use des_core::{Automaton, EventId, EventSet, Events, Image};

use crate::Consistency;
use crate::check::Check;

/// The minimised projection of `automaton` onto the `required` events that it has, and onto as
/// few others as make it an observer with the given `consistency`. The alphabet of the result
/// tells which. The dump state stays distinct.
///
/// Finding the fewest is NP-hard. This shows the events that are in the way until none is, then
/// hides again each that was not needed after all. Every round takes nearly linear time.
pub fn abstraction(
    automaton: &Automaton,
    required: &EventSet,
    events: &Events,
    consistency: Consistency,
) -> Image {
    let attempt = |automaton: &Automaton, visible: &EventSet| {
        let check = Check::new(automaton, visible);
        let inconsistent = check.inconsistent(events, consistency);
        if inconsistent.is_empty() { check.projection() } else { Err(inconsistent) }
    };
    let mut visible = automaton.alphabet().filter(|event| required.contains(event));
    let mut image = loop {
        if visible.len() == automaton.alphabet().len() {
            break Image::identity(automaton.clone());
        }
        match attempt(automaton, &visible) {
            Ok(projection) => break projection,
            Err(in_the_way) => visible = visible.union(&in_the_way),
        }
    };
    // Observers compose, and so does consistency, so the rest works on ever smaller automata.
    loop {
        let minimal = image.automaton().minimize();
        image = image.then(minimal);
        let count = visible.len();
        for event in &visible.filter(|event| !required.contains(event)) {
            if !surely_needed(image.automaton(), event) {
                let fewer = visible.filter(|other| other != event);
                if let Ok(projection) = attempt(image.automaton(), &fewer) {
                    (image, visible) = (image.then(projection), fewer);
                }
            }
        }
        if visible.len() == count {
            return image;
        }
    }
}

/// Whether `event` somewhere takes away another event for good, which an observer must show.
/// This settles most events after a few states.
fn surely_needed(automaton: &Automaton, event: EventId) -> bool {
    automaton.states().any(|source| {
        automaton.successor(source, event).is_some_and(|target| {
            let mut others = automaton.transitions(source).iter().filter(|it| it.event != event);
            automaton.successor(target, event).is_none()
                && others.any(|it| automaton.successor(target, it.event).is_none())
        })
    })
}
