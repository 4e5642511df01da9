//! The least and the greatest value of variables over the LP, by primal steps from its optimum.
//!
//! The point stays feasible when only the objective changes, so each end takes a few pivots. As
//! everywhere, the bound is proved from the multipliers, however far the steps have got.

use super::basis::Pivot;
use super::dual::{Dual, binding, span};
use super::pricing::squared_width;
use super::proof::Proven;
use crate::model::Interval;

const MAX_PIVOTS: usize = 60;
/// A step that can gain only this share of the variable's width is not taken.
const NEGLIGIBLE: f64 = 1e-5;

impl Dual {
    /// A lower bound on `sign` times a variable, or `None` if the point gets below `wanted`. It
    /// follows a solve on the same box, and spoils its multipliers.
    pub fn least(
        &mut self,
        (variable, sign): (usize, f64),
        bounds: &[Interval],
        wanted: f64,
    ) -> Option<Proven> {
        let (form, scale) = ([(variable, sign)], self.reach[variable].width());
        for pivots in 0.. {
            if sign * self.point[variable] <= wanted {
                return None;
            }
            self.basis.express(&form);
            let gain =
                |k: usize| -self.basis.signs[k] * self.basis.rates[k] * self.spans[k].width();
            let gains = self.basis.support.iter().map(|&k| (k, gain(k)));
            let best =
                gains.filter(|it| it.1 > NEGLIGIBLE * scale).max_by(|a, b| a.1.total_cmp(&b.1));
            self.basis.work += 4 * self.basis.support.len() as u64;
            match best {
                Some((position, _)) if pivots < MAX_PIVOTS => self.leave(position)?,
                _ => break,
            }
        }
        let basis = &mut self.basis;
        let rows =
            binding(&basis.active, &self.spans, basis.support.iter().map(|&k| (k, basis.rates[k])));
        Some(self.proof.lower_bound(form.into_iter(), rows, bounds, &mut basis.work))
    }

    /// Moves off an active row, as far as the other rows allow. `None` if the step is unsafe.
    fn leave(&mut self, position: usize) -> Option<()> {
        let heading = self.basis.signs[position];
        self.basis.select(position);
        self.rows.follow(&self.basis);
        let (length, blocking) = self.rows.room(heading, self.spans[position].width());
        let Some((row, side)) = blocking else {
            self.rows.advance(&self.basis, &mut self.point, heading * length);
            self.basis.signs[position] = -heading;
            return Some(());
        };
        self.basis.express(&row.terms);
        let strongest = self.basis.strongest(&row);
        (self.basis.judge(&row, position, strongest) == Pivot::Fit).then_some(())?;
        self.rows.advance(&self.basis, &mut self.point, heading * length);
        self.rows.swap(&row, &self.basis.active[position], &self.point, &self.reach);
        self.basis.signs[position] = side;
        self.spans[position] = span(&row, &self.reach);
        self.widths[position] = squared_width(&row, &self.reach);
        self.basis.exchange(position, row);
        if !self.basis.refresh() {
            self.measure_active();
            return None;
        }
        Some(())
    }
}
