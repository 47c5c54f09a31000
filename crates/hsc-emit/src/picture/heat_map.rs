//! A sparse matrix of counts as a picture of bounded size.

use std::fmt::Write;
use std::ops::Range;

use super::drawing::{Drawing, LINE_HEIGHT, MARGIN, Rect, longest, text_width};
use crate::text::{grouped, shortened};

/// The longest side of the grid, in pixels.
const MAX_SIDE: usize = 900;
/// A cell is this many pixels wide. Past the least, one cell stands for several rows and columns.
const CELL_SIZES: Range<usize> = 3..26;
const SHADES: [&str; 6] = ["shade0", "shade1", "shade2", "shade3", "shade4", "shade5"];
const MAX_NAME_LENGTH: usize = 30;

/// The rows or the columns, in the order in which they are shown.
pub(super) struct Axis<'a> {
    names: Vec<&'a str>,
    places: Vec<usize>,
}

impl<'a> Axis<'a> {
    pub(super) fn sorted(names: &'a [String], key: impl Fn(usize) -> usize) -> Self {
        let mut order = Vec::from_iter(0..names.len());
        order.sort_by_key(|&at| key(at));
        let mut places = vec![0; names.len()];
        order.iter().enumerate().for_each(|(place, &at)| places[at] = place);
        Self { names: order.iter().map(|&at| names[at].as_str()).collect(), places }
    }

    pub(super) fn place(&self, at: usize) -> usize {
        self.places[at]
    }
}

pub(super) struct HeatMap<'a> {
    rows: &'a Axis<'a>,
    columns: &'a Axis<'a>,
    /// The rows, and the columns, that one cell stands for.
    block: usize,
    cell_size: f64,
    /// The greatest count in each cell.
    cells: Vec<Vec<usize>>,
}

impl<'a> HeatMap<'a> {
    pub(super) fn new(rows: &'a Axis<'a>, columns: &'a Axis<'a>) -> Self {
        let side = rows.names.len().max(columns.names.len());
        let block = side.div_ceil(MAX_SIDE / CELL_SIZES.start);
        let cell_size = (MAX_SIDE / side.div_ceil(block)).min(CELL_SIZES.end) as f64;
        let [height, width] = [rows, columns].map(|axis| axis.names.len().div_ceil(block));
        Self { rows, columns, block, cell_size, cells: vec![vec![0; width]; height] }
    }

    pub(super) fn add(&mut self, (row, column): (usize, usize), count: usize) {
        let (row, column) =
            (self.rows.place(row) / self.block, self.columns.place(column) / self.block);
        self.cells[row][column] = self.cells[row][column].max(count);
    }

    /// Draws it, with an outline around each of `clusters` on the diagonal.
    pub(super) fn draw(
        &self,
        title: &str,
        clusters: &[Range<usize>],
        shows_counts: bool,
    ) -> Drawing {
        let (mut drawing, size) = (Drawing::new(title), self.cell_size);
        let [row_labels, column_labels] = [self.rows, self.columns].map(|axis| self.labels(axis));
        let [left, top] = [&row_labels, &column_labels]
            .map(|labels| MARGIN + longest(labels.iter().map(|it| text_width(&it.1))) + 6.0);
        row_labels.iter().for_each(|(at, name)| drawing.text("end", left - 6.0, top + at, name));
        column_labels
            .iter()
            .for_each(|(at, name)| drawing.upright_text(left + at, top - 6.0, name));
        let [width, height] = [self.cells[0].len(), self.cells.len()].map(|it| it as f64 * size);
        drawing.rect(SHADES[0], Rect { left, top, width, height }, 0.0);

        let greatest = self.cells.iter().flatten().copied().max().unwrap_or(0).max(1);
        let shade = |count: usize| match greatest {
            1 => 3 * count,
            2..=5 => count,
            _ => (5 * count).div_ceil(greatest),
        };
        self.fill(&mut drawing, (left, top), shade);
        if size >= 8.0 {
            let across = (1..self.cells.len())
                .map(|at| format!("M{left} {}h{width}", top + at as f64 * size));
            let down = (1..self.cells[0].len())
                .map(|at| format!("M{} {top}v{height}", left + at as f64 * size));
            drawing.path("grid", &across.chain(down).collect::<String>());
        }
        if shows_counts && size >= LINE_HEIGHT.max(text_width(&greatest.to_string()) + 2.0) {
            self.write_counts(&mut drawing, (left, top), shade);
        }

        let scale = size / self.block as f64;
        let outlined: Vec<_> =
            clusters.iter().filter(|it| it.len() as f64 * scale >= 12.0).collect();
        for cluster in &outlined {
            let (offset, side) = (cluster.start as f64 * scale, cluster.len() as f64 * scale);
            let square = Rect { left: left + offset, top: top + offset, width: side, height: side };
            drawing.rect("outline", square, 0.0);
        }
        let mut legend = if shows_counts { key(greatest, shade) } else { Vec::new() };
        legend.extend(outlined.first().map(|_| ("outline", "cluster".to_owned())));
        if self.block > 1 {
            legend.push((
                SHADES[0],
                format!("a cell is the greatest of {0} × {0}", grouped(self.block)),
            ));
        }
        drawing.legend(legend);
        drawing
    }

    /// As many names as there is room for, each with its distance from the start of the grid.
    fn labels(&self, axis: &Axis<'_>) -> Vec<(f64, String)> {
        let scale = self.cell_size / self.block as f64;
        let names =
            axis.names.iter().enumerate().step_by(((LINE_HEIGHT - 1.0) / scale).ceil() as usize);
        names
            .map(|(at, name)| ((at as f64 + 0.5) * scale, shortened(name, MAX_NAME_LENGTH)))
            .collect()
    }

    /// One path for each shade, with one rectangle for each run of cells.
    fn fill(&self, drawing: &mut Drawing, (left, top): (f64, f64), shade: impl Fn(usize) -> usize) {
        let (mut paths, size) = (SHADES.map(|_| String::new()), self.cell_size);
        for (at, row) in self.cells.iter().enumerate() {
            let (mut x, y) = (left, top + at as f64 * size);
            for run in row.chunk_by(|&a, &b| shade(a) == shade(b)) {
                let width = run.len() as f64 * size;
                _ = write!(paths[shade(run[0])], "M{x} {y}h{width}v{size}H{x}z");
                x += width;
            }
        }
        for (class, path) in SHADES.iter().zip(&paths).skip(1).filter(|it| !it.1.is_empty()) {
            drawing.path(class, path);
        }
    }

    fn write_counts(
        &self,
        drawing: &mut Drawing,
        (left, top): (f64, f64),
        shade: impl Fn(usize) -> usize,
    ) {
        let middle = |at: usize| (at as f64 + 0.5) * self.cell_size;
        for (row, counts) in self.cells.iter().enumerate() {
            for (column, &count) in counts.iter().enumerate().filter(|it| *it.1 > 0) {
                let class = if shade(count) >= 3 { "middle inverse" } else { "middle" };
                drawing.text(class, left + middle(column), top + middle(row), &count.to_string());
            }
        }
    }
}

/// The counts that each shade stands for.
fn key(greatest: usize, shade: impl Fn(usize) -> usize) -> Vec<(&'static str, String)> {
    let counts = Vec::from_iter(1..=greatest);
    let entry = |run: &[usize]| match run {
        [first, .., last] => (SHADES[shade(*first)], format!("{first}-{last}")),
        _ => (SHADES[shade(run[0])], run[0].to_string()),
    };
    counts.chunk_by(|&a, &b| shade(a) == shade(b)).map(entry).collect()
}
