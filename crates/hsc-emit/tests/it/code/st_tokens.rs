//! The words of Structured Text.

/// Tokens in upper case, since the language ignores case.
pub(super) struct Tokens(std::iter::Peekable<std::vec::IntoIter<String>>);

impl Tokens {
    /// Panics on whatever compilers disagree about, such as nested comments and pragmas.
    pub(super) fn of(mut text: &str) -> Self {
        let mut tokens = Vec::new();
        while let Some(start) = text.find(|it: char| !it.is_ascii_whitespace()) {
            text = &text[start..];
            if let Some(rest) = text.strip_prefix("(*") {
                let (comment, after) = rest.split_once("*)").unwrap();
                assert!(!comment.contains("(*") && !comment.contains('{'), "{comment}");
                text = after;
                continue;
            }
            let is_letter = |it: char| it.is_ascii_alphanumeric() || it == '_';
            let length = match text.find(|it| !is_letter(it)).unwrap_or(text.len()) {
                0 if [":=", "..", "<>", "<=", ">="].iter().any(|it| text.starts_with(it)) => 2,
                0 => 1,
                word => word,
            };
            let (token, rest) = text.split_at(length);
            assert!(!token.contains("__") && !token.ends_with('_'), "`{token}` is not legal");
            tokens.push(token.to_ascii_uppercase());
            text = rest;
        }
        Self(tokens.into_iter().peekable())
    }

    pub(super) fn peek(&mut self) -> &str {
        self.0.peek().map_or("", String::as_str)
    }

    pub(super) fn next(&mut self) -> String {
        self.0.next().expect("the text ends early")
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.0.next_if(|it| it == token).is_some()
    }

    /// Passes `tokens`, which have spaces between them.
    pub(super) fn expect(&mut self, tokens: &str) {
        tokens.split(' ').for_each(|token| assert_eq!(self.next(), token));
    }

    pub(super) fn integer(&mut self) -> i32 {
        let sign = if self.eat("-") { "-" } else { "" };
        format!("{sign}{}", self.next()).parse().unwrap()
    }

    /// What follows `T#`.
    pub(super) fn milliseconds(&mut self) -> i32 {
        let token = self.next();
        let (number, factor) =
            token.strip_suffix('H').map_or((token.trim_end_matches("MS"), 1), |it| (it, 3_600_000));
        number.parse::<i32>().unwrap() * factor
    }

    /// What follows `AT`.
    pub(super) fn address(&mut self) -> String {
        let mut address = String::new();
        while self.peek() != ":" {
            address += &self.next();
        }
        address
    }

    /// One item or more, with commas between them.
    pub(super) fn list<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.eat(",") {
            items.push(item(self));
        }
        items
    }
}
