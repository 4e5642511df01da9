//! Keeps warnings that repeat from flooding standard error.

use std::collections::{HashMap, HashSet};

/// Lines that differ only in their numbers are of a kind.
const MAX_OF_A_KIND: usize = 3;
/// Beyond this many kinds, all are forgotten.
const MAX_KINDS: usize = 1000;
const MAX_WITHHELD_BYTES: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Chatter {
    seen: HashMap<String, HashSet<String>>,
    /// The latest lines that were news, and were not shown.
    pub withheld: String,
    pub repeats: usize,
}

impl Chatter {
    pub fn is_news(&mut self, line: &str) -> bool {
        if self.seen.len() >= MAX_KINDS {
            self.seen.clear();
        }
        let words = line.replace(|c: char| c.is_ascii_digit() || c == '.', "");
        let kind = self.seen.entry(words).or_default();
        let is_news = kind.len() < MAX_OF_A_KIND && kind.insert(line.into());
        self.repeats += usize::from(!is_news);
        is_news
    }

    pub fn withhold(&mut self, line: &str) {
        while self.withheld.len() > MAX_WITHHELD_BYTES {
            self.withheld
                .drain(..self.withheld.find('\n').map_or(self.withheld.len(), |at| at + 1));
        }
        self.withheld.push_str(line);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_hides_no_other_message() {
        let mut chatter = Chatter::default();
        let flood = (0..100).map(|n| format!("tolerance 1e-{} is too small\n", n / 10));
        assert_eq!(flood.filter(|line| chatter.is_news(line)).count(), 3);
        assert!(chatter.is_news("ERROR: no memory\n"));
        assert_eq!(chatter.repeats, 97);
    }
}
