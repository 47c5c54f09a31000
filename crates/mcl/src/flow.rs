//! Expansion and inflation, repeated until the matrix stops changing.

use crate::Mcl;

type Column = Vec<(usize, f64)>;

pub(crate) fn clusters(options: &Mcl, mut matrix: Vec<Column>) -> Vec<Vec<usize>> {
    for (node, column) in matrix.iter_mut().enumerate() {
        if !options.exact || column.is_empty() {
            column.retain(|entry| entry.0 != node);
            column.push((node, if column.is_empty() { 1.0 } else { largest(column) }));
        }
        inflate(column, 1.0);
    }
    let mut sums = vec![0.0; matrix.len()];
    for _ in 0..10_000 {
        let step = |column: &Column| {
            let mut column = column.clone();
            for _ in 1..options.expansion {
                column = multiply(&matrix, &column, &mut sums);
            }
            if !options.exact {
                let cut = largest(&column) * 1e-3;
                column.retain(|entry| entry.1 >= cut);
            }
            inflate(&mut column, options.inflation);
            column
        };
        let next: Vec<Column> = matrix.iter().map(step).collect();
        let settled = matrix.iter().zip(&next).all(|(old, new)| {
            old.len() == new.len()
                && old.iter().zip(new).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-9 * a.1)
        });
        matrix = next;
        if settled {
            break;
        }
    }
    components(&matrix)
}

fn largest(column: &Column) -> f64 {
    column.iter().fold(0.0, |max, entry| entry.1.max(max))
}

fn multiply(matrix: &[Column], column: &Column, sums: &mut [f64]) -> Column {
    let mut rows = Vec::new();
    for &(source, weight) in column {
        for &(row, value) in &matrix[source] {
            if sums[row] == 0.0 && weight * value > 0.0 {
                rows.push(row);
            }
            sums[row] += weight * value;
        }
    }
    rows.sort_unstable();
    rows.into_iter().map(|row| (row, std::mem::take(&mut sums[row]))).collect()
}

fn inflate(column: &mut Column, power: f64) {
    let max = largest(column);
    column.iter_mut().for_each(|entry| entry.1 = (entry.1 / max).powf(power));
    let sum: f64 = column.iter().map(|entry| entry.1).sum();
    column.iter_mut().for_each(|entry| entry.1 /= sum);
    column.retain(|entry| entry.1 > 0.0);
}

fn components(matrix: &[Column]) -> Vec<Vec<usize>> {
    let mut parent: Vec<usize> = (0..matrix.len()).collect();
    let root = |parent: &mut [usize], mut node: usize| {
        while parent[node] != node {
            parent[node] = parent[parent[node]];
            node = parent[node];
        }
        node
    };
    for (node, column) in matrix.iter().enumerate() {
        for &(row, _) in column {
            let (a, b) = (root(&mut parent, node), root(&mut parent, row));
            parent[a] = b;
        }
    }
    let mut clusters = vec![Vec::new(); matrix.len()];
    for node in 0..matrix.len() {
        clusters[root(&mut parent, node)].push(node);
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.sort_by(|a, b| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
    clusters
}
