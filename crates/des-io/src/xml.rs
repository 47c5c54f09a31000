//! XML as a compact tree of elements and attributes. Prefixes are dropped.

use std::fmt::Display;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use crate::loaded::Origin;
use crate::source::Source;
use crate::{Error, Place};

/// Each `&` of a long guard is one more level.
const MAX_DEPTH: usize = 10_000;

/// Bytes of the source. Past its end, they go on in [`Document::unescaped`].
type Span = [u32; 2];

pub(crate) struct Document {
    source: Source,
    /// In the order of the text, so the descendants of each follow it.
    nodes: Vec<Node>,
    attributes: Vec<[Span; 2]>,
    /// The values that had references in them.
    unescaped: String,
}

struct Node {
    name: Span,
    /// What stands between its tags.
    content: Span,
    first_attribute: u32,
    /// The first node that is no descendant.
    end: u32,
}

impl Document {
    /// Parses a document whose root is `root`, leaving out the elements that `is_ignored` names.
    pub(crate) fn parse(
        source: &Source,
        root: &str,
        is_ignored: fn(&str) -> bool,
    ) -> Result<Self, Error> {
        if source.text().len() > i32::MAX as usize {
            return Err(Error::in_file(source.path(), "the text is over the limit of 2 GiB"));
        }
        let (nodes, attributes, unescaped) = Default::default();
        let mut document = Self { source: source.clone(), nodes, attributes, unescaped };
        let mut reader = Reader::from_str(source.text());
        // For each open element its node, unless it is ignored.
        let mut open: Vec<Option<usize>> = Vec::new();
        loop {
            let at = reader.buffer_position() as usize;
            let fail = |message: &dyn Display| source.error(at..at + 1, message);
            let event = reader.read_event().map_err(|cause| fail(&cause))?;
            match &event {
                Event::Start(_) | Event::Empty(_) if open.len() == MAX_DEPTH => {
                    return Err(fail(&format!(
                        "elements nest past the limit of {MAX_DEPTH} levels"
                    )));
                }
                Event::Start(_) | Event::Empty(_)
                    if open.is_empty() && !document.nodes.is_empty() =>
                {
                    return Err(fail(&"an XML file has only one root element"));
                }
                Event::Start(tag) | Event::Empty(tag) => {
                    let is_kept = (open.last()).is_none_or(|outer| {
                        outer.is_some() && !is_ignored(tag.local_name().as_ref())
                    });
                    open.push(is_kept.then_some(document.nodes.len()));
                    if is_kept {
                        document.add_node(tag, reader.buffer_position() as u32)?;
                    }
                }
                Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                    return Err(fail(&"entity declarations are not supported"));
                }
                Event::Eof if open.is_empty() => break,
                Event::Eof => return Err(fail(&"the file ends before its elements are closed")),
                _ => {}
            }
            if matches!(event, Event::End(_) | Event::Empty(_))
                && let Some(Some(node)) = open.pop()
            {
                let end = document.nodes.len() as u32;
                let node = &mut document.nodes[node];
                (node.end, node.content[1]) = (end, node.content[0].max(at as u32));
            }
        }
        match document.nodes.first().map(|_| document.root()) {
            Some(found) if found.name() == root => Ok(document),
            Some(found) => Err(found.error(format!("expected `{root}`, found `{}`", found.name()))),
            None => {
                Err(Error::in_file(source.path(), format_args!("there is no `{root}` element")))
            }
        }
    }

    fn add_node(&mut self, tag: &BytesStart<'_>, tag_end: u32) -> Result<(), Error> {
        let span = |range: Range<usize>| [range.start as u32, range.end as u32];
        let (name, first) = (self.source.span_of(tag.local_name().as_ref()), self.attributes.len());
        let fail = |cause: &dyn Display| self.source.error(name.clone(), cause);
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| fail(&cause))?;
            let (key, mut value) = (attribute.key.0, self.source.span_of(&attribute.value));
            let earlier = &self.attributes[first..];
            if earlier.len() > 100 || earlier.iter().any(|it| self.text(it[0]) == key) {
                return Err(fail(&format!("attribute `{key}` is repeated, or is one too many")));
            }
            if attribute.value.contains('&') {
                let text = quick_xml::escape::unescape(&attribute.value);
                let start = self.source.text().len() + self.unescaped.len();
                let text = text.map_err(|cause| fail(&format!("in `{key}`: {cause}")))?;
                self.unescaped.push_str(&text);
                value = start..start + text.len();
            }
            self.attributes.push([span(self.source.span_of(key)), span(value)]);
        }
        let (name, content) = (span(name), [tag_end; 2]);
        self.nodes.push(Node { name, content, first_attribute: first as u32, end: 0 });
        Ok(())
    }

    fn text(&self, [start, end]: Span) -> &str {
        let (start, end, text) = (start as usize, end as usize, self.source.text());
        text.get(start..end)
            .unwrap_or_else(|| &self.unescaped[start - text.len()..end - text.len()])
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document,
    index: usize,
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node {
        &self.document.nodes[self.index]
    }

    pub(crate) fn name(self) -> &'a str {
        self.document.text(self.node().name)
    }

    pub(crate) fn attribute(self, key: &str) -> Option<&'a str> {
        let Document { nodes, attributes, .. } = self.document;
        let end =
            nodes.get(self.index + 1).map_or(attributes.len(), |it| it.first_attribute as usize);
        let mut own = attributes[self.node().first_attribute as usize..end].iter();
        own.find(|it| self.document.text(it[0]) == key).map(|it| self.document.text(it[1]))
    }

    pub(crate) fn required(self, key: &str) -> Result<&'a str, Error> {
        let missing = || self.error(format_args!("`{}` needs the attribute `{key}`", self.name()));
        self.attribute(key).ok_or_else(missing)
    }

    pub(crate) fn flag(self, key: &str, default: bool) -> Result<bool, Error> {
        match self.attribute(key).map(str::trim) {
            None => Ok(default),
            Some(word) if word == "1" || word.eq_ignore_ascii_case("true") => Ok(true),
            Some(word) if word == "0" || word.eq_ignore_ascii_case("false") => Ok(false),
            Some(other) => Err(self.error(format!("`{key}` must be true or false, not `{other}`"))),
        }
    }

    /// The text inside an element that holds nothing else.
    pub(crate) fn text(self) -> Result<String, Error> {
        let (mut text, mut rest) = (String::new(), self.document.text(self.node().content));
        while !rest.is_empty() {
            let (escaped, after) = rest.split_once("<![CDATA[").unwrap_or((rest, ""));
            if escaped.contains('<') {
                return Err(self.error(format_args!("`{}` holds only text", self.name())));
            }
            let (literal, after) = after.split_once("]]>").unwrap_or_default();
            text += &quick_xml::escape::unescape(escaped).map_err(|cause| self.error(cause))?;
            text += literal;
            rest = after;
        }
        Ok(text)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within =
            move |index| (index < self.node().end as usize).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |it| within(it.node().end as usize))
    }

    /// Its children, which must be `N`.
    pub(crate) fn exactly<const N: usize>(self) -> Result<[Self; N], Error> {
        let children: Vec<_> = self.children().take(N + 1).collect();
        let wrong = |_| self.error(format_args!("`{}` needs {N} elements inside", self.name()));
        children.try_into().map_err(wrong)
    }

    /// Itself and everything inside it.
    pub(crate) fn subtree(self) -> impl Iterator<Item = Self> {
        (self.index..self.node().end as usize).map(move |index| Self { index, ..self })
    }

    /// Refuses any child that is not one of `known`.
    pub(crate) fn allow(self, known: &[&str]) -> Result<(), Error> {
        let stranger = self.children().find(|child| !known.contains(&child.name()));
        stranger.map_or(Ok(()), |it| Err(it.unsupported()))
    }

    /// Its children that are called `name`.
    pub(crate) fn named(self, name: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |it| it.name() == name)
    }

    /// The children of its children that are called `list`.
    pub(crate) fn listed(self, list: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.named(list).flat_map(Self::children)
    }

    pub(crate) fn source(self) -> &'a Source {
        &self.document.source
    }

    /// Where its name stands.
    pub(crate) fn span(self) -> Range<usize> {
        self.node().name[0] as usize..self.node().name[1] as usize
    }

    pub(crate) fn origin(self) -> Origin {
        Origin::new(self.source(), self.span())
    }

    pub(crate) fn place(self) -> Place {
        self.source().place(self.span())
    }

    pub(crate) fn error(self, message: impl Display) -> Error {
        self.source().error(self.span(), message)
    }

    pub(crate) fn unsupported(self) -> Error {
        self.error(format_args!("element `{}` is not supported here", self.name()))
    }
}

/// What the `id` attributes of one automaton stand for.
pub(crate) struct Ids<'a, T>(FxHashMap<&'a str, T>);

impl<'a, T: Copy> Ids<'a, T> {
    pub(crate) fn new() -> Self {
        Self(FxHashMap::default())
    }

    pub(crate) fn add(&mut self, element: Element<'a>, value: T) -> Result<(), Error> {
        let id = element.required("id")?;
        let earlier = self.0.insert(id, value);
        earlier.map_or(Ok(()), |_| Err(element.error(format_args!("id `{id}` is used twice"))))
    }

    pub(crate) fn get(&self, element: Element<'_>, key: &str) -> Result<T, Error> {
        let id = element.required(key)?;
        let unknown = || element.error(format_args!("`{key}` is `{id}`, which is not declared"));
        self.0.get(id).copied().ok_or_else(unknown)
    }
}
