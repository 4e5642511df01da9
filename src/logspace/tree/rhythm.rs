//! How often a path of the tree tightens its ranges: the less that pays, the rarer.

use crate::logspace::relaxation::Relaxation;

/// The most axes in a round, and in one at a root with more than that.
const AXES: (usize, usize) = (120, 300);

/// A round is repeated at once if it leaves less than this share of the gap, and soon below that.
const LEFT: (f64, f64) = (0.6, 0.8);
/// A root with many axes repeats it below these shares of the gap or of the risk. Branching cannot
/// narrow so many, and every node gains.
const LEFT_AT_ROOT: (f64, f64) = (0.9, 0.95);

/// A wider gap is the box's doing, and tells nothing of progress. The risk then stands for it.
const BLIND_GAP: f64 = 30.0;
const RISK_LEFT: (f64, f64) = (0.72, 0.96);

/// The least wait where splits gain more than rounds: with discrete variables, or many axes.
const PATIENT: u8 = 8;
const LONGEST: u8 = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rhythm {
    interval: u8,
    /// In nodes.
    wait: u8,
    pub is_below_split: bool,
}

/// What a round has done.
pub struct Round {
    pub gap_before: f64,
    pub gap_after: f64,
    /// As a share.
    pub risk_left: f64,
}

impl Rhythm {
    pub fn is_due(self) -> bool {
        self.wait == 0
    }

    pub fn most_axes(self) -> usize {
        if self.is_below_split { AXES.0 } else { AXES.1 }
    }

    pub fn after_wait(self) -> Self {
        Self { wait: self.wait.saturating_sub(1), ..self }
    }

    pub fn after(self, round: Round, relaxation: &Relaxation) -> Self {
        let Round { gap_before, gap_after, risk_left } = round;
        let (left, (at_once, soon)) = match gap_after > BLIND_GAP {
            true => (risk_left, RISK_LEFT),
            false => (gap_after / gap_before, LEFT),
        };
        let is_wide = relaxation.axes.len() > AXES.0;
        let least = if is_wide || relaxation.has_steps() { PATIENT } else { 1 };
        let interval =
            if left < soon { least } else { (2 * self.interval + 2).clamp(least, LONGEST) };
        let persists = is_wide && !self.is_below_split;
        let has_paid =
            left < at_once || (persists && (left < LEFT_AT_ROOT.0 || risk_left < LEFT_AT_ROOT.1));
        Self { interval, wait: if has_paid { 0 } else { interval }, ..self }
    }
}
