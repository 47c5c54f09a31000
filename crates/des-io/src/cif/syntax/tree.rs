//! The syntax tree. Every `&str` in it is a slice of its file, and so also gives a place.

use des_core::{Comparison, Operator};

/// A declared identifier, without its `$`.
pub(crate) type Identifier<'a> = &'a str;

/// A reference as it is written, such as `x`, `a.$b`, `.a` or `^a`.
pub(crate) type Name<'a> = &'a str;

pub(crate) struct File<'a> {
    pub(crate) namespace: Option<Name<'a>>,
    pub(crate) items: Vec<Item<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SupervisoryKind {
    Plant,
    Requirement,
    Supervisor,
}

/// What stands in a file, a group or an automaton.
pub(crate) enum Item<'a> {
    Component(Identifier<'a>, Body<'a>),
    Definition(Definition<'a>),
    Instance(Instance<'a>),
    /// An event, and whether it is controllable, if that is stated.
    Event(Identifier<'a>, Option<bool>),
    Type(Identifier<'a>, Type<'a>),
    Enum(Identifier<'a>, Vec<Identifier<'a>>),
    Values(Type<'a>, Vec<(Identifier<'a>, Value<'a>)>),
    Equation(Identifier<'a>, Expr<'a>),
    Initial(Vec<Expr<'a>>),
    Marked(Vec<Expr<'a>>),
    Invariant(Invariant<'a>),
    /// A print or SVG declaration, by its keyword.
    InputOutput(&'a str),
}

/// A group, or with locations an automaton.
#[derive(Default)]
pub(crate) struct Body<'a> {
    pub(crate) kind: Option<SupervisoryKind>,
    pub(crate) items: Vec<Item<'a>>,
    pub(crate) alphabet: Option<Vec<Name<'a>>>,
    /// An empty list stands for the whole alphabet.
    pub(crate) monitored: Option<Vec<Name<'a>>>,
    pub(crate) locations: Vec<Location<'a>>,
}

pub(crate) struct Definition<'a> {
    pub(crate) name: Identifier<'a>,
    pub(crate) parameters: Vec<(Identifier<'a>, Parameter<'a>)>,
    pub(crate) body: Body<'a>,
    /// The length of its text.
    pub(crate) size: usize,
}

#[derive(Clone)]
pub(crate) enum Parameter<'a> {
    Event(Option<bool>),
    Location,
    /// An instance of the definition with this name.
    Component(Name<'a>),
    Algebraic(std::rc::Rc<Type<'a>>),
}

pub(crate) struct Instance<'a> {
    pub(crate) name: Identifier<'a>,
    pub(crate) definition: Name<'a>,
    pub(crate) arguments: Vec<Expr<'a>>,
}

pub(crate) enum Type<'a> {
    Bool,
    /// `int`, perhaps with a range.
    Int(Option<[Expr<'a>; 2]>),
    Named(Name<'a>),
}

pub(crate) enum Value<'a> {
    Constant(Expr<'a>),
    /// With no expression, equations give its value.
    Algebraic(Option<Expr<'a>>),
    Discrete(Start<'a>),
    Input,
}

/// The initial values of a discrete variable.
pub(crate) enum Start<'a> {
    Default,
    Any,
    OneOf(Vec<Expr<'a>>),
}

pub(crate) struct Invariant<'a> {
    /// All of it but its kind.
    pub(crate) text: &'a str,
    pub(crate) name: Option<Identifier<'a>>,
    pub(crate) kind: Option<SupervisoryKind>,
    /// None in a state invariant.
    pub(crate) events: Vec<Name<'a>>,
    /// Whether the predicate disables the events. Otherwise they need it.
    pub(crate) disables: bool,
    pub(crate) predicate: Expr<'a>,
}

#[derive(Default)]
pub(crate) struct Location<'a> {
    pub(crate) name: Option<Identifier<'a>>,
    /// Its initial and marker predicates, invariants and equations.
    pub(crate) items: Vec<Item<'a>>,
    pub(crate) is_initial: bool,
    pub(crate) is_marked: bool,
    pub(crate) edges: Vec<Edge<'a>>,
}

pub(crate) struct Edge<'a> {
    pub(crate) events: Vec<Name<'a>>,
    pub(crate) guards: Box<[Expr<'a>]>,
    pub(crate) updates: Box<[Update<'a>]>,
    pub(crate) target: Option<Identifier<'a>>,
}

pub(crate) enum Update<'a> {
    Assign(Name<'a>, Expr<'a>),
    /// The first branch whose guards hold. An `else` has no guard.
    If(Vec<(Vec<Expr<'a>>, Vec<Update<'a>>)>),
}

pub(crate) struct Expr<'a> {
    pub(crate) text: &'a str,
    pub(crate) form: Form<'a>,
}

pub(crate) enum Form<'a> {
    Bool(bool),
    Int(i32),
    Name(Name<'a>),
    /// `self`
    OwnAutomaton,
    Not(Box<Expr<'a>>),
    Negate(Box<Expr<'a>>),
    /// Operators of one precedence, applied from the left. A list keeps long chains shallow.
    Chain(Box<Expr<'a>>, Vec<(Binary, Expr<'a>)>),
    /// Guards and values, then the value after `else`.
    If(Vec<(Vec<Expr<'a>>, Expr<'a>)>, Box<Expr<'a>>),
    /// The subject, then keys and values. An `else` has no key.
    Switch(Box<Expr<'a>>, Vec<(Option<Expr<'a>>, Expr<'a>)>),
    Call(Function, Vec<Expr<'a>>),
    /// Only allowed as the value of a multi-assignment.
    Tuple(Vec<Expr<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Implies,
    Equivalent,
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Operator),
}

#[derive(Clone, Copy)]
pub(crate) enum Function {
    Abs,
    Sign,
    Min,
    Max,
    Pow,
}

impl<'a> Expr<'a> {
    /// Adds the names in it to `found`, but for the keys of a `switch`, which have their own scope.
    pub(crate) fn collect_names(&self, found: &mut Vec<Name<'a>>) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match &expr.form {
                Form::Bool(_) | Form::Int(_) | Form::OwnAutomaton => {}
                Form::Name(name) => found.push(name),
                Form::Not(operand) | Form::Negate(operand) => pending.push(operand),
                Form::Chain(first, rest) => {
                    pending.extend(rest.iter().map(|it| &it.1).chain([&**first]));
                }
                Form::If(branches, otherwise) => {
                    pending.extend(branches.iter().flat_map(|it| it.0.iter().chain([&it.1])));
                    pending.push(otherwise);
                }
                Form::Switch(subject, cases) => {
                    pending.extend(cases.iter().map(|it| &it.1).chain([&**subject]));
                }
                Form::Call(_, operands) | Form::Tuple(operands) => pending.extend(operands),
            }
        }
    }
}
