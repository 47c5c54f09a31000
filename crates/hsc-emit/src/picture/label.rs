//! Lists of events in a few short lines.

use super::drawing::{Drawing, LINE_HEIGHT, longest, text_width};
use crate::text::{grouped, shortened};

/// Short names share a line up to this width.
const WRAP_WIDTH: f64 = 110.0;
const MAX_LINES: usize = 7;
const MAX_ITEM_LENGTH: usize = 44;

#[derive(Default)]
pub(super) struct Label {
    /// The class and the text of each part of each line.
    lines: Vec<Vec<(&'static str, String)>>,
    left_out: usize,
}

impl Label {
    /// Adds an item, and perhaps a `remark` on a line below it.
    pub(super) fn push(&mut self, class: &'static str, item: &str, remark: &str) {
        let item = shortened(item, MAX_ITEM_LENGTH);
        let shares_line = |line: &Vec<(&str, String)>| {
            remark.is_empty()
                && line[0].0 != "quiet"
                && width(line) + text_width(&item) < WRAP_WIDTH
        };
        let is_full = self.lines.len() >= MAX_LINES;
        match self.lines.last_mut().filter(|line| self.left_out == 0 && shares_line(line)) {
            Some(line) => line.extend([("", ", ".to_owned()), (class, item)]),
            None if is_full => self.left_out += 1,
            None => {
                self.lines.push(vec![(class, item)]);
                if !remark.is_empty() {
                    self.lines.push(vec![("quiet", shortened(remark, MAX_ITEM_LENGTH))]);
                }
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    fn last_line(&self) -> Option<String> {
        (self.left_out > 0).then(|| format!("and {} more", grouped(self.left_out)))
    }

    pub(super) fn width(&self) -> f64 {
        longest(
            self.lines.iter().map(|it| width(it)).chain(self.last_line().map(|it| text_width(&it))),
        )
    }

    pub(super) fn height(&self) -> f64 {
        (self.lines.len() + usize::from(self.left_out > 0)) as f64 * LINE_HEIGHT
    }

    /// Draws it with its middle at height `y`, and aligned on `x` as `class` says.
    pub(super) fn draw(&self, drawing: &mut Drawing, class: &str, x: f64, y: f64) {
        let mut y = y - self.height() / 2.0 + LINE_HEIGHT / 2.0;
        for line in &self.lines {
            drawing.spans(class, x, y, line.iter().map(|(class, text)| (*class, text.as_str())));
            y += LINE_HEIGHT;
        }
        if let Some(line) = self.last_line() {
            drawing.spans(class, x, y, [("quiet", &*line)]);
        }
    }
}

fn width(line: &[(&str, String)]) -> f64 {
    line.iter().map(|(_, text)| text_width(text)).sum()
}
