//! LDLᵀ factors of a sparse quasi-definite matrix whose pattern stays while its values change.
//!
//! Columns with one pattern form a supernode, which is stored and factored as a dense panel. Each
//! pivot is judged against its own diagonal entry, as those span thirty decades in an
//! interior-point method.

mod panel;
mod structure;
#[cfg(test)]
mod tests;

use structure::Structure;

pub struct Factors {
    structure: Structure,
    /// The matrix before [`Self::factor`], and L with D on its diagonal after it.
    pub values: Vec<f64>,
    /// By place: 1 or −1, as the pivot is to be.
    signs: Vec<f64>,
    /// By place: the matrix's diagonal while it is factored, and then a vector.
    scratch: Vec<f64>,
    dense: Vec<f64>,
    /// The work of one factorization, in about nanoseconds.
    pub operations: usize,
}

impl Factors {
    /// The first `positive` of `size` unknowns have positive pivots. `pairs` are the pattern.
    pub fn new(size: usize, positive: usize, pairs: &[(u32, u32)]) -> Option<Self> {
        let structure = Structure::new(size, pairs)?;
        let mut signs = vec![1.0; size];
        structure.places[positive..].iter().for_each(|&place| signs[place as usize] = -1.0);
        let supernodes = || structure.supernodes.iter();
        let height = supernodes().map(|supernode| supernode.height).max().unwrap_or(0);
        Some(Self {
            values: vec![0.0; structure.entries + panel::PADDING],
            signs,
            scratch: vec![0.0; size],
            dense: vec![0.0; panel::scratch_length(height)],
            operations: supernodes().map(panel::work).sum(),
            structure,
        })
    }

    /// Where an entry of the pattern is among the values.
    pub fn slot(&self, i: u32, j: u32) -> u32 {
        self.structure.slot(i, j) as u32
    }

    pub fn factor(&mut self) {
        let Self { structure, values, signs, scratch, dense, .. } = self;
        for node in &structure.supernodes {
            for k in 0..node.width {
                scratch[node.first + k] = values[node.start + k * (node.height + 1)];
            }
        }
        panel::factor(structure, values, scratch, signs, dense);
    }

    pub fn solve(&mut self, right: &mut [f64]) {
        let Self { structure, values, scratch, dense, .. } = self;
        let places = || structure.places.iter().map(|&place| place as usize);
        places().zip(&*right).for_each(|(place, &value)| scratch[place] = value);
        panel::solve(structure, values, scratch, dense);
        places().zip(right).for_each(|(place, value)| *value = scratch[place]);
    }
}
