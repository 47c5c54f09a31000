//! Takes apart the Structured Text that this crate writes. It reads no other: a surprise is a bug.

/// The types and the program organisation units (POUs) of one file.
pub(super) struct Source<'a> {
    pub(super) types: Vec<Enumeration<'a>>,
    pub(super) units: Vec<Unit<'a>>,
}

pub(super) struct Enumeration<'a> {
    pub(super) name: &'a str,
    pub(super) values: Vec<&'a str>,
    /// Its own comment, and those of its values.
    pub(super) comments: Vec<String>,
}

pub(super) struct Unit<'a> {
    pub(super) is_program: bool,
    pub(super) name: &'a str,
    pub(super) comment: &'a str,
    /// Each with its keywords, such as `VAR CONSTANT`.
    pub(super) sections: Vec<(&'a str, Vec<Variable<'a>>)>,
    pub(super) body: &'a str,
}

#[derive(Clone, Default)]
pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) address: Option<&'a str>,
    /// For an array, its last index. The first is 0.
    pub(super) last_index: Option<&'a str>,
    /// For an array, that of its items.
    pub(super) type_name: &'a str,
    pub(super) initial: Vec<&'a str>,
    pub(super) comment: &'a str,
}

/// The text that is left. Comments cannot nest, and no user's name puts a line break in one.
struct Reader<'a>(&'a str);

impl<'a> Source<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let mut reader = Reader(text);
        reader.through("\nTYPE\n");
        let (mut types, mut units) = (Vec::new(), Vec::new());
        while !reader.eat("END_TYPE") {
            types.push(reader.enumeration());
        }
        while !reader.0.trim().is_empty() {
            units.push(reader.unit());
        }
        Self { types, units }
    }
}

impl<'a> Reader<'a> {
    /// Passes `end`, and gives what stands before it.
    fn through(&mut self, end: &str) -> &'a str {
        let before;
        (before, self.0) = self.0.split_once(end).unwrap_or_else(|| panic!("`{end}` is missing"));
        before
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let (text, word) =
            (self.0.trim_start(), |it: char| it.is_ascii_alphanumeric() || it == '_');
        let found;
        (found, self.0) = text.split_at(text.find(|it| !word(it)).unwrap_or(text.len()));
        assert!(!found.is_empty(), "a name is missing before `{:.40}`", self.0);
        found
    }

    /// The comment that comes next, or nothing.
    fn comment(&mut self) -> &'a str {
        if self.eat("(*") { self.through("*)").trim() } else { "" }
    }

    fn enumeration(&mut self) -> Enumeration<'a> {
        let mut comments = vec![self.comment().to_owned()];
        let (name, mut values) = (self.word(), Vec::new());
        self.through("(");
        while !self.eat(");") {
            self.eat(",");
            let value = self.word();
            values.push(value);
            self.eat(",");
            comments.extend(
                Some(self.comment()).filter(|it| !it.is_empty()).map(|it| format!("{value}: {it}")),
            );
        }
        Enumeration { name, values, comments }
    }

    fn unit(&mut self) -> Unit<'a> {
        let (comment, keyword, name) = (self.comment(), self.word(), self.word());
        let mut sections = Vec::new();
        while self.0.trim_start().starts_with("VAR") {
            self.0 = self.0.trim_start();
            let (keywords, mut variables) = (self.through("\n"), Vec::new());
            while !self.eat("END_VAR") {
                variables.extend(self.declaration());
            }
            sections.push((keywords, variables));
        }
        let body = self.through(&format!("\nEND_{keyword}\n")).trim_start_matches('\n');
        Unit { is_program: keyword == "PROGRAM", name, comment, sections, body }
    }

    /// The variables of one declaration, with the comment above it or at the end of its line.
    fn declaration(&mut self) -> Vec<Variable<'a>> {
        let mut variable = Variable { comment: self.comment(), ..Variable::default() };
        let (names, mut rest) = (self.through(" : "), self.through(";"));
        if self.0.starts_with(" (*") {
            variable.comment = self.comment();
        }
        if let Some((before, initial)) = rest.split_once(" := ") {
            rest = before;
            variable.initial = initial.trim_matches(['[', ']']).split(',').map(str::trim).collect();
        }
        let array = rest.strip_prefix("ARRAY[0..").and_then(|it| it.split_once("] OF "));
        (variable.last_index, variable.type_name) =
            array.map_or((None, rest), |it| (Some(it.0), it.1));
        let named = |text: &'a str| {
            let (name, address) =
                text.split_once(" AT ").map_or((text, None), |it| (it.0, Some(it.1)));
            Variable { name: name.trim(), address, ..variable.clone() }
        };
        names.split(',').map(named).collect()
    }
}
