//! A compact, numbered set of states of a whole model.

use crate::automaton::{Field, Tuples};
use crate::{ComponentId, Model, StateId, Step, Valuation, VariableId};

/// [`Valuation`]s of one model, bit-packed, with ids in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Valuations<'a> {
    model: &'a Model,
    /// One for each component, then one for the position of each variable's value.
    fields: Vec<Field>,
    tuples: Tuples,
    count: usize,
    scratch: Vec<u64>,
}

impl<'a> Valuations<'a> {
    /// An empty set.
    pub fn new(model: &'a Model) -> Self {
        let states = model.components().iter().map(|it| it.state_count() as u64);
        let values = model.exprs().variables().iter().map(|it| it.domain().size());
        let (fields, width) = Field::lay_out(states.chain(values));
        Self { model, fields, tuples: Tuples::new(width), count: 0, scratch: vec![0; width] }
    }

    /// The number of valuations so far.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The bytes that each valuation takes, without the table by which it is found.
    pub fn bytes_each(&self) -> usize {
        size_of_val(&self.scratch[..])
    }

    /// The id of `valuation`, which is added if it is new. It may be a state of a closed loop of
    /// the model: the components past the model's own are left out.
    pub fn add(&mut self, valuation: &Valuation) -> StateId {
        for id in self.model.component_ids() {
            self.put_state(id, valuation.state(id));
        }
        for id in (0..self.model.exprs().variables().len()).map(VariableId::new) {
            self.put_value(id, valuation.value(id));
        }
        self.intern()
    }

    /// The id of where `step` leads from `source`, which is added if it is new.
    pub fn add_successor(&mut self, source: StateId, step: &Step) -> StateId {
        self.scratch.copy_from_slice(self.tuples.get(source.index()));
        step.moves.iter().for_each(|&(id, state)| self.put_state(id, state));
        step.assignments.iter().for_each(|&(id, value)| self.put_value(id, value));
        self.intern()
    }

    /// Writes the valuation that has this `id` into `valuation`.
    pub fn load(&self, id: StateId, valuation: &mut Valuation) {
        let tuple = self.tuples.get(id.index());
        let (states, values) = self.fields.split_at(self.model.components().len());
        for (at, field) in states.iter().enumerate() {
            valuation.set_state(ComponentId::new(at), StateId::new(field.get(tuple) as usize));
        }
        for (at, (field, variable)) in values.iter().zip(self.model.exprs().variables()).enumerate()
        {
            valuation.set_value(VariableId::new(at), variable.domain().value(field.get(tuple)));
        }
    }

    fn put_state(&mut self, id: ComponentId, state: StateId) {
        self.fields[id.index()].set(&mut self.scratch, state.index() as u64);
    }

    fn put_value(&mut self, id: VariableId, value: i32) {
        let position = self.model.exprs().variable(id).domain().position(value);
        let field = self.fields[self.model.components().len() + id.index()];
        field.set(&mut self.scratch, position.expect("a value of the domain"));
    }

    fn intern(&mut self) -> StateId {
        let id = self.tuples.intern(&self.scratch, self.count);
        self.count += usize::from(id == self.count);
        StateId::new(id)
    }
}
