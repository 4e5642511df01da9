//! What splitting each axis has gained so far, as a share of what its score promised.

/// A gain counts for at most this many times its promise.
const MOST: f64 = 5.0;
/// Each side yields at least this share of the mean, as a split without gain may prepare the next.
const LEAST: f64 = 0.1;

/// The split that made a node.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub axis: usize,
    pub side: usize,
    pub score: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    sum: f64,
    count: f64,
}

#[derive(Clone, Debug)]
pub struct Yields {
    /// By axis and side.
    own: Vec<[Tally; 2]>,
    all: Tally,
}

impl Yields {
    pub fn new(axes: usize) -> Self {
        Self { own: vec![[Tally::default(); 2]; axes], all: Tally { sum: 1e-3, count: 1.0 } }
    }

    pub fn record(&mut self, Origin { axis, side, score }: Origin, gain: f64) {
        let share = (gain / score).min(MOST);
        for tally in [&mut self.own[axis][side], &mut self.all] {
            (tally.sum, tally.count) = (tally.sum + share, tally.count + 1.0);
        }
    }

    /// The factor for an axis's score. One that is untried counts as average.
    pub fn factor(&self, axis: usize) -> f64 {
        let mean = self.all.sum / self.all.count;
        let of = |tally: Tally| LEAST + (tally.sum / mean + 1.0) / (tally.count + 1.0);
        (of(self.own[axis][0]) * of(self.own[axis][1])).sqrt()
    }
}
