//! The observer property and control consistency, and which events stand in their way.

use des_core::{Automaton, EventSet, Events, Image, StateId};

use crate::reach::{FIRST_EVENT, Move, Sight, Signatures, View};

/// What a projection must keep of the power to prevent visible uncontrollable events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consistency {
    /// Local control consistency (LCC): if hidden events lead from a state to a visible
    /// uncontrollable event, then uncontrollable hidden events do.
    #[default]
    Local,
    /// Output control consistency (OCC): only uncontrollable hidden events lead to a visible
    /// uncontrollable event. It implies LCC.
    Output,
    /// Nothing. A coordinator may then restrict more than it must.
    None,
}

/// Whether keeping only `visible` is an observer that also tells the dump state apart.
/// Nearly linear time.
pub fn is_observer(automaton: &Automaton, visible: &EventSet) -> bool {
    Check::new(automaton, visible).classes().is_ok()
}

/// Whether keeping only `visible` has the given control `consistency`. Linear time.
pub fn is_consistent(
    automaton: &Automaton,
    visible: &EventSet,
    events: &Events,
    consistency: Consistency,
) -> bool {
    Check::new(automaton, visible).inconsistent(events, consistency).is_empty()
}

/// One projection under test.
pub(crate) struct Check<'a> {
    view: View<'a>,
    visible: &'a EventSet,
    moves: Vec<Move>,
    at_once: Signatures,
    eventually: Signatures,
}

impl<'a> Check<'a> {
    pub(crate) fn new(automaton: &'a Automaton, visible: &'a EventSet) -> Self {
        let view = View::new(automaton, visible);
        let (moves, at_once) = (view.hidden_moves(), view.signatures());
        let eventually = at_once.clone().spread(&moves);
        Self { view, visible, moves, at_once, eventually }
    }

    fn events_of(&self, mut is_at_fault: impl FnMut(&Move) -> bool) -> EventSet {
        let alphabet = self.view.automaton.alphabet();
        let mut at_fault = vec![false; alphabet.len()];
        for it in &self.moves {
            let known = &mut at_fault[self.view.ranks.of(it.event)];
            *known = *known || is_at_fault(it);
        }
        alphabet.filter(|event| at_fault[self.view.ranks.of(event)])
    }

    /// The hidden controllable events that could prevent a visible uncontrollable one.
    pub(crate) fn inconsistent(&self, events: &Events, consistency: Consistency) -> EventSet {
        let mask = self.view.mask(|event| !events.is_controllable(event));
        let is_controllable = |it: &Move| events.is_controllable(it.event);
        match consistency {
            Consistency::None => EventSet::new(),
            Consistency::Output => self.events_of(|it| {
                let later = self.eventually.of(it.target);
                is_controllable(it) && later.iter().zip(&mask).any(|(bits, mask)| bits & mask != 0)
            }),
            Consistency::Local => {
                let forced: Vec<_> =
                    self.moves.iter().copied().filter(|it| !is_controllable(it)).collect();
                let unavoidable = self.at_once.clone().spread(&forced);
                self.events_of(|it| {
                    let pairs = unavoidable.of(it.source).iter().zip(unavoidable.of(it.target));
                    pairs.zip(&mask).any(|((before, after), mask)| after & !before & mask != 0)
                })
            }
        }
    }

    /// The projection, if it is an observer. Otherwise some hidden events that are in the way.
    pub(crate) fn projection(&self) -> Result<Image, EventSet> {
        let mut classes = self.classes()?;
        let automaton = self.view.automaton;
        let alphabet = automaton.alphabet().filter(|event| self.visible.contains(event));
        Ok(automaton.quotient(alphabet, |state| classes.find(state)))
    }

    /// Merges the ends of hidden transitions, and then the successors of merged states. The
    /// projection is an observer exactly if only states with equal signatures ever merge.
    fn classes(&self) -> Result<Classes, EventSet> {
        let losing = self.events_of(|it| !self.eventually.agree(it.source, it.target));
        if !losing.is_empty() {
            return Err(losing);
        }
        let mut classes = Classes::new(&self.view, &self.eventually);
        let misleading =
            self.moves.iter().find(|it| !classes.merge(it.source, it.target, &self.eventually));
        match misleading {
            Some(it) => Err(EventSet::from_iter([it.event])),
            None => Ok(classes),
        }
    }
}

/// Union-find over states, closed under "equal classes have equal successors".
struct Classes {
    parents: Vec<StateId>,
    /// Each state has one slot for each event of its signature, from `starts[state]` on. Those of
    /// a root hold a successor of its class, once one is known.
    successors: Vec<StateId>,
    starts: Vec<usize>,
    pending: Vec<(StateId, StateId)>,
}

const UNKNOWN: StateId = StateId::new(u32::MAX as usize);

impl Classes {
    fn new(view: &View<'_>, signatures: &Signatures) -> Self {
        let (mut successors, mut starts) = (Vec::new(), vec![0]);
        for state in view.automaton.states() {
            let mut own = (view.automaton.transitions(state).iter())
                .filter_map(|it| match view.sight(it.event) {
                    Sight::Visible(bit) => Some((bit, it.target)),
                    Sight::Hidden => None,
                })
                .peekable();
            for (&word, first) in signatures.of(state).iter().zip((0..).step_by(64)) {
                let mut bits = if first == 0 { word >> FIRST_EVENT << FIRST_EVENT } else { word };
                while bits != 0 {
                    let bit = first + bits.trailing_zeros();
                    bits &= bits - 1;
                    successors.push(own.next_if(|it| it.0 == bit).map_or(UNKNOWN, |it| it.1));
                }
            }
            starts.push(successors.len());
        }
        Self { parents: view.automaton.states().collect(), successors, starts, pending: Vec::new() }
    }

    #[inline]
    fn find(&mut self, mut state: StateId) -> StateId {
        while self.parents[state.index()] != state {
            let grandparent = self.parents[self.parents[state.index()].index()];
            self.parents[state.index()] = grandparent;
            state = grandparent;
        }
        state
    }

    /// False if that would join states whose signatures differ.
    fn merge(&mut self, a: StateId, b: StateId, signatures: &Signatures) -> bool {
        self.pending.push((a, b));
        while let Some((a, b)) = self.pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a == b {
                continue;
            } else if !signatures.agree(a, b) {
                return false;
            }
            let (root, child) = (a.min(b).index(), a.max(b).index());
            self.parents[child] = StateId::new(root);
            for (kept, gone) in (self.starts[root]..self.starts[root + 1]).zip(self.starts[child]..)
            {
                match (self.successors[kept], self.successors[gone]) {
                    (_, UNKNOWN) => {}
                    (UNKNOWN, successor) => self.successors[kept] = successor,
                    pair => self.pending.push(pair),
                }
            }
        }
        true
    }
}
