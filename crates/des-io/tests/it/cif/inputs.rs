//! Input variables that are too wide for an event for each value.

use std::collections::BTreeSet;

use des_core::{ComponentId, Interpreter, VariableId};
use des_io::Format;

use super::{event_names, model, successors};
use crate::files::round_trip;

#[test]
fn the_events_do_not_grow_with_the_range() {
    let with =
        |range: &str| model(&format!("input int[{range}] x; plant P: location: initial; end"));
    assert_eq!(event_names(&with("0..2")), ["x=0", "x=1", "x=2"].into());
    assert_eq!(with("0..1023").events().len(), 1024);
    for range in ["0..1024", "-5000..5000", "0..2147483647"] {
        let wide = with(range);
        assert_eq!(event_names(&wide), ["x=?"].into());
        assert!(wide.components()[1].edge_count() <= 32);
    }
}

#[test]
fn inputs_are_known_in_any_format() {
    let model = model(
        "plant P: uncontrollable u; disc bool d; location: initial; edge u do d := true; end
         input bool b; group G: input int[0..5000] x; end",
    );
    let expected = [1, 2].map(|at| (VariableId::new(at), ComponentId::new(at)));
    assert_eq!(des_io::inputs(&model), expected);
    for format in [Format::Toml, Format::Cif] {
        assert_eq!(des_io::inputs(&round_trip(&model, format).unwrap()).len(), 2, "{format}");
    }
}

/// From the least allowed value the steps must reach all others, and from each they must lead back.
#[test]
fn the_steps_span_exactly_what_the_plant_invariants_allow() {
    type Allows = fn(i32, i32) -> bool;
    let cases: [(&str, Allows); 7] = [
        ("true", |_, _| true),
        ("x = 3 or x = 700 or x > 1090", |x, _| x == 3 || x == 700 || x > 1090),
        ("x != 512 and x < 600 and not (x >= 7 and x <= 500)", |x, _| {
            x != 512 && x < 600 && !(7..=500).contains(&x)
        }),
        ("x <= P.k or 1000 - P.k - x = 30", |x, k| x <= k || 1000 - k - x == 30),
        ("P.k + x - 5 < 20 or if P.k = 9: 800 = x else false end", |x, k| {
            k + x - 5 < 20 || k == 9 && x == 800
        }),
        ("x mod 367 = 5", |x, _| x % 367 == 5),
        ("x + x = 1000 or x = 1", |x, _| x == 500 || x == 1),
    ];
    for ((invariant, allows), k) in cases.into_iter().flat_map(|case| [(case, 2), (case, 9)]) {
        let model = model(&format!(
            "input int[1..1100] x; plant P: disc int[0..9] k = {k}; location: initial; end
             plant invariant {invariant};"
        ));
        let (mut interpreter, x) = (Interpreter::new(&model), VariableId::new(0));
        let mut steps = BTreeSet::new();
        for state in interpreter.initial_states(usize::MAX, usize::MAX).unwrap() {
            let next = successors(&mut interpreter, &model, &state);
            steps.extend(next.iter().map(|it| (state.value(x), it.value(x))));
        }
        let allowed: BTreeSet<_> = (1..=1100).filter(|&it| allows(it, k)).collect();
        for steps in [steps.iter().map(|&(from, to)| (to, from)).collect(), steps] {
            let mut pending = vec![*allowed.first().unwrap()];
            let mut reached = BTreeSet::from_iter(pending.clone());
            while let Some(from) = pending.pop() {
                let next = steps.range((from, 0)..(from + 1, 0)).map(|it| it.1);
                pending.extend(next.filter(|&it| reached.insert(it)));
            }
            assert_eq!(reached, allowed, "{invariant}");
        }
    }
}
