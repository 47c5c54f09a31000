//! What each state can do after hidden events.

use des_core::{Automaton, EventId, EventSet, Ranks, StateId};

/// The part that one event plays in a projection.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sight {
    Hidden,
    /// It has this bit in a signature.
    Visible(u32),
}

/// The bit for "a marked state".
const MARKED: u32 = 0;
/// The bit for "the dump state".
const DUMP: u32 = 1;
/// The bits for visible events follow.
pub(crate) const FIRST_EVENT: u32 = 2;

/// An automaton with some of its events hidden.
pub(crate) struct View<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) ranks: Ranks,
    sights: Vec<Sight>,
    /// The words of one signature.
    pub(crate) width: usize,
}

impl<'a> View<'a> {
    pub(crate) fn new(automaton: &'a Automaton, visible: &EventSet) -> Self {
        let mut bits = FIRST_EVENT;
        let sight = |event| {
            if !visible.contains(event) {
                return Sight::Hidden;
            }
            bits += 1;
            Sight::Visible(bits - 1)
        };
        let sights = automaton.alphabet().iter().map(sight).collect();
        let ranks = automaton.alphabet().ranks();
        Self { automaton, ranks, sights, width: (bits as usize).div_ceil(64) }
    }

    #[inline]
    pub(crate) fn sight(&self, event: EventId) -> Sight {
        self.sights[self.ranks.of(event)]
    }

    /// The signature of the visible events that `wanted` accepts.
    pub(crate) fn mask(&self, wanted: impl Fn(EventId) -> bool) -> Vec<u64> {
        let mut mask = vec![0; self.width];
        for event in self.automaton.alphabet().iter().filter(|&event| wanted(event)) {
            if let Sight::Visible(bit) = self.sight(event) {
                set(&mut mask, bit);
            }
        }
        mask
    }

    /// Every hidden transition, sorted by source.
    pub(crate) fn hidden_moves(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        for source in self.automaton.states() {
            for it in self.automaton.transitions(source) {
                if self.sight(it.event) == Sight::Hidden {
                    moves.push(Move { source, event: it.event, target: it.target });
                }
            }
        }
        moves
    }

    /// What each state can do at once.
    pub(crate) fn signatures(&self) -> Signatures {
        let mut words = vec![0; self.automaton.state_count() * self.width];
        for (state, signature) in self.automaton.states().zip(words.chunks_exact_mut(self.width)) {
            signature[0] = u64::from(self.automaton.is_marked(state)) << MARKED
                | u64::from(self.automaton.dump() == Some(state)) << DUMP;
            for transition in self.automaton.transitions(state) {
                if let Sight::Visible(bit) = self.sight(transition.event) {
                    set(signature, bit);
                }
            }
        }
        Signatures { words, width: self.width }
    }
}

#[inline]
fn set(signature: &mut [u64], bit: u32) {
    signature[bit as usize / 64] |= 1 << (bit % 64);
}

#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub(crate) source: StateId,
    pub(crate) event: EventId,
    pub(crate) target: StateId,
}

/// For each state, a bit set of visible events and of the two special kinds of state.
#[derive(Clone)]
pub(crate) struct Signatures {
    words: Vec<u64>,
    width: usize,
}

impl Signatures {
    #[inline]
    pub(crate) fn of(&self, state: StateId) -> &[u64] {
        &self.words[state.index() * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn agree(&self, a: StateId, b: StateId) -> bool {
        self.of(a).iter().zip(self.of(b)).all(|(a, b)| a == b)
    }

    #[inline]
    fn absorb(&mut self, into: usize, from: usize) {
        for word in 0..self.width {
            self.words[into * self.width + word] |= self.words[from * self.width + word];
        }
    }

    /// Gives each state the bits of every state that it reaches along `moves`, which are sorted
    /// by source. Tarjan's search on heap stacks visits each move once.
    pub(crate) fn spread(mut self, moves: &[Move]) -> Self {
        const UNSEEN: u32 = 0;
        const DONE: u32 = u32::MAX;
        let count = self.words.len() / self.width;
        let mut next_move = vec![moves.len(); count];
        moves.iter().enumerate().rev().for_each(|(at, it)| next_move[it.source.index()] = at);
        // While a state is open: the lowest height of `open` that it is known to reach.
        let mut low = vec![UNSEEN; count];
        let (mut open, mut path): (Vec<usize>, Vec<(usize, u32)>) = (Vec::new(), Vec::new());
        for root in moves.iter().map(|it| it.source.index()) {
            let mut entering = (low[root] == UNSEEN).then_some(root);
            loop {
                if let Some(state) = entering.take() {
                    open.push(state);
                    low[state] = open.len() as u32;
                    path.push((state, low[state]));
                }
                let Some(&(state, height)) = path.last() else { break };
                match moves.get(next_move[state]).filter(|it| it.source.index() == state) {
                    Some(it) if low[it.target.index()] == UNSEEN => {
                        entering = Some(it.target.index());
                    }
                    Some(it) => {
                        low[state] = low[state].min(low[it.target.index()]);
                        self.absorb(state, it.target.index());
                        next_move[state] += 1;
                    }
                    None => {
                        path.pop();
                        if low[state] == height {
                            for member in open.drain(height as usize - 1..) {
                                low[member] = DONE;
                                self.absorb(member, state);
                            }
                        }
                    }
                }
            }
        }
        self
    }
}
