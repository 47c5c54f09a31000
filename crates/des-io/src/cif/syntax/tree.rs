//! The syntax tree. Every `&str` in it is a slice of its file, and so also gives a place.

use std::rc::Rc;

use des_core::{Comparison, Operator};

/// A declared identifier, without its `$`.
pub(crate) type Identifier<'a> = &'a str;

/// A reference as it is written, such as `x`, `a.$b`, `.a` or `^a`.
pub(crate) type Name<'a> = &'a str;

pub(crate) struct File<'a> {
    pub(crate) namespace: Option<Name<'a>>,
    pub(crate) items: Vec<Item<'a>>,
    /// The first annotation that is not one of ESCET's own.
    pub(crate) unknown_annotation: Option<&'a str>,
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
    /// An event, whether it is controllable if that is stated, and for a channel its type.
    Event(Identifier<'a>, Option<bool>, Option<Rc<Type<'a>>>),
    /// A function, whose body is passed over.
    Function(Identifier<'a>),
    Type(Identifier<'a>, Type<'a>),
    Enum(Identifier<'a>, Vec<Identifier<'a>>),
    Values(Type<'a>, Vec<(Identifier<'a>, Value<'a>)>),
    Equation(Identifier<'a>, Expr<'a>),
    Initial(Vec<Expr<'a>>),
    Marked(Vec<Expr<'a>>),
    Invariant(Invariant<'a>),
    /// The predicate of a `@requirement:reachable` on the file, group or automaton.
    Reachable(Expr<'a>),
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
    Algebraic(Rc<Type<'a>>),
}

pub(crate) struct Instance<'a> {
    pub(crate) name: Identifier<'a>,
    pub(crate) definition: Name<'a>,
    pub(crate) arguments: Vec<Expr<'a>>,
    /// The predicates of its `@requirement:reachable` annotations.
    pub(crate) reachable: Vec<Expr<'a>>,
}

pub(crate) enum Type<'a> {
    Bool,
    /// `int`, perhaps with a range.
    Int(Option<[Expr<'a>; 2]>),
    Named(Name<'a>),
    /// A list or a set, with the type of its elements.
    Collection(Box<Type<'a>>),
    Dictionary(Box<[Type<'a>; 2]>),
    Tuple(Vec<(Identifier<'a>, Rc<Type<'a>>)>),
    /// The type of a channel that carries no data.
    Void,
    /// A real, a string, a function or a distribution, by its keyword.
    Other(&'a str),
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

/// How an edge takes part in an event.
pub(crate) enum Part<'a> {
    Synchronizes,
    Sends(Option<Box<Expr<'a>>>),
    Receives,
}

pub(crate) struct Edge<'a> {
    pub(crate) events: Vec<(Name<'a>, Part<'a>)>,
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
    Real(f64),
    /// A string literal with its quotes.
    String(&'a str),
    Name(Name<'a>),
    /// `?`, the value that an edge receives.
    Received,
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
    /// A function of the standard library, and its arguments.
    Call(&'a str, Vec<Expr<'a>>),
    Cast(Box<Type<'a>>, Box<Expr<'a>>),
    Tuple(Vec<Expr<'a>>),
    List(Vec<Expr<'a>>),
    Set(Vec<Expr<'a>>),
    Dictionary(Vec<[Expr<'a>; 2]>),
    /// `whole[index]`
    Projection(Box<[Expr<'a>; 2]>),
    /// `whole[from:to]`
    Slice(Box<Expr<'a>>, Box<[Option<Expr<'a>>; 2]>),
    /// What only a declaration that nothing uses may hold, named in the plural.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Implies,
    Equivalent,
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Operator),
    /// `/`, whose result is a real.
    Quotient,
    /// `in`
    Element,
    /// `sub`
    Subset,
}

impl<'a> Expr<'a> {
    /// Adds the names in it to `found`, but for those that may have a scope of their own: the keys
    /// of a `switch`, and an index, which may be a field.
    pub(crate) fn collect_names(&self, found: &mut Vec<Name<'a>>) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match &expr.form {
                Form::Bool(_) | Form::Int(_) | Form::Real(_) | Form::String(_) => {}
                Form::Received | Form::OwnAutomaton | Form::Unsupported(_) => {}
                Form::Projection(parts) => pending.push(&parts[0]),
                Form::Slice(whole, _) | Form::Cast(_, whole) => pending.push(whole),
                Form::List(items) | Form::Set(items) => pending.extend(items),
                Form::Dictionary(pairs) => pending.extend(pairs.iter().flatten()),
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
