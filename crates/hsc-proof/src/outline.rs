//! What a proof says, and its lines of text.
//!
//! A line is words, each followed by its numbers. The first line is `proof 1 model FINGERPRINT`.
//! Then each part has a line `part N`, perhaps with `unfolded`, and one line for each member.

use std::fmt::Write;
use std::hash::{Hash, Hasher};

use des_core::{EventId, EventSet, Model, Proof};

const VERSION: usize = 1;

/// The steps for one independent part of a model.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its position among [`des_parts::independent_parts`].
    pub position: usize,
    /// Whether its guards and variables are unfolded. If not, they are deferred.
    pub is_unfolded: bool,
    /// Every plant and specification, and then the steps in their order.
    pub members: Vec<Member>,
}

/// A plant, a supervised specification, or the abstraction that a step makes.
#[derive(Clone, Debug)]
pub struct Member {
    /// What it is.
    pub origin: Origin,
    /// The position of the observer that follows it, for guards to read.
    pub observer: Option<usize>,
    /// For each state, its value in the state map, unless that never matters. An empty list
    /// gives every state the value 0.
    pub values: Vec<Option<u32>>,
}

/// What a [`Member`] is. Plants and specifications go by their positions in the part's problem.
#[derive(Clone, Debug)]
pub enum Origin {
    /// A plant.
    Plant(usize),
    /// A specification, which enters as its supervisor.
    Specification {
        /// Its position.
        position: usize,
        /// The position of its supervisor in the controller.
        supervisor: usize,
        /// The plants that the supervisor was made for, or `None` if it is a copy.
        plants: Option<Vec<usize>>,
    },
    /// The abstraction of the supervised product of some earlier members.
    Step {
        /// Their positions.
        inputs: Vec<usize>,
        /// The events that stay visible although nothing else has them.
        kept: EventSet,
        /// The class of each state of the product that supervision leaves, in the order in which a
        /// breadth-first search meets them in the product. An empty list puts all in one class.
        classes: Vec<u32>,
        /// What keeps the system out of the other states.
        enforcer: Enforcer,
    },
}

/// The part of a controller that keeps the system out of the states that a step removed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Enforcer {
    /// The coordinator at this position, if one is needed.
    Coordinator(Option<usize>),
    /// The guards of the [`StateMap`](crate::state_map::StateMap).
    StateMap,
    /// The guards at these positions, which read the inputs.
    Guards(Vec<usize>),
}

/// The proof for `model` that consists of `parts`.
pub fn write(model: &Model, parts: &[Part]) -> Proof {
    let mut lines = vec![heading(model)];
    for part in parts {
        let unfolded = if part.is_unfolded { " unfolded" } else { "" };
        lines.push(format!("part {}{unfolded}", part.position));
        lines.extend(part.members.iter().map(Member::line));
    }
    Proof::new(lines)
}

/// The parts of `proof`, or `None` if it was made for another model or in another version.
pub(crate) fn read(model: &Model, proof: &Proof) -> Result<Option<Vec<Part>>, String> {
    if proof.lines().first() != Some(&heading(model)) {
        return Ok(None);
    }
    let mut parts: Vec<Part> = Vec::new();
    for (line, number) in proof.lines().iter().zip(1..).skip(1) {
        let malformed = || format!("its line {number} is not well formed");
        let words = Words::of(line).ok_or_else(malformed)?;
        if let Some(position) = words.one("part") {
            let is_unfolded = words.list("unfolded").is_some();
            parts.push(Part { position, is_unfolded, members: Vec::new() });
        } else {
            let member = Member::of(&words).ok_or_else(malformed)?;
            parts.last_mut().ok_or_else(malformed)?.members.push(member);
        }
    }
    Ok(Some(parts))
}

fn heading(model: &Model) -> String {
    format!("proof {VERSION} model {}", fingerprint(model))
}

/// A hash of the shape of `model`. It tells a proof that is out of date from one that is wrong,
/// and nothing else rests on it.
fn fingerprint(model: &Model) -> u64 {
    let mut hasher = Fingerprint(0xcbf2_9ce4_8422_2325);
    model.events().ids().for_each(|it| model.events().is_controllable(it).hash(&mut hasher));
    for piece in des_parts::Piece::all(model) {
        piece.role(model).is_specification().hash(&mut hasher);
        piece.events(model).iter().for_each(|it| it.index().hash(&mut hasher));
    }
    for component in model.components() {
        component.initial_states().iter().for_each(|it| it.0.index().hash(&mut hasher));
        for state in component.states() {
            let is_marked = component.marking(state) == des_core::ExprId::TRUE;
            (is_marked, component.is_forbidden(state)).hash(&mut hasher);
        }
        for edge in component.edges() {
            (edge.source.index(), edge.event.index(), edge.target.index()).hash(&mut hasher);
        }
    }
    hasher.finish()
}

