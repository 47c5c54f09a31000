//! The least set of bans under which a supervisor is safe, controllable and nonblocking, when it
//! must decide alike in all states of a class.

use des_core::{EventId, LimitExceeded, StateId, Transition};

use crate::rows::Rows;
use crate::{Behaviour, Limits, Mark};

/// The target of an event that the behaviour refuses.
const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    source: u32,
    pub(crate) target: u32,
    pub(crate) event: EventId,
    /// The edges of one class on one event are one decision: all are banned or none is.
    decision: u32,
}

/// A *node* is a state of the behaviour as a member of one class. Nodes go by their position among
/// the members of all classes.
#[derive(Debug)]
pub(crate) struct Game<'a> {
    pub(crate) behaviour: &'a Behaviour,
    pub(crate) classes: Rows<StateId>,
    pub(crate) class_of: Vec<u32>,
    /// For each node, sorted by event.
    pub(crate) edges: Rows<Edge>,
    /// For each decision.
    banned: Vec<bool>,
    /// For each node, whether the supervisor must keep the plant out of it.
    pub(crate) lost: Vec<bool>,
    /// For each class, whether the supervisor must not mark it.
    unmarked: Vec<bool>,
}

/// Something that was found out, and whose consequences are yet to be drawn.
enum Finding {
    Banned(u32),
    Lost(u32),
    /// A banned hidden event leads to this node. Relative observability counts the strings that
    /// take it as still possible, so nothing that the plant can do here is allowed in its class.
    Cut(u32),
}

impl<'a> Game<'a> {
    /// `next_class` tells where a transition leads from a class. Its target is a member there.
    pub(crate) fn new(
        behaviour: &'a Behaviour,
        classes: Rows<StateId>,
        next_class: impl Fn(usize, Transition) -> usize,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let ranks = behaviour.alphabet.ranks();
        // For each event, the last class that had it and its decision there.
        let mut latest = vec![(usize::MAX, 0); behaviour.alphabet.len()];
        let (mut edges, mut class_of, mut unmarked) = (Rows::default(), Vec::new(), Vec::new());
        let (mut decision_count, mut row) = (0, Vec::new());
        for class in 0..classes.len() {
            limits.check(classes.span(class).end, edges.items.len())?;
            for state in &classes[class] {
                row.extend(behaviour.allowed[state.index()].iter().map(|&it| {
                    let next = next_class(class, it);
                    let position = classes[next].binary_search(&it.target).expect("a member");
                    (it.event, (classes.span(next).start + position) as u32)
                }));
                row.extend(behaviour.refused[state.index()].iter().map(|&event| (event, NOWHERE)));
                row.sort_unstable();
                let source = class_of.len() as u32;
                edges.push(row.drain(..).map(|(event, target)| {
                    let latest = &mut latest[ranks.of(event)];
                    if latest.0 != class {
                        *latest = (class, decision_count);
                        decision_count += 1;
                    }
                    Edge { source, target, event, decision: latest.1 }
                }));
                class_of.push(class as u32);
            }
            unmarked.push(
                classes[class].iter().any(|it| behaviour.marks[it.index()] == Mark::Withheld),
            );
        }
        let (banned, lost) = (vec![false; decision_count as usize], vec![false; class_of.len()]);
        Ok(Self { behaviour, classes, class_of, edges, banned, lost, unmarked })
    }

    pub(crate) fn allows(&self, edge: &Edge) -> bool {
        !self.banned[edge.decision as usize]
    }

    pub(crate) fn mark(&self, node: usize) -> Mark {
        match self.behaviour.marks[self.classes.items[node].index()] {
            Mark::Marked if self.unmarked[self.class_of[node] as usize] => Mark::Withheld,
            mark => mark,
        }
    }

    /// Bans what it must. A node is lost where a `certain` event is banned, or where a marked node
    /// or a goal is out of reach. Each round takes linear time.
    pub(crate) fn solve(
        &mut self,
        certain: impl Fn(EventId) -> bool,
        hidden: impl Fn(EventId) -> bool,
        limits: &Limits,
    ) -> Result<(), LimitExceeded> {
        let numbered = || self.edges.items.iter().zip(0..);
        let of_decision =
            Rows::grouping(self.banned.len(), numbered().map(|(it, at)| (it.decision, at)));
        let leading = numbered().filter(|it| it.0.target != NOWHERE);
        let incoming = Rows::grouping(self.lost.len(), leading.map(|(it, at)| (it.target, at)));
        let refused = self.edges.items.iter().filter(|it| it.target == NOWHERE);
        let mut findings: Vec<_> = refused.map(|it| Finding::Banned(it.decision)).collect();
        let mut cut = vec![false; self.lost.len()];
        let is_new =
            |flags: &mut [bool], at: u32| !std::mem::replace(&mut flags[at as usize], true);
        loop {
            limits.check(0, 0)?;
            while let Some(finding) = findings.pop() {
                let edge = |&at: &u32| self.edges.items[at as usize];
                match finding {
                    Finding::Banned(decision) if is_new(&mut self.banned, decision) => {
                        for it in of_decision[decision as usize].iter().map(edge) {
                            findings.extend(certain(it.event).then_some(Finding::Lost(it.source)));
                            let cuts = hidden(it.event) && it.target != NOWHERE;
                            findings.extend(cuts.then_some(Finding::Cut(it.target)));
                        }
                    }
                    Finding::Lost(node) if is_new(&mut self.lost, node) => {
                        let entering = incoming[node as usize].iter().map(edge);
                        findings.extend(entering.map(|it| Finding::Banned(it.decision)));
                    }
                    Finding::Cut(node) if is_new(&mut cut, node) => {
                        let node = node as usize;
                        findings
                            .extend(self.edges[node].iter().map(|it| Finding::Banned(it.decision)));
                        self.unmarked[self.class_of[node] as usize] |=
                            self.mark(node) != Mark::Unmarked;
                    }
                    _ => {}
                }
            }
            findings.extend(self.stuck(&incoming, |node| self.mark(node) == Mark::Marked));
            for goal in &self.behaviour.goals {
                findings
                    .extend(self.stuck(&incoming, |node| goal[self.classes.items[node].index()]));
            }
            if findings.is_empty() {
                return Ok(());
            }
        }
    }

    /// The nodes not yet lost from which no allowed path leads to a `wanted` one.
    fn stuck(&self, incoming: &Rows<u32>, wanted: impl Fn(usize) -> bool) -> Vec<Finding> {
        let nodes = 0..self.lost.len();
        let mut pending: Vec<_> =
            nodes.clone().filter(|&it| !self.lost[it] && wanted(it)).collect();
        let mut settled = self.lost.clone();
        pending.iter().for_each(|&node| settled[node] = true);
        while let Some(node) = pending.pop() {
            for edge in incoming[node].iter().map(|&at| &self.edges.items[at as usize]) {
                if self.allows(edge) && !std::mem::replace(&mut settled[edge.source as usize], true)
                {
                    pending.push(edge.source as usize);
                }
            }
        }
        nodes.filter(|&node| !settled[node]).map(|node| Finding::Lost(node as u32)).collect()
    }
}
