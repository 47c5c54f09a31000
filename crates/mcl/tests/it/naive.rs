//! Markov clustering on dense `f64` matrices, as plainly as it can be written.

use crate::graphs::Edges;

/// A list of columns.
type Matrix = Vec<Vec<f64>>;

pub(crate) struct Naive {
    pub(crate) inflation: f64,
    pub(crate) expansion: u32,
    /// `mcl`'s P, S and R; `None` for the exact process.
    pub(crate) pruning: Option<(f64, usize, usize)>,
}

impl Naive {
    /// The connected components of the limit.
    pub(crate) fn clusters(&self, nodes: usize, edges: &Edges) -> Vec<Vec<usize>> {
        let mut matrix = vec![vec![0.0; nodes]; nodes];
        for &(a, b, weight) in edges {
            matrix[a][b] = weight.max(matrix[a][b]);
            matrix[b][a] = matrix[a][b];
        }
        for (node, column) in matrix.iter_mut().enumerate() {
            if self.pruning.is_some() {
                column[node] = 0.0;
                column[node] = column.iter().copied().fold(0.0, f64::max);
            }
            if column.iter().all(|&weight| weight == 0.0) {
                column[node] = 1.0;
            }
            inflate(column, 1.0);
        }
        for _ in 0..1000 {
            let next: Matrix =
                matrix.iter().map(|column| self.step(&matrix, column.clone())).collect();
            let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-10 * a;
            if matrix.iter().flatten().zip(next.iter().flatten()).all(is_same) {
                break;
            }
            matrix = next;
        }
        components(&matrix)
    }

    fn step(&self, matrix: &Matrix, mut column: Vec<f64>) -> Vec<f64> {
        for _ in 1..self.expansion {
            let mut product = vec![0.0; column.len()];
            for (source, weight) in matrix.iter().zip(column).filter(|it| it.1 > 0.0) {
                product.iter_mut().zip(source).for_each(|(sum, value)| *sum += value * weight);
            }
            column = product;
        }
        if let Some((p, select, recover)) = self.pruning {
            let mut sorted: Vec<f64> =
                column.iter().copied().filter(|&value| value > 0.0).collect();
            sorted.sort_by(|a, b| b.total_cmp(a));
            let is_short = |kept: usize| kept < recover && sorted[..kept].iter().sum::<f64>() < 0.9;
            let passing = sorted.iter().filter(|&&value| value >= 0.99999 / p).count();
            let kept = match () {
                () if is_short(passing) => recover.min(sorted.len()),
                () if passing > select && is_short(select) => recover.min(passing),
                () => select.min(passing),
            };
            column
                .iter_mut()
                .filter(|value| **value < sorted[kept - 1])
                .for_each(|value| *value = 0.0);
        }
        inflate(&mut column, self.inflation);
        column
    }
}

fn inflate(column: &mut [f64], power: f64) {
    column.iter_mut().filter(|value| **value > 0.0).for_each(|value| *value = value.powf(power));
    let sum: f64 = column.iter().sum();
    column.iter_mut().for_each(|value| *value /= sum);
}

fn components(matrix: &Matrix) -> Vec<Vec<usize>> {
    let mut unseen: Vec<usize> = (0..matrix.len()).collect();
    let mut clusters = Vec::new();
    while let Some(start) = unseen.pop() {
        let (mut cluster, mut done) = (vec![start], 0);
        while let Some(&node) = cluster.get(done) {
            cluster.extend(
                unseen.extract_if(.., |other| matrix[node][*other] + matrix[*other][node] > 0.0),
            );
            done += 1;
        }
        cluster.sort_unstable();
        clusters.push(cluster);
    }
    clusters.sort_by_key(|cluster| (usize::MAX - cluster.len(), cluster[0]));
    clusters
}
