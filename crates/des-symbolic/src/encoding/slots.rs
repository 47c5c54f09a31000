//! The slots of a state: one for each component, then one for each variable.

use des_core::{ComponentId, ExprId, Model, Node, Role, VariableId};
use rustc_hash::FxHashSet;

use crate::effort::{Bounded, Stop};

/// The position of a component or a variable.
pub(crate) type Slot = usize;

/// What a slot holds.
#[derive(Clone, Copy)]
pub(crate) enum Content {
    State(ComponentId),
    Value(VariableId),
}

/// Recursion takes a few frames for each bit, and saturation one more round for each group.
const STACK_PER_BIT: usize = 2048;
/// What any caller can be expected to have to spare.
const SPARE_STACK: usize = 256 << 10;

/// The slots of one model.
#[derive(Clone, Copy)]
pub(crate) struct Slots<'a>(pub(crate) &'a Model);

impl Slots<'_> {
    pub(crate) fn len(self) -> usize {
        self.0.components().len() + self.0.exprs().variables().len()
    }

    pub(crate) fn of_variable(self, variable: VariableId) -> Slot {
        self.0.components().len() + variable.index()
    }

    pub(crate) fn content(self, slot: Slot) -> Content {
        match slot.checked_sub(self.0.components().len()) {
            None => Content::State(ComponentId::new(slot)),
            Some(variable) => Content::Value(VariableId::new(variable)),
        }
    }

    /// The number of codes in use, at least 1.
    pub(crate) fn size(self, slot: Slot) -> u64 {
        match self.content(slot) {
            Content::State(id) => self.0.component(id).state_count().max(1) as u64,
            Content::Value(id) => self.0.exprs().variable(id).domain().size(),
        }
    }

    pub(crate) fn bits(self, slot: Slot) -> u32 {
        self.size(slot).next_power_of_two().ilog2()
    }

    /// Whether it belongs to the controller alone, and not to the model under control.
    pub(crate) fn is_added(self, slot: Slot) -> bool {
        self.0.components().get(slot).is_some_and(|component| is_added(component.role()))
    }

    /// The slots that `roots` read.
    pub(crate) fn read_by(self, roots: impl IntoIterator<Item = ExprId>) -> Vec<Slot> {
        let support = self.0.exprs().support(roots);
        let variables = support.variables.into_iter().map(|it| self.of_variable(it));
        support.components.into_iter().map(ComponentId::index).chain(variables).collect()
    }

    /// Runs `task` with enough stack to recurse through diagrams over these slots.
    pub(crate) fn with_stack<T: Send>(
        self,
        task: impl FnOnce() -> Bounded<T> + Send,
    ) -> Bounded<T> {
        let bits: usize = (0..self.len()).map(|slot| self.bits(slot) as usize).sum();
        if STACK_PER_BIT * bits <= SPARE_STACK {
            return task();
        }
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(SPARE_STACK + STACK_PER_BIT * bits);
            // It fails if there is no memory for the stack.
            let running = thread.spawn_scoped(scope, task).or(Err(Stop::Nodes))?;
            running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

/// Whether `role` belongs to the controller alone.
pub(crate) fn is_added(role: Role) -> bool {
    role.is_controller() && !role.is_specification()
}

/// The predicates whose conjunction is that of `roots`, with nested conjunctions taken apart.
pub(crate) fn conjuncts(model: &Model, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
    let mut pending: Vec<_> = roots.into_iter().collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(expr) = pending.pop() {
        match model.exprs().node(expr) {
            _ if expr == ExprId::TRUE || !seen.insert(expr) => {}
            Node::And(operands) => pending.extend(operands),
            _ => found.push(expr),
        }
    }
    found.reverse();
    found
}
