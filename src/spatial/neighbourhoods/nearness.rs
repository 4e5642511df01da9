//! Orders the variables by their distance from a few, through the rows and operations that they share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::spatial::network::Network;

pub struct Nearness {
    groups: Vec<Vec<usize>>,
    groups_of: Vec<Vec<usize>>,
}

impl Nearness {
    pub fn new(network: &Network) -> Self {
        let rows = network.rows.iter().map(|row| row.terms.iter().map(|term| term.0).collect());
        let links = network.links.iter().map(|link| link.variables.to_vec());
        let mut groups: Vec<Vec<usize>> = rows.chain(links).collect();
        let mut groups_of = vec![Vec::new(); network.bounds.len()];
        for (index, group) in groups.iter_mut().enumerate() {
            group.retain(|&j| network.bounds[j].width() > 0.0);
            group.iter().for_each(|&j| groups_of[j].push(index));
        }
        Self { groups, groups_of }
    }

    /// Every variable, the nearest first. A long row joins its variables loosely.
    pub fn order(&self, seeds: &[usize], random: &mut fastrand::Rng) -> Vec<usize> {
        let size = self.groups_of.len();
        let (mut is_taken, mut is_used) = (vec![false; size], vec![false; self.groups.len()]);
        let mut open: BinaryHeap<_> = seeds.iter().map(|&j| Reverse((0, j))).collect();
        let mut order = Vec::with_capacity(size);
        while let Some(Reverse((distance, j))) = open.pop() {
            if std::mem::replace(&mut is_taken[j], true) {
                continue;
            }
            order.push(j);
            for &index in &self.groups_of[j] {
                if !std::mem::replace(&mut is_used[index], true) {
                    let group = &self.groups[index];
                    let length = 1 + group.len() as u64 * random.u64(50..150);
                    let reached =
                        |&other| Reverse((distance + random.u64(length..2 * length), other));
                    open.extend(group.iter().filter(|&&other| !is_taken[other]).map(reached));
                }
            }
        }
        let connected = order.len();
        order.extend((0..size).filter(|&j| !is_taken[j]));
        random.shuffle(&mut order[connected..]);
        order
    }
}
