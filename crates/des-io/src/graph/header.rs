//! Whether a row of an edge list names its columns, and what it says of them.

use super::rows::Field;

const SOURCES: [&str; 4] = ["source", "src", "from", "start"];
const TARGETS: [&str; 6] = ["target", "tgt", "dst", "destination", "to", "end"];
const WEIGHTS: [&str; 6] = ["weight", "combinedscore", "score", "similarity", "strength", "value"];

/// Names that a number or a letter makes into a pair of columns, as in `protein1 protein2`.
const STEMS: [&str; 8] = ["node", "vertex", "id", "gene", "protein", "label", "name", "interactor"];

/// Words that a second row of a header uses for the types or the units of the columns.
const KINDS: &str = "name id label node identifier symbol string str text char chr character \
    varchar factor category object nominal discrete int integer int64 long bigint number numeric \
    double float unit units none na";

/// Further words of which the names of columns are made. They tell nothing of a column's role.
const COLUMN_WORDS: &str = "bait prey query subject hit qseqid sseqid sender receiver recipient \
    origin parent child head tail first second left right user item author actor person entity \
    word term partner sample accession sequence seq var variable row col column who whom how \
    confidence conf count distance dist length correlation corr evalue bitscore identity pident \
    probability prob pvalue frequency freq amount cost rating wt type interaction edge \
    von nach quelle ziel gewicht wert origine cible poids origen destino peso bron doel";

/// Words that stand where a weight is missing.
const MISSING: [&str; 9] =
    ["na", "nd", "null", "nil", "none", "missing", "unknown", "true", "false"];

pub(super) const NO_WEIGHT: &str = "no column is called `weight`, so all edges weigh 1";

/// Which fields of a row are which.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    /// `usize::MAX` if no column is known to hold it.
    pub(super) weight: usize,
}

impl Columns {
    pub(super) const IN_ORDER: Self = Self { ends: [0, 1], weight: 2 };

    /// The same columns behind one more.
    pub(super) fn shifted(self) -> Self {
        Self { ends: self.ends.map(|at| at + 1), weight: self.weight.saturating_add(1) }
    }

    /// The columns that a header names, and for the others the first that are left.
    pub(super) fn named(header: &[Field]) -> Self {
        let names = names(header);
        let (weight, ends) = (position(&names, &WEIGHTS), named_ends(&names));
        // An unnamed column holds row numbers.
        let is_free =
            |at: &usize| Some(*at) != weight && names.get(*at).is_none_or(|name| !name.is_empty());
        let mut free =
            (0..).filter(is_free).filter(|at| ends.is_none_or(|ends| !ends.contains(at)));
        let mut next = || free.next().unwrap_or_default();
        let ends = ends.unwrap_or_else(|| [next(), next()]);
        // Among further columns with other names, the weight cannot be guessed.
        let has_choice = names.iter().filter(|name| !name.is_empty()).count() > 3;
        Self {
            ends,
            weight: weight.unwrap_or_else(|| if has_choice { usize::MAX } else { next() }),
        }
    }
}

/// What a row looks like by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    /// Three or more columns, of which some have well-known names.
    Header,
    /// Two well-known names, such as `from to` or `gene1 gene2`, which could also be labels.
    KnownPair,
    /// Three or more columns, with a word where an edge has its weight.
    Words,
    Edge,
}

pub(super) fn look(row: &[Field]) -> Look {
    // NetworkX writes the attributes of an edge in braces.
    if row.iter().any(|field| field.is_number() || field.text.starts_with('{')) {
        return Look::Edge;
    }
    let names = names(row);
    match names.as_slice() {
        [_, _, _, ..] if position(&names, &WEIGHTS).is_some_and(|at| at >= 2) => Look::Header,
        [_, _, _, ..] if named_ends(&names).is_some() => Look::Header,
        [_, _] if named_ends(&names).is_some() => Look::KnownPair,
        [a, b] if shared_stem(a, b).is_some_and(|stem| STEMS.contains(&stem)) => Look::KnownPair,
        [_, _, third, ..]
            if third.starts_with(char::is_alphabetic) && !MISSING.contains(&third.as_str()) =>
        {
            Look::Words
        }
        _ => Look::Edge,
    }
}

/// The `gene` of `gene1` and `gene2`, or of `genea` and `geneb`.
pub(super) fn shared_stem<'a>(a: &'a str, b: &str) -> Option<&'a str> {
    [('0', '1'), ('1', '2'), ('a', 'b')].into_iter().find_map(|(first, second)| {
        a.strip_suffix(first).filter(|&stem| Some(stem) == b.strip_suffix(second))
    })
}

/// Whether a row gives types or units, as `string,string`, `(id),(id),(%)` and `---,---` do.
pub(super) fn describes_columns(row: &[Field]) -> bool {
    let describes = |(field, name): (&Field, String)| {
        name.is_empty() || is_column_word(&name) || field.text.starts_with(['(', '[', '<'])
    };
    !row.iter().any(Field::is_number) && row.iter().zip(names(row)).take(2).all(describes)
}

/// Whether any word of a row is usual in the name of a column, as in `Bait ID` or `userId`.
pub(super) fn has_column_word(row: &[Field]) -> bool {
    row.iter().any(|field| {
        let mut words = field.text.split(|it: char| !it.is_alphabetic());
        words.any(|word| {
            let head = word.char_indices().skip(1).find(|it| it.1.is_uppercase());
            [word, &word[..head.map_or(0, |it| it.0)]]
                .iter()
                .any(|word| is_column_word(&word.to_lowercase()))
        })
    })
}

fn is_column_word(word: &str) -> bool {
    let mut listed = [KINDS, COLUMN_WORDS].into_iter().flat_map(str::split_ascii_whitespace);
    listed.any(|it| it == word)
        || [&SOURCES[..], &TARGETS, &WEIGHTS, &STEMS].iter().any(|words| words.contains(&word))
}

/// Whether a row has well-known names for both ends of an edge.
pub(super) fn names_ends(row: &[Field]) -> bool {
    named_ends(&names(row)).is_some()
}

fn names(row: &[Field]) -> Vec<String> {
    row.iter()
        .map(|field| field.text.to_lowercase().replace(|it: char| !it.is_alphanumeric(), ""))
        .collect()
}

fn named_ends(names: &[String]) -> Option<[usize; 2]> {
    Some([position(names, &SOURCES)?, position(names, &TARGETS)?])
}

fn position(names: &[String], known: &[&str]) -> Option<usize> {
    known.iter().find_map(|known| names.iter().position(|name| name == known))
}
