//! The order of elimination, the supernodes, and where each one's updates go.

/// A wider panel would not stay in the cache.
pub const MAX_WIDTH: usize = 64;

/// A column with this many entries may join a supernode that then stores zeros, up to this share.
const TALL: usize = 24;
const MOST_ZEROS: f64 = 0.15;

const NONE: u32 = u32::MAX;

/// Columns that are stored as one panel, column by column.
pub struct Supernode {
    pub first: usize,
    pub width: usize,
    /// Its rows begin with its own columns.
    pub height: usize,
    /// Where its values and its rows begin.
    pub start: usize,
    pub first_row: usize,
}

/// The column that a supernode's row updates.
#[derive(Clone, Copy, Default)]
pub struct Target {
    /// Where that column's values begin.
    pub start: u32,
    /// Where [`Structure::positions`] tells this row's and the later rows' positions in it.
    pub positions: u32,
}

pub struct Structure {
    /// Each unknown's place in the order of elimination.
    pub places: Vec<u32>,
    pub supernodes: Vec<Supernode>,
    /// By place.
    owners: Vec<u32>,
    pub rows: Vec<u32>,
    /// One for each of the rows.
    pub targets: Vec<Target>,
    pub positions: Vec<u32>,
    pub entries: usize,
}

/// For each unknown, its neighbours that come before it.
struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<usize>,
}

impl Graph {
    fn new(size: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; size + 1];
        pairs.clone().for_each(|(i, j)| starts[i.max(j) as usize + 1] += 1);
        (0..size).for_each(|j| starts[j + 1] += starts[j]);
        let (mut next, mut all) = (starts.clone(), vec![0; starts[size]]);
        for (i, j) in pairs {
            all[next[i.max(j) as usize]] = i.min(j);
            next[i.max(j) as usize] += 1;
        }
        let (mut graph, mut seen_by) =
            (Self { starts: vec![0], neighbours: Vec::new() }, vec![usize::MAX; size]);
        for (j, ends) in starts.windows(2).enumerate() {
            let own = all[ends[0]..ends[1]].iter().map(|&i| i as usize);
            graph.neighbours.extend(own.filter(|&i| std::mem::replace(&mut seen_by[i], j) != j));
            graph.neighbours[graph.starts[j]..].sort_unstable();
            graph.starts.push(graph.neighbours.len());
        }
        graph
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    fn before(&self, j: usize) -> &[usize] {
        &self.neighbours[self.starts[j]..self.starts[j + 1]]
    }

    fn permuted(&self, places: &[u32]) -> Self {
        let of = |j: usize| self.before(j).iter().map(move |&i| (places[i], places[j]));
        Self::new(self.size(), (0..self.size()).flat_map(of))
    }

    /// Calls `visit` with each group of columns and each later row in which the factor has an
    /// entry of it, rows ascending. Returns each group's parent in the elimination tree.
    fn walk(&self, group: impl Fn(usize) -> u32, mut visit: impl FnMut(usize, u32)) -> Vec<u32> {
        let (mut parents, mut seen_by) = (vec![NONE; self.size()], vec![NONE; self.size()]);
        for row in 0..self.size() {
            seen_by[group(row) as usize] = row as u32;
            for mut at in self.before(row).iter().map(|&column| group(column) as usize) {
                while std::mem::replace(&mut seen_by[at], row as u32) != row as u32 {
                    visit(at, row as u32);
                    if parents[at] == NONE {
                        parents[at] = group(row);
                    }
                    at = parents[at] as usize;
                }
            }
        }
        parents
    }
}

impl Structure {
    /// `None` if it is too large to be numbered.
    pub fn new(size: usize, pairs: &[(u32, u32)]) -> Option<Self> {
        let graph = Graph::new(size, pairs.iter().copied().chain((0..size as u32).map(|j| (j, j))));
        let control = amd::Control::default();
        let (_, places, _) = amd::order(size, &graph.starts, &graph.neighbours, &control).ok()?;
        let places: Vec<u32> = places.into_iter().map(|place| place as u32).collect();
        let graph = graph.permuted(&places);

        let mut heights = vec![1; size];
        let parents = graph.walk(|column| column as u32, |column, _| heights[column] += 1);
        let supernodes = group(&parents, &heights);
        let (entries, row_count) = supernodes.last().map_or((0, 0), |last| {
            (last.start + last.width * last.height, last.first_row + last.height)
        });
        u32::try_from(entries).ok()?;

        let (mut owners, mut rows, mut next) = (Vec::new(), vec![0; row_count], Vec::new());
        for (index, node) in supernodes.iter().enumerate() {
            owners.extend(std::iter::repeat_n(index as u32, node.width));
            (0..node.width).for_each(|k| rows[node.first_row + k] = (node.first + k) as u32);
            next.push(node.first_row + node.width);
        }
        let add_row = |owner: usize, row| {
            rows[next[owner]] = row;
            next[owner] += 1;
        };
        graph.walk(|column| owners[column], add_row);
        let (targets, positions) = (vec![Target::default(); row_count], Vec::new());
        let mut structure = Self { places, supernodes, owners, rows, targets, positions, entries };
        structure.aim();
        Some(structure)
    }

    fn aim(&mut self) {
        let Self { supernodes, owners, rows, targets, positions, .. } = self;
        for node in supernodes.iter() {
            let (end, mut owner, mut first) = (node.first_row + node.height, NONE, 0);
            for index in node.first_row + node.width..end {
                let column = rows[index] as usize;
                let target = &supernodes[owners[column] as usize];
                if std::mem::replace(&mut owner, owners[column]) != owner {
                    first = positions.len();
                    let (theirs, mut at) = (&rows[target.first_row..][..target.height], 0);
                    positions.extend(rows[index..end].iter().map(|&row| {
                        if theirs[at] != row {
                            at += theirs[at..].partition_point(|&other| other < row);
                        }
                        at += 1;
                        at as u32 - 1
                    }));
                }
                let start = target.start + (column - target.first) * target.height;
                targets[index] = Target { start: start as u32, positions: first as u32 };
                first += 1;
            }
        }
    }

    pub fn rows_of(&self, node: &Supernode) -> &[u32] {
        &self.rows[node.first_row..][..node.height]
    }

    pub fn slot(&self, i: u32, j: u32) -> usize {
        let (i, j) = (self.places[i as usize], self.places[j as usize]);
        let node = &self.supernodes[self.owners[i.min(j) as usize] as usize];
        let position = self.rows_of(node).partition_point(|&row| row < i.max(j));
        node.start + (i.min(j) as usize - node.first) * node.height + position
    }
}

/// Joins each column to the one before it, if that is its child and few zeros result.
fn group(parents: &[u32], heights: &[usize]) -> Vec<Supernode> {
    let (mut supernodes, mut zeros) = (Vec::<Supernode>::new(), 0);
    for (column, &height) in heights.iter().enumerate() {
        let (mut start, mut first_row) = (0, 0);
        if let Some(last) = supernodes.last_mut() {
            if parents[column - 1] == column as u32 && last.width < MAX_WIDTH {
                let more = last.width * (last.width + height - last.height);
                let is_dense =
                    (zeros + more) as f64 <= MOST_ZEROS * ((last.width + 1) * height) as f64;
                if more == 0 || (height >= TALL && is_dense) {
                    (last.height, last.width) = (last.width + height, last.width + 1);
                    zeros += more;
                    continue;
                }
            }
            start = last.start + last.width * last.height;
            first_row = last.first_row + last.height;
        }
        supernodes.push(Supernode { first: column, width: 1, height, start, first_row });
        zeros = 0;
    }
    supernodes
}
