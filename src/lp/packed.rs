//! A basis apart from its simplex method, so that any with the same rows can take it, on any thread.

use std::rc::Rc;

use super::basis::Saved;
use super::dual::Dual;
use super::row::Row;

/// Each row comes with whether it is at its upper side.
pub struct Packed {
    /// The slots of the rows that always hold.
    slots: Box<[(u32, bool)]>,
    cuts: Box<[(Cut, bool)]>,
}

struct Cut {
    terms: Box<[(usize, f64)]>,
    sides: crate::model::Interval,
    tolerance: f64,
    grain: f64,
}

impl Packed {
    pub fn new(saved: &Saved) -> Self {
        let of_kind = |is_cut: bool| saved.iter().filter(move |entry| entry.0.is_cut == is_cut);
        let cut = |&Row { ref terms, sides, tolerance, grain, .. }: &Row| Cut {
            terms: terms[..].into(),
            sides,
            tolerance,
            grain,
        };
        Self {
            slots: of_kind(false).map(|(row, is_upper)| (row.slot.get(), *is_upper)).collect(),
            cuts: of_kind(true).map(|(row, is_upper)| (cut(row), *is_upper)).collect(),
        }
    }

    pub fn unpack(&self, dual: &Dual) -> Saved {
        let own = self.slots.iter().map(|&(slot, it)| (dual.rows.all()[slot as usize].clone(), it));
        let cut = |&(Cut { ref terms, sides, tolerance, grain }, is_upper): &(Cut, bool)| {
            let row = Row::new(terms.iter().copied(), sides, tolerance);
            (Rc::new(Row { is_cut: true, grain, ..row }), is_upper)
        };
        own.chain(self.cuts.iter().map(cut)).collect()
    }

    pub fn bytes(&self) -> usize {
        let terms: usize = self.cuts.iter().map(|cut| 16 + size_of_val(&*cut.0.terms)).sum();
        size_of_val(&*self.slots) + size_of_val(&*self.cuts) + terms
    }
}
