//! A box of the tree while it waits: small, and of use to any thread's tree.

use std::sync::Arc;

use super::bounding::{Bounding, Region};
use super::choice::Origin;
use crate::lp::Packed;
use crate::model::Interval;

/// Where a box comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Root,
    /// Its LP starts from the root's basis.
    Shelf,
    Split(Origin),
}

#[derive(Clone, Default)]
pub struct Shelved {
    /// How the variables that may be split differ from the root's.
    changes: Box<[(usize, Interval)]>,
    /// What saves solving its LP from the root's basis. It goes when memory is short.
    start: Option<Arc<Start>>,
}

struct Start {
    bounds: Box<[Interval]>,
    basis: Packed,
    source: Source,
    bytes: usize,
}

impl Shelved {
    pub fn new(region: &Region, source: Source, root: &Region, splittable: &[usize]) -> Self {
        let all = splittable.iter().map(|&j| (j, region.bounds[j]));
        let (bounds, basis) = (Box::from(&region.bounds[..]), Packed::new(&region.basis));
        let bytes = size_of::<Start>() + size_of_val(&region.bounds[..]) + basis.bytes();
        Self {
            changes: all.filter(|&(j, bounds)| bounds != root.bounds[j]).collect(),
            start: Some(Arc::new(Start { bounds, basis, source, bytes })),
        }
    }

    pub fn unpack(&self, root: &Region, bound: f64, bounding: &Bounding) -> (Region, Source) {
        if let Some(start) = &self.start {
            let (bounds, basis) = (start.bounds.to_vec(), start.basis.unpack(&bounding.dual));
            return (Region { bounds, basis, cuts: [].into(), bound }, start.source);
        }
        let mut region = Region { bound, ..root.clone() };
        for &(j, bounds) in &self.changes {
            region.bounds[j] = region.bounds[j].intersect(bounds);
        }
        (region, Source::Shelf)
    }

    pub fn cool(&mut self) {
        self.start = None;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.changes) + self.start.as_ref().map_or(0, |start| start.bytes)
    }

    /// Whether each range of the box passes a test.
    pub fn all(&self, root: &Region, passes: impl Fn(usize, Interval) -> bool) -> bool {
        let whole = self.start.as_ref().map_or(&root.bounds[..], |start| &start.bounds);
        whole
            .iter()
            .copied()
            .enumerate()
            .chain(self.changes.iter().copied())
            .all(|(j, it)| passes(j, it))
    }
}
