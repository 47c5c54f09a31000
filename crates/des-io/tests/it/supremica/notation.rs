//! A short way to write the XML of modules.

use des_io::{Error, Loaded};

use crate::behaviour::load;

/// An expression in prefix form: `== x 1`, `' x`, `[ a i` for `a[i]`, `. a b` for `a.b`.
pub(super) fn expr(text: &str) -> String {
    fn next<'a>(words: &mut impl Iterator<Item = &'a str>) -> String {
        let word = words.next().unwrap();
        let operator = word.replace('&', "&amp;").replace('<', "&lt;");
        let (tag, attribute, arity) = match word {
            _ if word.parse::<i64>().is_ok() => ("IntConstant", format!("Value=\"{word}\""), 0),
            "[" => ("IndexedIdentifier", format!("Name=\"{}\"", words.next().unwrap()), 1),
            "." => ("QualifiedIdentifier", String::new(), 2),
            "enum" => ("EnumSetExpression", String::new(), 2),
            "!" | "'" => ("UnaryExpression", format!("Operator=\"{word}\""), 1),
            "\\ite" => ("FunctionCallExpression", format!("FunctionName=\"{word}\""), 3),
            _ if word.starts_with('\\') => {
                ("FunctionCallExpression", format!("FunctionName=\"{word}\""), 2)
            }
            _ if word.contains(char::is_alphabetic) => {
                ("SimpleIdentifier", format!("Name=\"{word}\""), 0)
            }
            _ => ("BinaryExpression", format!("Operator=\"{operator}\""), 2),
        };
        let operands: String = (0..arity).map(|_| next(words)).collect();
        format!("<{tag} {attribute}>{operands}</{tag}>")
    }
    let expression = |it: &str| next(&mut it.split_whitespace());
    text.split(',').filter(|it| !it.trim().is_empty()).map(expression).collect()
}

/// Events whose names start with `u` are uncontrollable.
pub(super) fn events(names: &str) -> String {
    let declare = |name: &str| {
        let kind = if name.starts_with('u') { "UNCONTROLLABLE" } else { "CONTROLLABLE" };
        format!("<EventDecl Kind=\"{kind}\" Name=\"{name}\"/>")
    };
    names.split_whitespace().map(declare).collect()
}

/// The first state is initial, `*` marks one and `!` forbids it. An edge is written
/// `source target: labels; guards; actions`.
pub(super) fn automaton(kind: &str, name: &str, states: &str, edges: &[&str]) -> String {
    let node = |(at, state): (usize, &str)| {
        let propositions = [('*', ":accepting"), ('!', ":forbidden")].into_iter();
        let list: String =
            propositions.filter(|it| state.contains(it.0)).map(|it| expr(it.1)).collect();
        let (name, initial) = (state.trim_end_matches(['*', '!']), at == 0);
        format!(
            "<SimpleNode Name=\"{name}\" Initial=\"{initial}\"><EventList>{list}</EventList></SimpleNode>"
        )
    };
    let edge = |edge: &&str| {
        let (ends, rest) = edge.split_once(':').unwrap();
        let (source, target) = ends.split_once(' ').unwrap();
        let mut parts = rest.split(';').map(expr);
        let [labels, guards, actions] = [(); 3].map(|()| parts.next().unwrap_or_default());
        format!(
            "<Edge Source=\"{source}\" Target=\"{target}\"><LabelBlock>{labels}</LabelBlock>\
             <GuardActionBlock><Guards>{guards}</Guards><Actions>{actions}</Actions></GuardActionBlock></Edge>"
        )
    };
    let nodes: String = states.split_whitespace().enumerate().map(node).collect();
    let edges: String = edges.iter().map(edge).collect();
    format!(
        "<SimpleComponent Kind=\"{kind}\">{}<Graph><NodeList>{nodes}</NodeList>\
         <EdgeList>{edges}</EdgeList></Graph></SimpleComponent>",
        expr(name)
    )
}

pub(super) fn variable(name: &str, range: &str, initial: &str) -> String {
    let (range, initial) = (expr(range), expr(initial));
    format!(
        "<VariableComponent Name=\"{name}\"><VariableRange>{range}</VariableRange>\
         <VariableInitial>{initial}</VariableInitial></VariableComponent>"
    )
}

pub(super) fn foreach(name: &str, range_and_guard: &str, body: &str) -> String {
    let head = expr(range_and_guard);
    format!(
        "<ForeachComponent Name=\"{name}\">{head}<ComponentList>{body}</ComponentList></ForeachComponent>"
    )
}

pub(super) fn instance(name: &str, module: &str, bindings: &[(&str, &str)]) -> String {
    let bind = |it: &(&str, &str)| {
        format!("<ParameterBinding Name=\"{}\">{}</ParameterBinding>", it.0, expr(it.1))
    };
    let bindings: String = bindings.iter().map(bind).collect();
    format!("<Instance ModuleName=\"{module}\">{}{bindings}</Instance>", expr(name))
}

/// The components stand on line 2.
pub(super) fn module(lists: &str, events: &str, components: &[String]) -> String {
    format!(
        "<m:Module xmlns:m=\"urn:m\" Name=\"test\">{lists}<EventDeclList>{events}</EventDeclList>\n\
         <ComponentList>{}</ComponentList></m:Module>",
        components.concat()
    )
}

pub(super) fn read(event_names: &str, components: &[String]) -> Result<Loaded, Error> {
    load(&[("model.wmod", &module("", &events(event_names), components))])
}
