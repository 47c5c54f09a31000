//! Users' names and numbers, as pages and pictures show them.

/// Pages show this much of a name.
const MAX_NAME_LENGTH: usize = 200;

/// Controls, and what is invisible, reorders its neighbours or is not allowed in XML.
fn is_hidden(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` on one line, with hidden characters spelled out, and the middle left out if it has more
/// than `max_length` characters. The end of a name often tells it from its neighbours.
pub(crate) fn shortened(text: &str, max_length: usize) -> String {
    let mut letters = Vec::new();
    for letter in text.chars() {
        match is_hidden(letter) {
            true => letters.extend(letter.escape_default()),
            false => letters.push(letter),
        }
    }
    if letters.len() > max_length {
        let kept = (max_length - 1) / 2;
        letters.splice(kept..letters.len() - kept, ['…']);
    }
    if letters.is_empty() { "\"\"".to_owned() } else { letters.into_iter().collect() }
}

/// `text` as the content of an element or of a quoted attribute, in HTML and in SVG.
pub(crate) fn escaped(text: &str) -> String {
    let mut markup = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => markup.push_str("&amp;"),
            '<' => markup.push_str("&lt;"),
            '>' => markup.push_str("&gt;"),
            '"' => markup.push_str("&quot;"),
            _ if is_hidden(letter) => {
                markup.push_str(&escaped(&letter.escape_default().to_string()))
            }
            _ => markup.push(letter),
        }
    }
    markup
}

/// A name of the user's, as markup.
pub(crate) fn name(name: &str) -> String {
    escaped(&shortened(name, MAX_NAME_LENGTH))
}

/// `1,234`.
pub(crate) fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 state` or `1,234 states`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
