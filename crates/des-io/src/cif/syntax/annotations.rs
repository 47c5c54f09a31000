//! The grammar of annotations. Of ESCET's own, only `@requirement:reachable` bears on synthesis.

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::Expr;
use crate::Error;

const REACHABLE: &str = "requirement:reachable";
/// These only document.
const HARMLESS: [&str; 3] = ["doc", "state", "controller:properties"];

/// The predicate of a `@requirement:reachable`, and the token that starts it.
pub(super) struct Goal<'a> {
    pub(super) annotation: &'a str,
    pub(super) predicate: Expr<'a>,
}

impl Goal<'_> {
    /// Whether it is about the file, and not about what follows it.
    pub(super) fn is_on_file(&self) -> bool {
        self.annotation.starts_with("@@")
    }
}

impl<'a> Parser<'a> {
    /// Passes the annotations that come next, and gives those that demand something.
    pub(super) fn annotations(&mut self) -> Result<Vec<Goal<'a>>, Error> {
        let mut goals = Vec::new();
        while self.token.kind == Kind::Annotation {
            let annotation = self.advance()?;
            match annotation.trim_start_matches('@') {
                REACHABLE => goals.push(Goal { annotation, predicate: self.goal()? }),
                name if name.starts_with("requirement") || name.starts_with("plant") => {
                    let error =
                        self.error(annotation, format!("the annotation `{name}` is not supported"));
                    return Err(error.suggesting(name, [REACHABLE]));
                }
                name => {
                    if !HARMLESS.contains(&name) {
                        self.unknown_annotation.get_or_insert(annotation);
                    }
                    self.skip_arguments()?;
                }
            }
        }
        Ok(goals)
    }

    /// Passes the annotations of something that cannot have a goal.
    pub(super) fn skip_annotations(&mut self) -> Result<(), Error> {
        let goals = self.annotations()?;
        self.refuse_goals(&goals)
    }

    pub(super) fn refuse_goals(&self, goals: &[Goal<'_>]) -> Result<(), Error> {
        goals.first().map_or(Ok(()), |goal| {
            let help = "put `@` before a group, an automaton, a definition or an instance, or `@@` \
                        at the top level of the file";
            Err(self
                .error(goal.annotation, format!("`{REACHABLE}` cannot stand here"))
                .with_help(help))
        })
    }

    fn goal(&mut self) -> Result<Expr<'a>, Error> {
        self.expect("(")?;
        let mut arguments = self.list(|it| match it.peek(1)?.text {
            ":" => Err(it.error(
                it.token.text,
                format_args!("the argument `{}` of `{REACHABLE}` is not supported", it.token.text),
            )),
            _ => it.expression(),
        })?;
        if let Some(second) = arguments.get(1) {
            return Err(self.error(second.text, format_args!("`{REACHABLE}` takes one predicate")));
        }
        self.expect(")").map(|()| arguments.remove(0))
    }

    fn skip_arguments(&mut self) -> Result<(), Error> {
        let mut open = usize::from(self.eat("(")?);
        while open > 0 {
            match self.token.text {
                "(" => open += 1,
                ")" => open -= 1,
                "" => return Err(self.expected("`)`")),
                _ => {}
            }
            self.advance()?;
        }
        Ok(())
    }
}
