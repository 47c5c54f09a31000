//! The dependency matrices that Markov clustering works on.

use des_core::{Model, Role};
use des_parts::Piece;
use sprs::CsMat;

/// Which requirement touches which plant.
#[derive(Clone, Debug)]
pub struct Dependencies {
    requirements: Vec<String>,
    plants: Vec<String>,
    dmm: CsMat<f64>,
}

impl Dependencies {
    /// The dependencies of `model`. A specification touches the plants that share an event with
    /// it. It also touches, as does a condition or an invariant, those whose states it reads or
    /// which assign a variable that it reads.
    pub fn of(model: &Model) -> Self {
        let plants: Vec<_> =
            model.component_ids().filter(|&id| model.component(id).role() == Role::Plant).collect();
        let mut plants_of = vec![Vec::new(); model.events().len()];
        for &id in &plants {
            model.component(id).alphabet().iter().for_each(|it| plants_of[it.index()].push(id));
        }
        let writers = model.writers();
        let touched = |piece: &Piece| {
            let support = piece.support(model);
            let by_event = piece.events(model).iter().flat_map(|it| &plants_of[it.index()]);
            let by_variable = support.variables.iter().flat_map(|it| &writers[it.index()]);
            let all = by_event.chain(by_variable).chain(&support.components);
            all.filter_map(|id| plants.binary_search(id).ok()).collect()
        };
        let rows: Vec<_> =
            Piece::all(model).filter(|it| it.role(model).is_specification()).collect();
        Self {
            requirements: rows.iter().map(|piece| piece.name(model).to_owned()).collect(),
            plants: plants.iter().map(|&id| model.component(id).name().to_owned()).collect(),
            dmm: mapping_matrix(rows.iter().map(touched), plants.len()),
        }
    }

    /// The names of the rows: specifications, then conditions, then invariants.
    pub fn requirements(&self) -> &[String] {
        &self.requirements
    }

    /// The names of the columns of the [`dmm`](Self::dmm).
    pub fn plants(&self) -> &[String] {
        &self.plants
    }

    /// The domain mapping matrix P, by rows: 1 where a requirement touches a plant.
    pub fn dmm(&self) -> &CsMat<f64> {
        &self.dmm
    }

    /// The dependency structure matrix P × Pᵀ, by rows: the number of plants that two requirements
    /// both touch. A plant that all of them touch makes it dense.
    pub fn dsm(&self) -> CsMat<f64> {
        structure_matrix(&self.dmm)
    }
}

/// The matrix with a 1 in each of the columns that `rows` list.
pub(crate) fn mapping_matrix(rows: impl Iterator<Item = Vec<usize>>, columns: usize) -> CsMat<f64> {
    let (mut offsets, mut indices) = (vec![0], Vec::new());
    for mut row in rows {
        row.sort_unstable();
        row.dedup();
        indices.extend(row);
        offsets.push(indices.len());
    }
    let ones = vec![1.0; indices.len()];
    CsMat::new((offsets.len() - 1, columns), offsets, indices, ones)
}

pub(crate) fn structure_matrix(dmm: &CsMat<f64>) -> CsMat<f64> {
    if dmm.nnz() == 0 {
        return CsMat::zero((dmm.rows(), dmm.rows()));
    }
    dmm * &dmm.transpose_view().to_csr()
}
