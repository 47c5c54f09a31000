//! Expressions and assignments as diagrams.

use des_core::{Comparison, Domain, ExprId, Node, Operator, Type, Update, VariableId};
use rustc_hash::FxHashMap;

use super::Encoding;
use super::word::{Word, width};
use crate::bdd::Bdd;
use crate::effort::Bounded;

impl Encoding<'_> {
    /// Where `predicate` holds.
    pub(crate) fn predicate(&self, predicate: ExprId) -> Bounded<Bdd> {
        match predicate {
            ExprId::TRUE => Ok(Bdd::TRUE),
            ExprId::FALSE => Ok(Bdd::FALSE),
            _ => Ok(self.value(predicate)?.bit(0).clone()),
        }
    }

    /// Where two values of `variable` differ. `None` stands for the value that it has.
    pub(crate) fn differs(
        &self,
        variable: VariableId,
        values: [Option<ExprId>; 2],
    ) -> Bounded<Bdd> {
        let [a, b] = values.map(|it| it.map_or_else(|| self.read(variable), |it| self.value(it)));
        a?.differs(&b?, &self.diagrams)
    }

    /// Where `update` keeps its variable in its domain, and the relation that performs it there.
    pub(crate) fn assignment(&self, update: Update) -> Bounded<(Bdd, Bdd)> {
        let (dd, slot) = (&self.diagrams, self.slots.of_variable(update.variable));
        let domain = self.model.exprs().variable(update.variable).domain();
        let value = self.value(update.value)?;
        let constant = |position| Word::constant(domain.value(position).into());
        if let Domain::Enum(_) = domain {
            let (mut fits, mut relation) = (Bdd::FALSE, Bdd::FALSE);
            for code in 0..domain.size() {
                let is_code = dd.not(&value.differs(&constant(code), dd)?)?;
                if !is_code.is_false() {
                    fits = dd.or(&fits, &is_code)?;
                    relation = dd.or(&relation, &dd.and(&is_code, &self.becomes(slot, code)?)?)?;
                }
            }
            return Ok((fits, relation));
        }
        let (low, high) = (constant(0), constant(domain.size() - 1));
        let fits = dd.not(&dd.or(&value.is_less(&low, dd)?, &high.is_less(&value, dd)?)?)?;
        let (code, mut relation) = (value.subtract(&low, dd)?, fits.clone());
        for (position, level) in self.levels(slot).iter().rev().enumerate() {
            let differs = dd.xor(&dd.numbers(&[level + 1], &[1])?, code.bit(position))?;
            relation = dd.without(&relation, &differs)?;
        }
        Ok((fits, relation))
    }

    fn value(&self, root: ExprId) -> Bounded<Word> {
        let values = &mut *self.values.borrow_mut();
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            if !values.contains_key(&expr) {
                let waiting = pending.len();
                let operands = self.model.exprs().node(expr).operands();
                pending.extend(operands.filter(|operand| !values.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                values.insert(expr, self.operation(expr, values)?);
            }
            pending.pop();
        }
        Ok(values[&root].clone())
    }

    /// The value of `expr`, given those of its operands.
    fn operation(&self, expr: ExprId, values: &FxHashMap<ExprId, Word>) -> Bounded<Word> {
        let (dd, exprs) = (&self.diagrams, self.model.exprs());
        let truth = |operand: &ExprId| values[operand].bit(0).clone();
        let holds = match exprs.node(expr) {
            Node::Bool(value) => Bdd::constant(*value),
            Node::Int(value) => return Ok(Word::constant((*value).into())),
            Node::Symbol(symbol) => return Ok(Word::constant(symbol.index() as i64)),
            Node::Variable(variable) => return self.read(*variable),
            Node::InState(id, state) => self.among(id.index(), &[state.index() as u64])?,
            Node::Not(operand) => dd.not(&truth(operand))?,
            Node::And(operands) => dd.all(operands.iter().map(truth).collect())?,
            Node::Or(operands) => dd.any(operands.iter().map(truth).collect())?,
            Node::Compare(how, left, right) => self.compare(*how, &values[left], &values[right])?,
            Node::Arithmetic(how, left, right) => {
                let Type::Int(low, high) = exprs.type_of(expr) else {
                    unreachable!("arithmetic gives integers")
                };
                let width = width(low.into(), high.into());
                let (left, right) = (&values[left], &values[right]);
                let result = match how {
                    Operator::Add => left.add(right, dd)?,
                    Operator::Subtract => left.subtract(right, dd)?,
                    Operator::Multiply => left.multiply(right, width, dd)?,
                    Operator::Divide => left.divide(right, dd)?.0,
                    Operator::Remainder => left.divide(right, dd)?.1,
                };
                return Ok(result.narrowed(width));
            }
            Node::If(test, then, otherwise) => {
                return Word::choose(&truth(test), &values[then], &values[otherwise], dd);
            }
        };
        Ok(Word::unsigned(vec![holds]))
    }

    fn compare(&self, how: Comparison, left: &Word, right: &Word) -> Bounded<Bdd> {
        let dd = &self.diagrams;
        match how {
            Comparison::Equal => dd.not(&left.differs(right, dd)?),
            Comparison::NotEqual => left.differs(right, dd),
            Comparison::Less => left.is_less(right, dd),
            Comparison::LessOrEqual => dd.not(&right.is_less(left, dd)?),
            Comparison::Greater => right.is_less(left, dd),
            Comparison::GreaterOrEqual => dd.not(&left.is_less(right, dd)?),
        }
    }

    fn read(&self, variable: VariableId) -> Bounded<Word> {
        let (dd, slot) = (&self.diagrams, self.slots.of_variable(variable));
        let domain = self.model.exprs().variable(variable).domain();
        let (last, value) = (domain.size() - 1, |code| i64::from(domain.value(code)));
        if let Domain::Enum(_) = domain {
            return (0..last).try_fold(Word::constant(value(last)), |others, code| {
                Word::choose(&self.among(slot, &[code])?, &Word::constant(value(code)), &others, dd)
            });
        }
        let bits = self.levels(slot).iter().rev().map(|&level| dd.numbers(&[level], &[1]));
        let code = Word::unsigned(bits.collect::<Bounded<_>>()?);
        let code = Word::choose(&self.in_use(slot)?, &code, &Word::constant(last as i64), dd)?;
        Ok(code.add(&Word::constant(value(0)), dd)?.narrowed(width(value(0), value(last))))
    }
}
