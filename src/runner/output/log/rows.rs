//! Chooses the rows of the table of progress that are worth showing. Times are in seconds.

const INTERVAL: f64 = 1.0;
/// The dual bound has moved once it has closed this share of the gap. SCIP's cuts nudge it in
/// nearly every row.
const NOTICEABLE: f64 = 0.25;
const ROWS_PER_HEADER: usize = 25;

#[derive(Default)]
pub(super) struct Rows {
    header: Option<Header>,
    rows_since_header: usize,
    /// The dual and the primal bound of the latest row shown; NaN where there is none.
    shown: Option<[f64; 2]>,
    shown_at: f64,
    asked_at: f64,
    /// The latest row, if it was not shown.
    held: Option<(String, [f64; 2])>,
}

struct Header {
    line: String,
    columns: usize,
    bounds: [usize; 2],
}

impl Header {
    fn read(line: &str) -> Option<Self> {
        let position = |name| line.split('|').position(|cell| cell.trim() == name);
        let bounds = [position("dualbound")?, position("primalbound")?];
        Some(Self { line: line.into(), columns: line.split('|').count(), bounds })
    }

    fn bounds_of(&self, row: &str) -> Option<[f64; 2]> {
        let cells: Vec<_> = row.split('|').collect();
        let number = |at: usize| cells[at].trim_matches([' ', '*', '\n']).parse();
        (cells.len() == self.columns).then(|| self.bounds.map(|at| number(at).unwrap_or(f64::NAN)))
    }
}

impl Rows {
    /// Takes any line of the log, and returns what to show.
    pub fn take(&mut self, line: &str, now: f64) -> String {
        if let Some(header) = Header::read(line) {
            if self.header.as_ref().is_some_and(|known| known.line == line) {
                return String::new();
            }
            let last = self.flush();
            (self.header, self.rows_since_header, self.shown) = (Some(header), 0, None);
            return last;
        }
        let Some(bounds) = self.header.as_ref().and_then(|header| header.bounds_of(line)) else {
            return self.flush() + line;
        };
        self.held = Some((line.into(), bounds));
        let has_moved = self.shown.is_none_or(|before| has_moved(before, bounds));
        if has_moved || now >= self.shown_at + INTERVAL { self.show(now) } else { String::new() }
    }

    /// Whether it is time to ask for a fresh row.
    pub fn wants_row(&mut self, now: f64) -> bool {
        let is_due = now >= self.shown_at.max(self.asked_at) + INTERVAL;
        if is_due {
            self.asked_at = now;
        }
        is_due
    }

    /// The latest row, if no fresh one has come in time.
    pub fn overdue(&mut self, now: f64) -> String {
        let is_due = self.held.is_some() && now >= self.shown_at + 1.5 * INTERVAL;
        if is_due { self.show(now) } else { String::new() }
    }

    /// The latest row, if it has not been shown.
    pub fn flush(&mut self) -> String {
        let (Some((row, bounds)), Some(header)) = (self.held.take(), &self.header) else {
            return String::new();
        };
        let needs_header = self.rows_since_header.is_multiple_of(ROWS_PER_HEADER);
        (self.shown, self.rows_since_header) = (Some(bounds), self.rows_since_header + 1);
        if needs_header { header.line.clone() + &row } else { row }
    }

    fn show(&mut self, now: f64) -> String {
        self.shown_at = now;
        self.flush()
    }
}

fn has_moved([dual_before, primal_before]: [f64; 2], [dual, primal]: [f64; 2]) -> bool {
    let gap = if primal.is_nan() { dual_before.abs() } else { (primal - dual_before).abs() };
    primal.to_bits() != primal_before.to_bits()
        || dual.is_nan() != dual_before.is_nan()
        || (dual - dual_before).abs() > NOTICEABLE * gap
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = " time | dualbound | primalbound | gap\n";

    #[test]
    fn a_row_is_shown_for_a_bound_for_the_time_and_at_the_end() {
        let mut rows = Rows::default();
        let mut take = |time: f64, dual: &str, primal: &str| {
            assert_eq!(rows.take(HEADER, time), "");
            rows.take(&format!("{time}s| {dual} | {primal} |\n"), time).lines().count()
        };
        assert_eq!(take(0.0, "--", "--"), 2);
        assert_eq!(take(0.1, "--", "--"), 0);
        assert_eq!(take(0.2, "1e0", "--"), 1);
        assert_eq!(take(0.3, "1e0", "9e0*"), 1);
        assert_eq!(take(0.4, "2e0", "9e0"), 0);
        assert_eq!(take(0.5, "4e0", "9e0"), 1);
        assert_eq!(take(1.4, "4e0", "9e0"), 0);
        assert_eq!(take(1.6, "4e0", "9e0"), 1);
        assert_eq!(take(1.7, "4.1e0", "9e0"), 0);
        assert!(!rows.wants_row(2.5) && rows.wants_row(2.7) && !rows.wants_row(2.8));
        assert_eq!(rows.overdue(2.8), "");
        assert_eq!(rows.take("restart\n", 2.9), "1.7s| 4.1e0 | 9e0 |\nrestart\n");
        assert_eq!(rows.take("3s| 4.2e0 | 9e0 |\n", 2.0), "");
        assert_eq!(rows.overdue(3.2), "3s| 4.2e0 | 9e0 |\n");
    }
}
