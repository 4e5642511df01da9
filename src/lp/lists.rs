//! Sparse vectors, stored one after another.

#[derive(Default)]
pub struct Lists {
    ends: Vec<u32>,
    pub entries: Vec<(u32, f64)>,
}

impl Lists {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Ends the list that the latest entries belong to.
    pub fn close(&mut self) {
        self.ends.push(self.entries.len() as u32);
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[(u32, f64)] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.entries[start as usize..self.ends[index] as usize]
    }

    pub fn renumber(&mut self, numbers: &[u32]) {
        self.entries.iter_mut().for_each(|entry| entry.0 = numbers[entry.0 as usize]);
    }

    /// Becomes the transpose of a square matrix.
    pub fn transpose(&mut self, of: &Self) {
        self.ends.clear();
        self.ends.resize(of.len(), 0);
        of.entries.iter().for_each(|entry| self.ends[entry.0 as usize] += 1);
        let mut start = 0;
        self.ends.iter_mut().for_each(|end| start += std::mem::replace(end, start));
        self.entries.resize(of.entries.len(), (0, 0.0));
        for index in 0..of.len() {
            for &(other, value) in of.get(index) {
                let end = &mut self.ends[other as usize];
                self.entries[*end as usize] = (index as u32, value);
                *end += 1;
            }
        }
    }
}

/// A sum below this share of a summand is zero, so sparse models keep sparse directions.
const CANCELLED: f64 = 1e-12;

#[inline(always)]
pub fn add(entry: &mut f64, summand: f64) {
    let sum = *entry + summand;
    *entry = if sum.abs() > CANCELLED * summand.abs() { sum } else { 0.0 };
}
