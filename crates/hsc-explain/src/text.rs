//! Numbers, names and lists as the messages of `hsc` show them.

use std::borrow::Cow;

/// A message shows this many characters of a name. A rule with no name goes by its whole text.
pub const MAX_NAME_LENGTH: usize = 120;

/// `number` with its thousands set off, and `noun` in the singular or the plural.
pub fn count(number: usize, noun: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first `most` of `items`, and then, after `margin`, how many were left out.
pub fn shortened(
    items: impl ExactSizeIterator<Item = String>,
    most: usize,
    margin: &str,
) -> Vec<String> {
    let rest = items.len().checked_sub(most).filter(|&rest| rest > 1);
    let shown = items.take(if rest.is_some() { most } else { usize::MAX });
    shown.chain(rest.map(|rest| format!("{margin}... and {rest} more"))).collect()
}

/// `text`, or its start and `...` if it has more than `most` characters.
pub fn clipped(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().nth(most).is_none() {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().take(most.saturating_sub(3)).chain("...".chars()).collect())
}

/// A name from the model, clipped if it is very long.
pub fn name(name: &str) -> Cow<'_, str> {
    clipped(name, MAX_NAME_LENGTH)
}

/// `word` as one argument of a shell command.
pub fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-.,=/:#".contains(letter);
    match !word.is_empty() && !word.starts_with('#') && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
