//! Coordinates for a layered drawing. Nodes and labels have their rows to themselves, and lines
//! bend only between rows, so nothing can overlap.

use super::drawing::{MARGIN, longest};
use super::ordering::Ordering;

const ROUNDS: usize = 60;
const CELL_GAP: f64 = 12.0;

/// The room that a cell needs around the point that lines aim at.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) height: f64,
}

/// Where a node, a label or a passing line stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) x: f64,
    /// The top of its row.
    pub(super) top: f64,
    /// The bottom of its row.
    pub(super) bottom: f64,
}

impl Cell {
    pub(super) fn y(self) -> f64 {
        (self.top + self.bottom) / 2.0
    }
}

/// The place of each cell of `ordering`.
pub(super) fn place(ordering: &Ordering, extents: &[Extent]) -> Vec<Cell> {
    let mut xs = vec![0.0; extents.len()];
    for _ in 0..ROUNDS {
        for row in ordering.rows.iter().chain(ordering.rows.iter().rev()) {
            align(ordering, row, extents, &mut xs);
        }
    }
    let leftmost = xs.iter().zip(extents).map(|(x, it)| x - it.left).fold(f64::MAX, f64::min);

    let (mut cells, mut bottom) = (vec![Cell::default(); extents.len()], MARGIN);
    for (at, row) in ordering.rows.iter().enumerate() {
        // Lines that go far sideways need height, or they could not be told apart.
        let above = |&cell: &usize| ordering.neighbours[cell][0].iter().map(move |&it| (cell, it));
        let sideways = longest(row.iter().flat_map(above).map(|(a, b)| (xs[a] - xs[b]).abs()));
        let top = if at == 0 { bottom } else { bottom + (26.0 + sideways / 6.0).min(80.0).round() };
        bottom = top + longest(row.iter().map(|&cell| extents[cell].height));
        for &cell in row {
            cells[cell] = Cell { x: (xs[cell] - leftmost + MARGIN).round(), top, bottom };
        }
    }
    cells
}

/// Moves the cells of `row` as near to their neighbours as their order and their widths allow.
/// This is isotonic regression: cells that press on each other move as one block.
fn align(ordering: &Ordering, row: &[usize], extents: &[Extent], xs: &mut [f64]) {
    struct Block {
        length: usize,
        weight: f64,
        shift: f64,
    }
    let (mut packed, mut blocks, mut end) = (Vec::new(), Vec::<Block>::new(), 0.0);
    for &cell in row {
        let x = end + extents[cell].left;
        end = x + extents[cell].right + CELL_GAP;
        packed.push(x);
        let neighbours = || ordering.neighbours[cell].iter().flatten();
        let wanted = neighbours().map(|&it| xs[it]).sum::<f64>();
        let mut block = match neighbours().count() as f64 {
            0.0 => Block { length: 1, weight: 0.01, shift: -x },
            weight => Block { length: 1, weight, shift: wanted / weight - x },
        };
        while let Some(last) = blocks.pop_if(|last| last.shift > block.shift) {
            let weight = last.weight + block.weight;
            let shift = (last.shift * last.weight + block.shift * block.weight) / weight;
            block = Block { length: last.length + block.length, weight, shift };
        }
        blocks.push(block);
    }
    let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift, block.length));
    for ((&cell, x), shift) in row.iter().zip(packed).zip(shifts) {
        xs[cell] = x + shift;
    }
}
