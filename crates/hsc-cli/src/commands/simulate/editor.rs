//! Lines that a person types, with history and completion at a terminal.

use std::io::{self, IsTerminal};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context};

use crate::stdout;

const PROMPT: &str = "> ";
const COMMANDS: [&str; 7] = [":why ", ":random ", ":back ", ":state", ":run", ":help", ":quit"];

/// Where lines come from. With no terminal it only prints the prompt.
pub(super) struct Editor(Option<rustyline::Editor<Words, MemHistory>>);

/// What the Tab key offers.
struct Words {
    /// Every event, for `:why`.
    events: Vec<String>,
    /// The moves that can happen now.
    moves: Vec<String>,
}

impl Editor {
    pub(super) fn new(events: impl Iterator<Item = String>) -> Self {
        let config =
            Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let open = || rustyline::Editor::with_history(config, MemHistory::new()).ok();
        let mut editor = io::stdin().is_terminal().then(open).flatten();
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Words { events: events.collect(), moves: Vec::new() }));
        }
        Self(editor)
    }

    /// The next line, or `None` at the end of the input. `moves` gives what can happen now.
    pub(super) fn read(
        &mut self,
        moves: impl FnOnce() -> Vec<String>,
    ) -> Option<io::Result<String>> {
        let Some(editor) = &mut self.0 else {
            _ = stdout::print(|out| out.write_all(PROMPT.as_bytes()));
            return io::stdin().lines().next();
        };
        editor.helper_mut()?.moves = moves();
        match editor.readline(PROMPT) {
            Ok(line) => Some(Ok(line)),
            // As in a shell, Ctrl-C drops the line and Ctrl-D leaves.
            Err(ReadlineError::Interrupted) => Some(Ok(String::new())),
            Err(_) => None,
        }
    }
}

impl Words {
    /// Where the last word of `typed` starts, and what it could become.
    fn completions(&self, typed: &str) -> (usize, Vec<String>) {
        let commands = COMMANDS.map(str::to_owned);
        let (word, known) = match typed.strip_prefix(":why ") {
            Some(event) => (event.trim_start(), &self.events[..]),
            None if typed.starts_with(':') => (typed, &commands[..]),
            None => (typed.trim_start(), &self.moves[..]),
        };
        // A name with a control character could steer the terminal.
        let fits = |it: &&String| it.starts_with(word) && !it.contains(char::is_control);
        (typed.len() - word.len(), known.iter().filter(fits).cloned().collect())
    }
}

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}

impl rustyline::validate::Validator for Words {}

impl rustyline::Helper for Words {}

#[cfg(test)]
mod tests {
    use super::Words;

    #[test]
    fn tab_offers_what_can_happen_and_any_event_after_why() {
        let owned = |names: &[&str]| names.iter().map(|&it| it.to_owned()).collect::<Vec<_>>();
        let words = Words { events: owned(&["start1", "start2"]), moves: owned(&["start1"]) };
        assert_eq!(words.completions("st"), (0, owned(&["start1"])));
        assert_eq!(words.completions(":why st"), (5, owned(&["start1", "start2"])));
        assert_eq!(words.completions(":r"), (0, owned(&[":random ", ":run"])));
    }
}
