//! The work of a search for solutions that can go on for ever: much while it finds them, and a share
//! that dwindles once it does not.

/// It waits for so much work of the others, within which most easy models are solved.
const WAIT: f64 = 1e8;
/// Its share of the others' work: always, and on top while its solutions are fresh.
const SHARES: (f64, f64) = (0.03, 0.5);
/// Freshness fades over this much work, and over as much as it has done before.
const FRESH: f64 = 1e8;
/// After a solution, and at first, it goes on for this share of the others' work, up to so much.
const PATIENCE: (f64, f64) = (0.2, 2e8);
/// One step has this much work, and that share of all so far.
const STEP: (f64, f64) = (1e7, 0.03);
/// A payoff of this size counts in full, and one of half of it as a solution.
const GOOD_PAYOFF: f64 = 0.1;

#[derive(Default)]
pub struct Ration {
    others: f64,
    /// The others' work that it has not used up, and what it may spend beyond that.
    credit: f64,
    patience: f64,
    /// Its own work: in all, at its latest solution, and as far as that has paid.
    spent: f64,
    found_at: f64,
    paid: f64,
}

impl Ration {
    /// `worth` is from 0 to 1, by what a better solution could gain.
    pub fn earn(&mut self, work: f64, worth: f64) {
        self.others += work;
        self.credit += worth * work.min(self.others - WAIT).max(0.0);
        self.patience = worth * PATIENCE.1.min(PATIENCE.0 * self.others);
    }

    /// The work of the next step, if one is due.
    pub fn next(&self) -> Option<u64> {
        let is_patient = self.spent - self.found_at < self.patience && self.others > WAIT;
        (self.credit > 0.0 || is_patient).then_some((STEP.0 + STEP.1 * self.spent) as u64)
    }

    /// `payoff` is from 0 to 1.
    pub fn spend(&mut self, work: f64, payoff: f64) {
        let freshness = (self.paid + FRESH) / (self.spent + FRESH);
        if self.credit > 0.0 {
            self.credit -= work / (SHARES.0 + SHARES.1 * freshness * freshness);
        }
        self.spent += work;
        self.paid += (self.spent - self.paid) * (payoff / GOOD_PAYOFF).min(1.0);
        if payoff > 0.5 * GOOD_PAYOFF {
            (self.found_at, self.credit) = (self.spent, self.credit.max(0.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(payoff: impl Fn(u32) -> f64) -> f64 {
        let (mut ration, mut steps) = (Ration::default(), 0);
        for _ in 0..1000 {
            ration.earn(1e8, 1.0);
            while let Some(work) = ration.next() {
                steps += 1;
                ration.spend(work as f64, payoff(steps));
            }
        }
        ration.spent / ration.others
    }

    #[test]
    fn a_search_gets_little_once_it_finds_nothing() {
        assert!((0.02..0.05).contains(&share(|_| 0.0)));
        assert!(share(|step| f64::from(step % 25 == 0)) > 0.2);
    }
}
