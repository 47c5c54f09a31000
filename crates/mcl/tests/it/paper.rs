//! Tables I and II of Liu, Cai and Cai (arXiv 2504.09884).

use mcl::Mcl;
use sprs::{CsMat, TriMat};

/// The vehicles that Z1, Z2, Z3, Z4, WS13, WS14, WS2, WS3 and IPS each concern.
const VEHICLES: [[usize; 2]; 9] =
    [[1, 2], [2, 3], [2, 4], [4, 5], [3, 5], [4, 5], [1, 3], [2, 4], [1, 2]];

fn dependencies() -> CsMat<f64> {
    let mut matrix = TriMat::new((9, 9));
    for (row, ours) in VEHICLES.iter().enumerate() {
        for (column, theirs) in VEHICLES.iter().enumerate() {
            let shared = ours.iter().filter(|vehicle| theirs.contains(vehicle)).count();
            matrix.add_triplet(row, column, shared as f64);
        }
    }
    matrix.to_csc()
}

#[test]
fn cluster_counts_are_those_of_table_one() {
    let count = |halves: u32| {
        let options = Mcl::exact().inflation(f64::from(halves) / 2.0);
        options.cluster(&dependencies()).unwrap().clusters().len()
    };
    let counts: Vec<usize> = (5..=20).map(count).collect();
    assert_eq!(counts, [2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6]);
}

#[test]
fn clusters_are_those_of_table_two() {
    let clustering = Mcl::exact().inflation(4.0).cluster(&dependencies().view()).unwrap();
    assert_eq!(clustering.clusters(), [vec![0, 1, 6, 8], vec![2, 7], vec![3, 5], vec![4]]);
}
