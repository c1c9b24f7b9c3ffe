//! The disequality graph on the classes of one sort, and the search for cliques in it.
//!
//! A vertex of a clique with more than `k` vertices has at least `k` neighbours in it. So vertices
//! with fewer are peeled off, and the connected parts that remain are the regions: every such clique
//! lies within one. Inside a region the search is greedy; a clique that it misses shows up after
//! more classes have been merged.

use tertium_terms::Budget;

/// How many vertices of a region the greedy search starts from.
const MAX_SEEDS: usize = 8;

pub struct Graph {
    /// Sorted.
    neighbours: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(size: usize, edges: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut neighbours = vec![Vec::new(); size];
        for (left, right) in edges {
            neighbours[left as usize].push(right);
            neighbours[right as usize].push(left);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    pub fn are_adjacent(&self, left: u32, right: u32) -> bool {
        self.neighbours[left as usize].binary_search(&right).is_ok()
    }

    /// A clique with one vertex more than `bound`, if one is found.
    pub fn excess_clique(&self, bound: usize, budget: &mut Budget) -> Option<Vec<u32>> {
        for mut region in self.regions(bound) {
            region.sort_by_key(|&vertex| (std::cmp::Reverse(self.neighbours[vertex as usize].len()), vertex));
            for &seed in region.iter().take(MAX_SEEDS) {
                budget.charge(region.len() as u64 * 2);
                let clique = self.greedy_clique([seed].into_iter().chain(region.iter().copied()), bound + 1);
                if clique.len() > bound {
                    return Some(clique);
                }
            }
        }
        None
    }

    /// Takes each vertex that is adjacent to all taken before it, up to `most`.
    pub fn greedy_clique(&self, vertices: impl Iterator<Item = u32>, most: usize) -> Vec<u32> {
        let mut clique = Vec::new();
        for vertex in vertices {
            if clique.len() < most && clique.iter().all(|&member| self.are_adjacent(member, vertex)) {
                clique.push(vertex);
            }
        }
        clique
    }

    fn regions(&self, bound: usize) -> Vec<Vec<u32>> {
        let mut degrees: Vec<usize> = self.neighbours.iter().map(Vec::len).collect();
        let mut is_out: Vec<bool> = degrees.iter().map(|&degree| degree < bound).collect();
        let mut peeled: Vec<usize> = (0..degrees.len()).filter(|&vertex| is_out[vertex]).collect();
        while let Some(vertex) = peeled.pop() {
            for other in self.neighbours[vertex].iter().map(|&other| other as usize) {
                degrees[other] -= 1;
                if degrees[other] < bound && !std::mem::replace(&mut is_out[other], true) {
                    peeled.push(other);
                }
            }
        }
        let mut regions = Vec::new();
        for start in 0..degrees.len() {
            if std::mem::replace(&mut is_out[start], true) {
                continue;
            }
            let (mut region, mut next) = (vec![start as u32], 0);
            while let Some(&vertex) = region.get(next) {
                let unseen = |other: &&u32| !std::mem::replace(&mut is_out[**other as usize], true);
                region.extend(self.neighbours[vertex as usize].iter().filter(unseen));
                next += 1;
            }
            regions.push(region);
        }
        regions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(vertices: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
        vertices.clone().zip(vertices.cycle().skip(1))
    }

    #[test]
    fn a_clique_is_found_in_its_own_region() {
        let graph = Graph::new(9, ring(0..5).chain(ring(5..8)).chain([(8, 5)]));
        assert_eq!(graph.regions(2).iter().map(Vec::len).collect::<Vec<_>>(), [5, 3]);
        assert_eq!(graph.excess_clique(2, &mut Budget::unlimited()), Some(vec![5, 6, 7]));
        assert_eq!(graph.excess_clique(3, &mut Budget::unlimited()), None);
    }
}
