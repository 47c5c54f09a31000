//! Shapes and text. Lengths are in pixels.

use std::fmt::Write;

use crate::text::{escaped, name};

/// The styles of every picture.
pub(crate) const STYLE: &str = include_str!("style.css");
pub(super) const LINE_HEIGHT: f64 = 16.0;
/// The free space around a picture.
pub(super) const MARGIN: f64 = 12.0;
/// No common monospaced font is wider at 12 pixels.
const LETTER_WIDTH: f64 = 7.3;
/// From the middle of a line down to its baseline.
const BASELINE: f64 = 4.0;

/// The width of `text`, or more.
pub(super) fn text_width(text: &str) -> f64 {
    // Past Latin, Greek and Cyrillic a letter may be wide, or come from another font.
    let cells =
        |letter: char| if letter < '\u{500}' || "…→".contains(letter) { 1.0 } else { 2.0 };
    (text.chars().map(cells).sum::<f64>() * LETTER_WIDTH).ceil()
}

/// The greatest of some lengths, or 0.
pub(super) fn longest(lengths: impl IntoIterator<Item = f64>) -> f64 {
    lengths.into_iter().fold(0.0, f64::max)
}

#[derive(Clone, Copy)]
pub(super) struct Rect {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Rect {
    /// The rectangle whose left side has its middle at (`left`, `y`).
    pub(super) fn beside(left: f64, y: f64, width: f64, height: f64) -> Self {
        Self { left, top: y - height / 2.0, width, height }
    }

    pub(super) fn inset(self, by: f64) -> Self {
        let (width, height) = (self.width - 2.0 * by, self.height - 2.0 * by);
        Self { left: self.left + by, top: self.top + by, width, height }
    }
}

/// One picture. Whatever text it is given, it escapes.
pub(crate) struct Drawing {
    title: String,
    width: f64,
    height: f64,
    body: String,
}

impl Drawing {
    /// An empty picture, which grows to hold what is [covered](Self::cover).
    pub(super) fn new(title: &str) -> Self {
        Self { title: title.to_owned(), width: 0.0, height: 0.0, body: String::new() }
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    pub(super) fn cover(&mut self, x: f64, y: f64) {
        self.width = self.width.max((x + MARGIN).ceil());
        self.height = self.height.max((y + MARGIN).ceil());
    }

    pub(super) fn rect(&mut self, class: &str, rect: Rect, radius: f64) {
        let Rect { left, top, width, height } = rect;
        self.cover(left + width, top + height);
        _ = writeln!(
            self.body,
            r#"<rect class="{class}" x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{height:.0}" rx="{radius:.0}"/>"#
        );
    }

    pub(super) fn path(&mut self, class: &str, commands: &str) {
        _ = writeln!(self.body, r#"<path class="{class}" d="{commands}"/>"#);
    }

    /// An arrowhead that ends at (`x`, `y`) and points along the unit vector (`dx`, `dy`).
    pub(super) fn arrowhead(&mut self, (x, y): (f64, f64), (dx, dy): (f64, f64)) {
        let [back_x, back_y] = [-8.0 * dx - 4.0 * dy, -8.0 * dy + 4.0 * dx];
        let [across_x, across_y] = [8.0 * dy, -8.0 * dx];
        self.path(
            "tip",
            &format!("M{x:.0} {y:.0}l{back_x:.0} {back_y:.0} {across_x:.0} {across_y:.0}z"),
        );
    }

    /// One line, whose middle is at height `y`. It starts at `x`, unless its class is `middle` or
    /// `end`.
    pub(super) fn text(&mut self, class: &str, x: f64, y: f64, text: &str) {
        self.spans(class, x, y, [("", text)]);
    }

    /// A [text](Self::text) whose parts have classes of their own.
    pub(super) fn spans<'a>(
        &mut self,
        class: &str,
        x: f64,
        y: f64,
        spans: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        _ = write!(self.body, r#"<text class="{class}" x="{x:.0}" y="{:.0}">"#, y + BASELINE);
        for (class, text) in spans {
            _ = match class {
                "" => write!(self.body, "{}", escaped(text)),
                _ => write!(self.body, r#"<tspan class="{class}">{}</tspan>"#, escaped(text)),
            };
        }
        self.body.push_str("</text>\n");
    }

    /// One line that is read upwards from (`x`, `y`).
    pub(super) fn upright_text(&mut self, x: f64, y: f64, text: &str) {
        let (x, text) = (x + BASELINE, escaped(text));
        _ = writeln!(
            self.body,
            r#"<text transform="translate({x:.0} {y:.0})rotate(-90)">{text}</text>"#
        );
    }

    /// Gives what `draw` draws a tooltip, and makes it a link if there is an `address`.
    pub(super) fn group(
        &mut self,
        tooltip: &str,
        address: Option<&str>,
        draw: impl FnOnce(&mut Self),
    ) {
        let (tag, link) = match address {
            Some(address) => ("a", format!(r#" href="{}""#, escaped(address))),
            None => ("g", String::new()),
        };
        _ = writeln!(self.body, "<{tag}{link}><title>{}</title>", name(tooltip));
        draw(self);
        _ = writeln!(self.body, "</{tag}>");
    }

    /// A row of coloured squares with their meanings, below everything else.
    pub(super) fn legend<'a>(&mut self, entries: impl IntoIterator<Item = (&'a str, String)>) {
        let (mut x, y) = (MARGIN, self.height + LINE_HEIGHT / 2.0 + 4.0);
        for (class, meaning) in entries {
            self.rect(class, Rect::beside(x, y, 12.0, 12.0), 2.0);
            self.text("quiet", x + 18.0, y, &meaning);
            x += 18.0 + text_width(&meaning);
            self.cover(x, y + LINE_HEIGHT / 2.0);
            x += 16.0;
        }
    }

    /// The picture for a page that has the [`STYLE`].
    pub(crate) fn element(&self) -> String {
        self.markup(&format!(r#"aria-label="{}""#, name(&self.title)), "")
    }

    /// The picture as a file. It brings its own background, so it reads on a dark page too.
    pub(crate) fn file(&self) -> String {
        let head = format!(
            "<title>{}</title>\n<style>\n{STYLE}</style>\n\
             <rect class=\"paper\" width=\"100%\" height=\"100%\" rx=\"8\"/>\n",
            name(&self.title)
        );
        self.markup(r#"xmlns="http://www.w3.org/2000/svg""#, &head)
    }

    fn markup(&self, attribute: &str, head: &str) -> String {
        let Self { width, height, body, .. } = self;
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        format!("<svg {attribute} class=\"hsc\" {size}>\n{head}{body}</svg>\n")
    }
}
