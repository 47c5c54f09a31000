//! The rows of a layered drawing, and an order within each row that has few crossings.

use std::collections::VecDeque;

const SWEEPS: usize = 6;
const ATTEMPTS: u64 = 12;

/// A graph in rows, after Sugiyama, Tagawa and Toda. Its first cells are the nodes, which stand in
/// even rows. An arc has a cell in each row that it passes, so it always has one for its label.
pub(super) struct Ordering {
    /// The cells of each row, from the left.
    pub(super) rows: Vec<Vec<usize>>,
    /// The cells of each arc from the top, its ends included.
    pub(super) routes: Vec<Vec<usize>>,
    /// For each cell, its neighbours in the row above and in the row below.
    pub(super) neighbours: Vec<[Vec<usize>; 2]>,
    /// For each cell, its place in its row.
    places: Vec<usize>,
}

impl Ordering {
    /// The best of a few orderings with `first` at the top. No arc may be a loop.
    pub(super) fn best(node_count: usize, arcs: &[(usize, usize)], first: usize) -> Self {
        let attempt = |seed: u64| {
            let ranks = ranks(node_count, arcs, first, seed % 2 == 1);
            let mut ordering = Self::new(&ranks, arcs);
            if seed >= 2 {
                let mut random = fastrand::Rng::with_seed(seed);
                ordering.rows.iter_mut().for_each(|row| row.sort_by_cached_key(|_| random.u32(..)));
            }
            ordering.untangle();
            (ordering.crossings(), ordering)
        };
        let mut attempts = vec![attempt(0), attempt(1)];
        if attempts.iter().all(|&(crossings, _)| crossings > 0) {
            attempts.extend((2..ATTEMPTS).map(attempt));
        }
        let cost = |(crossings, it): &(usize, Self)| 3 * crossings + it.places.len();
        attempts.into_iter().min_by_key(cost).expect("there are attempts").1
    }

    fn new(ranks: &[usize], arcs: &[(usize, usize)]) -> Self {
        let mut rows = vec![Vec::new(); ranks.iter().max().map_or(0, |rank| 2 * rank + 1)];
        let mut neighbours = vec![[Vec::new(), Vec::new()]; ranks.len()];
        ranks.iter().enumerate().for_each(|(node, rank)| rows[2 * rank].push(node));
        let mut routes = Vec::new();
        for &(a, b) in arcs {
            let (upper, lower) = if ranks[a] < ranks[b] { (a, b) } else { (b, a) };
            let mut route = vec![upper];
            for row in &mut rows[2 * ranks[upper] + 1..2 * ranks[lower]] {
                route.push(neighbours.len());
                row.push(neighbours.len());
                neighbours.push([Vec::new(), Vec::new()]);
            }
            route.push(lower);
            for pair in route.windows(2) {
                neighbours[pair[1]][0].push(pair[0]);
                neighbours[pair[0]][1].push(pair[1]);
            }
            routes.push(route);
        }
        Self { rows, routes, places: vec![0; neighbours.len()], neighbours }
    }

    /// Sorts the rows by their neighbours, downwards and upwards in turn.
    fn untangle(&mut self) {
        let count = self.rows.len();
        (0..count).for_each(|row| self.record_places(row));
        for side in (0..SWEEPS).map(|sweep| sweep % 2) {
            for row in (0..count).map(|step| if side == 0 { step } else { count - 1 - step }) {
                let centre = |cell: usize| match &self.neighbours[cell][side][..] {
                    [] => self.places[cell] as f64,
                    all => {
                        all.iter().map(|&it| self.places[it] as f64).sum::<f64>() / all.len() as f64
                    }
                };
                self.rows[row].sort_by(|&a, &b| centre(a).total_cmp(&centre(b)));
                self.record_places(row);
            }
        }
        while (0..count).filter(|&row| self.swap_neighbours(row)).count() > 0 {}
    }

    fn record_places(&mut self, row: usize) {
        self.rows[row].iter().enumerate().for_each(|(place, &cell)| self.places[cell] = place);
    }

    /// Swaps adjacent cells where that saves a crossing, and says whether it did.
    fn swap_neighbours(&mut self, row: usize) -> bool {
        let mut has_swapped = false;
        for place in 1..self.rows[row].len() {
            let (left, right) = (self.rows[row][place - 1], self.rows[row][place]);
            let both = |a, b| self.crossings_of(a, b, 0) + self.crossings_of(a, b, 1);
            if both(right, left) < both(left, right) {
                self.rows[row].swap(place - 1, place);
                self.places.swap(left, right);
                has_swapped = true;
            }
        }
        has_swapped
    }

    /// How often the lines on one side of two cells cross, if `left` is on the left.
    fn crossings_of(&self, left: usize, right: usize, side: usize) -> usize {
        let places = |cell: usize| self.neighbours[cell][side].iter().map(|&it| self.places[it]);
        places(left).map(|a| places(right).filter(|&b| b < a).count()).sum()
    }

    fn crossings(&self) -> usize {
        let of_row = |row: &Vec<usize>| -> usize {
            let pairs = (0..row.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
            pairs.map(|(left, right)| self.crossings_of(row[left], row[right], 0)).sum()
        };
        self.rows.iter().map(of_row).sum()
    }
}

/// A rank for each node that differs from those of its neighbours. A search that also goes
/// `backwards` folds a cycle into a ring, where otherwise it would be a column.
fn ranks(node_count: usize, arcs: &[(usize, usize)], first: usize, backwards: bool) -> Vec<usize> {
    let mut ranks: Vec<Option<usize>> = vec![None; node_count];
    let mut pending = VecDeque::from([first]);
    while let Some(node) = pending.pop_front().or_else(|| ranks.iter().position(Option::is_none)) {
        if ranks[node].is_some() {
            continue;
        }
        let targets = || arcs.iter().filter(move |arc| arc.0 == node).map(|arc| arc.1);
        let sources = || arcs.iter().filter(move |arc| arc.1 == node).map(|arc| arc.0);
        let above = targets().chain(sources()).filter_map(|it| ranks[it]).max();
        ranks[node] = Some(above.map_or(0, |rank| rank + 1));
        pending.extend(targets().chain(sources().filter(|_| backwards)));
    }
    ranks.into_iter().flatten().collect()
}