/// FNV-1a on whole numbers. A library's hash may differ between versions and platforms.
struct Fingerprint(u64);

impl Hasher for Fingerprint {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    fn write_usize(&mut self, number: usize) {
        self.0 = (self.0 ^ number as u64).wrapping_mul(0x0100_0000_01b3);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Member {
    fn line(&self) -> String {
        let mut line = String::new();
        let mut add = |word: &str, numbers: &mut dyn Iterator<Item = usize>| {
            line.extend([if line.is_empty() { "" } else { " " }, word]);
            numbers.for_each(|number| _ = write!(line, " {number}"));
        };
        match &self.origin {
            Origin::Plant(position) => add("plant", &mut [*position].into_iter()),
            Origin::Specification { position, supervisor, plants } => {
                add("specification", &mut [*position].into_iter());
                add("supervisor", &mut [*supervisor].into_iter());
                plants.iter().for_each(|it| add("plants", &mut it.iter().copied()));
            }
            Origin::Step { inputs, kept, classes, enforcer } => {
                add("step", &mut inputs.iter().copied());
                if !kept.is_empty() {
                    add("kept", &mut kept.iter().map(EventId::index));
                }
                if !classes.is_empty() {
                    add("classes", &mut classes.iter().map(|&it| it as usize));
                }
                match enforcer {
                    Enforcer::Coordinator(None) => {}
                    Enforcer::Coordinator(Some(at)) => add("coordinator", &mut [*at].into_iter()),
                    Enforcer::StateMap => add("mapped", &mut std::iter::empty()),
                    Enforcer::Guards(guards) => add("guards", &mut guards.iter().copied()),
                }
            }
        }
        self.observer.iter().for_each(|&it| add("observer", &mut [it].into_iter()));
        if !self.values.is_empty() {
            add("values", &mut self.values.iter().map(|it| it.map_or(0, |it| it as usize + 1)));
        }
        line
    }

    fn of(words: &Words<'_>) -> Option<Self> {
        let positions = |word| Some(words.list(word)?.iter().map(|&it| it as usize).collect());
        let or_empty = |word| words.list(word).unwrap_or_default();
        let origin = if let Some(position) = words.one("plant") {
            Origin::Plant(position)
        } else if let Some(position) = words.one("specification") {
            let (supervisor, plants) = (words.one("supervisor")?, positions("plants"));
            Origin::Specification { position, supervisor, plants }
        } else {
            Origin::Step {
                inputs: positions("step")?,
                kept: or_empty("kept").iter().map(|&it| EventId::new(it as usize)).collect(),
                classes: or_empty("classes").to_vec(),
                enforcer: match (words.list("mapped"), positions("guards")) {
                    (Some(_), _) => Enforcer::StateMap,
                    (None, Some(guards)) => Enforcer::Guards(guards),
                    (None, None) => Enforcer::Coordinator(words.one("coordinator")),
                },
            }
        };
        let values = or_empty("values").iter().map(|it| it.checked_sub(1)).collect();
        Some(Self { origin, observer: words.one("observer"), values })
    }
}

/// The words of one line, each with its numbers.
struct Words<'a>(Vec<(&'a str, Vec<u32>)>);

impl<'a> Words<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let mut words: Vec<(_, Vec<_>)> = Vec::new();
        for token in line.split_ascii_whitespace() {
            match token.starts_with(|it: char| it.is_ascii_alphabetic()) {
                true => words.push((token, Vec::new())),
                false => words.last_mut()?.1.push(token.parse().ok()?),
            }
        }
        Some(Self(words))
    }

    fn list(&self, word: &str) -> Option<&[u32]> {
        self.0.iter().find(|it| it.0 == word).map(|it| &it.1[..])
    }

    fn one(&self, word: &str) -> Option<usize> {
        if let [only] = self.list(word)? { Some(*only as usize) } else { None }
    }
}
