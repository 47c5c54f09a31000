//! Whether the labels of a row are spelt like those of the rows below it.

use super::rows::Row;

pub(super) fn ends<'a>(row: &'a Row) -> impl Iterator<Item = &'a str> {
    row.fields.iter().take(2).map(|field| field.text)
}

pub(super) fn is_repeat(row: &Row, of: &Row) -> bool {
    row.fields.iter().map(|field| field.text).eq(of.fields.iter().map(|field| field.text))
}

/// The labels in the rows `below` a row, apart from those that repeat it.
pub(super) fn labels<'a>(row: &'a Row, below: &'a [Row]) -> impl Iterator<Item = &'a str> {
    below.iter().filter(move |other| !is_repeat(other, row)).flat_map(ends)
}

pub(super) fn recurs(row: &Row, below: &[Row]) -> bool {
    labels(row, below).any(|label| !label.is_empty() && ends(row).any(|end| end == label))
}

/// Whether both labels have the [`stem`] of labels below.
pub(super) fn shares_stem(row: &Row, below: &[Row]) -> bool {
    ends(row).all(|end| {
        stem(end).is_some_and(|own| labels(row, below).any(|it| stem(it).as_ref() == Some(&own)))
    })
}

/// A label without what counts it off: the digits of `id17`, or the last letter of `nodeC`.
pub(super) fn stem(label: &str) -> Option<String> {
    if label.contains(|it: char| it.is_ascii_digit()) {
        return Some(label.replace(|it: char| it.is_ascii_digit(), ""));
    }
    let rest = label.strip_suffix(|it: char| it.is_ascii_alphabetic())?;
    let is_set_off = rest.ends_with(['_', '-', ' ', '.'])
        || (rest.ends_with(char::is_lowercase) && label.ends_with(char::is_uppercase));
    // No label has a tab, so `geneA` and `gene1` differ.
    is_set_off.then(|| format!("{rest}\t"))
}

/// Whether neither label has the [`outline`] of any below.
pub(super) fn is_odd(row: &Row, below: &[Row]) -> bool {
    ends(row).map(outline).all(|own| !labels(row, below).any(|other| outline(other) == own))
}

/// Whether its labels are single letters, as some below are. Longer words say nothing either way.
pub(super) fn has_short_labels(row: &Row, below: &[Row]) -> bool {
    let is_letter =
        |label: &str| label.chars().count() == 1 && label.starts_with(char::is_alphabetic);
    ends(row).all(is_letter) && labels(row, below).any(is_letter)
}

pub(super) fn lacks_tabs(row: &Row, below: &[Row]) -> bool {
    !row.line.text.contains('\t') && below.last().is_some_and(|last| last.line.text.contains('\t'))
}

/// The kinds of characters in a label, which `YAL001C` and `YBR12W` have in common, and whether it
/// is a single letter.
pub(super) fn outline(label: &str) -> (String, bool) {
    let kind = |it: char| match it {
        _ if it.is_numeric() => '0',
        _ if it.is_uppercase() => 'A',
        _ if it.is_alphabetic() => 'a',
        _ => it,
    };
    let mut kinds: Vec<char> = label.chars().map(kind).collect();
    let is_letter = matches!(*kinds, ['a' | 'A']);
    kinds.dedup();
    (kinds.into_iter().collect(), is_letter)
}
