//! When a descent has arrived, and when it is hopeless.

pub const MAX_STEPS: usize = 60;
/// A step is flat if it gains less than this share of the objective's size.
const FLAT: f64 = 3e-4;
/// So many times the tolerance passes if smaller steps no longer help.
const STUCK_TOLERANCE: f64 = 50.0;
/// It gives up after so many steps that bring it no nearer to the tangents, by that factor.
const STALLS: (usize, f64) = (8, 0.8);
/// It gives up after so many steps of which that many more would not reach the cutoff.
const TRAILS: (usize, f64) = (2, 5.0);

#[derive(Clone, Copy)]
pub struct Goal {
    /// The value to beat.
    pub cutoff: f64,
    /// By how much the point should miss a constraint at most.
    pub tolerance: f64,
    pub work: u64,
}

pub struct Verdict {
    pub is_solution: bool,
    pub is_last: bool,
}

pub struct Course {
    goal: Goal,
    /// The objective's size.
    pub scale: f64,
    /// Little is left to gain, so the steps shrink until the errors are gone.
    pub is_closing: bool,
    steps: usize,
    value: f64,
    violation: f64,
    least_miss: f64,
    stalls: usize,
    trails: usize,
}

impl Course {
    pub fn new(goal: Goal, value: f64) -> Self {
        let size = value.abs().max(if goal.cutoff.is_finite() { goal.cutoff.abs() } else { 0.0 });
        Self {
            goal,
            scale: if size > 1e-6 { size } else { 1.0 },
            is_closing: false,
            steps: 0,
            value,
            violation: f64::INFINITY,
            least_miss: f64::INFINITY,
            stalls: 0,
            trails: 0,
        }
    }

    /// Takes a step's value, and by how much it misses the tangents and the constraints.
    pub fn judge(&mut self, value: f64, miss: f64, violation: f64) -> Verdict {
        let gain = std::mem::replace(&mut self.value, value) - value;
        let before = std::mem::replace(&mut self.violation, violation);
        let is_stuck = self.is_closing && violation > 0.5 * before;
        let allowed = self.goal.tolerance * if is_stuck { STUCK_TOLERANCE } else { 1.0 };
        let is_nearer = !is_stuck && (miss == 0.0 || miss < STALLS.1 * self.least_miss);
        let is_behind = value - TRAILS.1 * gain.max(0.0) > self.goal.cutoff;
        self.stalls = if is_nearer { 0 } else { self.stalls + 1 };
        self.trails = if is_behind { self.trails + 1 } else { 0 };
        self.least_miss = if miss == 0.0 { f64::INFINITY } else { self.least_miss.min(miss) };
        self.steps += 1;
        self.is_closing |= miss == 0.0 && gain.abs() <= FLAT * self.scale;
        self.is_closing |= 2 * self.steps > MAX_STEPS;
        let is_solution = violation <= allowed;
        let is_hopeless = self.stalls > STALLS.0 || self.trails > TRAILS.0;
        Verdict { is_solution, is_last: is_hopeless || (is_solution && self.is_closing) }
    }
}
