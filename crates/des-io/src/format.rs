//! The file formats, and how to tell them apart.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::Error;

/// A file format for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Our model file, in TOML.
    Toml,
    /// Our model file, in JSON.
    Json,
    /// CIF, of Eclipse ESCET.
    Cif,
    /// A Supremica or Waters module.
    Wmod,
    /// Supremica's older XML. It is only read.
    SupremicaXml,
    /// A libFAUDES generator.
    Gen,
    /// TCT's text format.
    Ads,
    /// The binary formats of TCT and PiTCT. Both are read; PiTCT's is written.
    Des,
    /// The format of UMDES and DESUMA.
    Fsm,
    /// Graphviz. It is only written.
    Dot,
    /// The XML of IDES, and that of Nadzoru 2, which is derived from it. It is only read.
    Xmd,
    /// The Lua table of Nadzoru 1. It is only read.
    Nza,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Toml,
        Self::Json,
        Self::Cif,
        Self::Wmod,
        Self::SupremicaXml,
        Self::Gen,
        Self::Ads,
        Self::Des,
        Self::Fsm,
        Self::Dot,
        Self::Xmd,
        Self::Nza,
    ];

    /// Its extension without the dot, which is also its name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Toml => "toml",
            Self::Json => "json",
            Self::Cif => "cif",
            Self::Wmod => "wmod",
            Self::SupremicaXml => "xml",
            Self::Gen => "gen",
            Self::Ads => "ads",
            Self::Des => "des",
            Self::Fsm => "fsm",
            Self::Dot => "dot",
            Self::Xmd => "xmd",
            Self::Nza => "nza",
        }
    }

    /// Whether a file holds one automaton, so that a model is a folder of them.
    pub fn holds_one_automaton(self) -> bool {
        matches!(self, Self::Gen | Self::Ads | Self::Des | Self::Fsm | Self::Xmd | Self::Nza)
    }

    /// The format that the extension of `path` names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// The format that `text` appears to be in.
    pub(crate) fn of_text(text: &str) -> Option<Self> {
        let head = &text[..text.floor_char_boundary(1 << 16)];
        let is_comment = |line: &&str| ["#", "%", "//"].iter().any(|it| line.starts_with(it));
        let lines = || head.lines().map(str::trim).filter(|it| !it.is_empty() && !is_comment(it));
        let first = lines().next()?;
        let has_root = |name: &str| {
            let tags = head.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
            let root = tags.take(1).flat_map(|tag| tag.split([' ', '\t', '\n', '>', '/']).next());
            root.flat_map(|root| root.rsplit(':').next()).any(|root| root == name)
        };
        let any_line_starts = |starts: &[&str]| {
            lines().any(|line| starts.iter().any(|it| line.to_ascii_lowercase().starts_with(it)))
        };
        let is_key = |(key, _): (&str, &str)| key.trim().split(' ').count() == 1;
        if first.starts_with('{') && head.trim_start()[1..].trim_start().starts_with('[') {
            Some(Self::Nza)
        } else if first.starts_with('{') {
            Some(Self::Json)
        } else if first.starts_with('<') && has_root("Module") {
            Some(Self::Wmod)
        } else if first.starts_with('<') && has_root("Automata") {
            Some(Self::SupremicaXml)
        } else if first.starts_with('<') && has_root("model") {
            Some(Self::Xmd)
        } else if first.starts_with('[')
            || first.split_once('=').is_some_and(is_key) && !first.starts_with('<')
        {
            Some(Self::Toml)
        } else if any_line_starts(&["<"]) && head.contains("Generator")
            || head.contains("<SystemVector")
        {
            Some(Self::Gen)
        } else if any_line_starts(&["state size"]) {
            Some(Self::Ads)
        } else if first.split_whitespace().all(|word| word.parse::<u64>().is_ok()) {
            Some(Self::Fsm)
        } else {
            // Declarations can fill the whole head before the first automaton comes.
            let components = ["plant ", "requirement ", "supervisor ", "automaton ", "group "];
            let declarations = ["controllable ", "uncontrollable ", "alg ", "const ", "enum "];
            let starts = [&components[..], &declarations, &["import ", "input ", "@"]].concat();
            (any_line_starts(&starts) && head.contains(';')).then_some(Self::Cif)
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|it| it.extension().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|it| it.extension()).collect();
            let help = format!("the formats are {}", names.join(", "));
            Error::new(format_args!("unknown format `{name}`")).with_help(help)
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.extension())
    }
}
