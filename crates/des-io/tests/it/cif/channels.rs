//! Channels, against a direct reading of "one sender, one receiver and all who synchronize".

use std::collections::BTreeSet;

use des_core::{ComponentId, Interpreter, Valuation, VariableId};
use des_io::Reader;
use fastrand::Rng;

use super::{event_names, model, successors};
use crate::behaviour::supervisor_size;
use crate::files::put;

pub(super) const BINS: &str = "
controllable int[1..2] pass;
plant feeder:
  controllable swap;
  disc int[1..2] part = 1;
  location: initial; marked;
    edge swap do part := 3 - part;
    edge pass!part;
end
plant def Bin(controllable int[1..2] into?; alg bool is_next):
  controllable clear;
  disc int[0..2] held = 0;
  location: initial; marked held = 0;
    edge into? when held = 0, is_next do held := ?;
    edge clear do held := 0;
end
small: Bin(pass, true);
large: Bin(pass, small.held > 0);
requirement small.held < 2;
";

#[test]
fn a_controllable_channel_is_one_event() {
    let bins = model(BINS);
    assert_eq!(supervisor_size(&bins), 12);
    assert_eq!(event_names(&bins), ["feeder.swap", "large.clear", "pass", "small.clear"].into());
}

#[test]
fn only_one_sender_takes_part() {
    let text = "controllable void hand;
        plant def Carrier(alg bool turn):
          disc bool has = true;
          location: initial; marked; edge hand! when has and turn do has := false;
        end
        a: Carrier(true); b: Carrier(not a.has); c: Carrier(not a.has and not b.has);
        plant desk: location: initial; marked; edge hand?; end
        requirement quota:
          disc int[0..2] n;
          location: initial; marked; edge hand when n < 2 do n := n + 1;
        end";
    assert_eq!(supervisor_size(&model(text)), 3);
    assert_eq!(supervisor_size(&model(&text.replace("edge hand?;", ""))), 1);
}

#[test]
fn a_rule_covers_every_event_of_a_split_channel() {
    let text = "uncontrollable void e;
        plant def P(): location x: initial; marked; edge e! goto y; location y: marked; end
        a: P(); b: P();
        plant sink: location: initial; marked; edge e?; end
        plant e needs a.x and b.x;";
    assert_eq!(event_names(&model(text)), ["e:1", "e:2"].into());
    assert_eq!(supervisor_size(&model(text)), 3);

    let folder = tempfile::tempdir().unwrap();
    let path = put(folder.path(), "m.cif", text.replace("uncontrollable", "controllable"));
    let error = Reader::new().controllable("e", false).read(&path).unwrap_err();
    assert!(error.message().contains("cannot be made uncontrollable"), "{error}");
}

/// For each automaton, its location and the value of its variable.
type State = Vec<[usize; 2]>;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Sends,
    Receives,
    Synchronizes,
}

struct Edge {
    source: usize,
    target: usize,
    /// It needs the variable of this automaton to have, or to lack, this value.
    guard: (usize, bool, usize),
    /// What it sends: a constant, or with 2 its own variable.
    sent: usize,
}

fn random_automata(random: &mut Rng) -> Vec<(Part, Vec<Edge>)> {
    let count = random.usize(2..=4);
    let parts = [Part::Sends, Part::Receives, Part::Synchronizes];
    let automaton = |at: usize| {
        let part = if at < 2 { parts[at] } else { parts[random.usize(0..3)] };
        let edges = random.usize(1..=3);
        let edge = |_| Edge {
            source: random.usize(0..2),
            target: random.usize(0..2),
            guard: (random.usize(0..count), random.bool(), random.usize(0..2)),
            sent: random.usize(0..3),
        };
        (part, (0..edges).map(edge).collect())
    };
    (0..count).map(automaton).collect()
}

fn text_of(automata: &[(Part, Vec<Edge>)], kind: &str) -> String {
    let mut text = format!("{kind} int[0..1] e;\n");
    for (at, (part, edges)) in automata.iter().enumerate() {
        text += &format!("plant A{at}: disc int[0..1] v in any;\n");
        for location in 0..2 {
            text += &format!("location s{location}: initial;\n");
            for &Edge { target, guard: (owner, has, value), sent, .. } in
                edges.iter().filter(|it| it.source == location)
            {
                let (event, update) = match part {
                    Part::Sends => (["e!0", "e!1", "e!v"][sent], "do v := 1 - v"),
                    Part::Receives => ("e?", "do v := ?"),
                    Part::Synchronizes => ("e", ""),
                };
                let sign = if has { "=" } else { "!=" };
                text += &format!(
                    "edge {event} when A{owner}.v {sign} {value} {update} goto s{target};\n"
                );
            }
        }
        text += "end\n";
    }
    text
}

fn direct_successors(automata: &[(Part, Vec<Edge>)], state: &State) -> BTreeSet<State> {
    let ready = |wanted: Part| {
        let own = automata.iter().enumerate().filter(move |it| it.1.0 == wanted);
        own.flat_map(|(at, it)| it.1.iter().map(move |edge| (at, edge))).filter(|(at, edge)| {
            edge.source == state[*at][0] && (state[edge.guard.0][1] == edge.guard.2) == edge.guard.1
        })
    };
    let mut found = BTreeSet::new();
    for (sender, sending) in ready(Part::Sends) {
        for (receiver, receiving) in ready(Part::Receives) {
            let mut next = state.clone();
            next[sender] = [sending.target, 1 - state[sender][1]];
            next[receiver] = [receiving.target, [0, 1, state[sender][1]][sending.sent]];
            found.insert(next);
        }
    }
    for at in (0..automata.len()).filter(|&at| automata[at].0 == Part::Synchronizes) {
        let moved = |next: &State, target| {
            let mut next = next.clone();
            next[at][0] = target;
            next
        };
        let edges = ready(Part::Synchronizes).filter(|it| it.0 == at);
        found = edges.flat_map(|it| found.iter().map(|next| moved(next, it.1.target))).collect();
    }
    found
}

#[test]
fn random_channels_step_as_the_definition_says() {
    let (mut choices, mut single_steps) = (0, 0);
    for seed in 0..120 {
        let automata = random_automata(&mut Rng::with_seed(seed));
        let plain = |state: &Valuation| -> State {
            let part = |at| {
                [
                    state.state(ComponentId::new(at)).index(),
                    state.value(VariableId::new(at)) as usize,
                ]
            };
            (0..automata.len()).map(part).collect()
        };
        for kind in ["uncontrollable", "controllable"] {
            let model = model(&text_of(&automata, kind));
            let mut interpreter = Interpreter::new(&model);
            for state in interpreter.initial_states(usize::MAX, usize::MAX).unwrap() {
                let expected = direct_successors(&automata, &plain(&state));
                choices += usize::from(expected.len() > 1);
                single_steps += usize::from(expected.len() == 1);
                // Synthesis refuses a controllable event with a choice.
                if kind == "uncontrollable" || expected.len() <= 1 {
                    let found = successors(&mut interpreter, &model, &state);
                    assert_eq!(
                        found.iter().map(plain).collect::<BTreeSet<_>>(),
                        expected,
                        "seed {seed}"
                    );
                }
            }
        }
    }
    assert!(choices > 500 && single_steps > 500, "{choices} {single_steps}");
}
