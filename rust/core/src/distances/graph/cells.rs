//! Cuts a network into junctions and small cells, and numbers its nodes so that neighbours are close.
//!
//! Most nodes of a street network lie on chains, in dead ends or around single blocks. A path can
//! enter or leave such a *cell* only through a few *junctions*, its *gates*. So a search need only
//! visit the junctions, and the distance of any other node follows from those of its gates.

use std::ops::Range;

use crate::base::lists::Lists;

/// The most gates of a cell. With more, there are fewer junctions, but more arcs between them.
pub const GATES: usize = 4;
/// The most nodes of a cell: one for each bit of a word.
pub const CELL_NODES: usize = 64;
/// With fewer junctions than this, their order does not matter.
const FEWEST_ORDERED: usize = 1024;
const NONE: u32 = u32::MAX;

/// Consecutive nodes. A junction is a cell of its own, and its own gate.
#[derive(Clone, Copy)]
pub struct Cell {
    pub first: u32,
    pub len: u8,
    pub num_gates: u8,
    pub is_junction: bool,
    /// The numbers of the gates among the junctions, and then zeros.
    pub gates: [u32; GATES],
}

impl Cell {
    pub fn nodes(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.len as usize
    }

    pub fn gates(&self) -> &[u32] {
        &self.gates[..self.num_gates as usize]
    }
}

/// The cells, in the new numbers of the nodes.
#[derive(Default)]
pub struct Cells {
    pub cells: Vec<Cell>,
    /// The cell of each node.
    pub cell_of: Vec<u32>,
    /// The node of each junction.
    pub junctions: Vec<u32>,
}

impl Cells {
    /// The cells, and the new number of each node. The nodes in `kept` become junctions.
    pub fn new(num_nodes: usize, ends: (&[u32], &[u32]), kept: &[u32]) -> (Self, Vec<u32>) {
        let neighbours = neighbours(num_nodes, ends);
        let mut growth = Growth::new(num_nodes);
        let junctions = growth.absorb_most(&neighbours, kept);
        let junctions = growth.in_order(&neighbours, junctions);
        let mut junction_at = vec![NONE; num_nodes];
        (0..).zip(&junctions).for_each(|(junction, &node)| junction_at[node as usize] = junction);

        let (mut all, mut numbers) = (Self::default(), vec![NONE; num_nodes]);
        let mut stack = Vec::new();
        let is_inner = |&node: &u32| junction_at[node as usize] == NONE;
        let starts = junctions.iter().flat_map(|&junction| {
            let around = neighbours[junction as usize].iter().copied().filter(is_inner);
            std::iter::once(junction).chain(around)
        });
        // Each junction is followed by its cells. Those without a gate come last.
        for start in starts.chain(0..num_nodes as u32) {
            if numbers[start as usize] != NONE {
                continue;
            }
            let (first, is_junction) = (all.cell_of.len() as u32, !is_inner(&start));
            stack.push(start);
            while let Some(node) = stack.pop() {
                if numbers[node as usize] == NONE {
                    numbers[node as usize] = all.cell_of.len() as u32;
                    all.cell_of.push(all.cells.len() as u32);
                    if !is_junction {
                        stack.extend(neighbours[node as usize].iter().copied().filter(is_inner));
                    }
                }
            }
            let own = growth.gates_beside(start);
            let mut gates = [0; GATES];
            gates.iter_mut().zip(own.items()).for_each(|(to, &at)| *to = junction_at[at as usize]);
            let (len, num_gates) = ((all.cell_of.len() as u32 - first) as u8, own.len as u8);
            all.cells.push(Cell { first, len, num_gates, is_junction, gates });
            all.junctions.extend(is_junction.then_some(first));
        }
        (all, numbers)
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &Cell {
        &self.cells[self.cell_of[node as usize] as usize]
    }
}

/// The other ends of each node's arcs, in either direction.
fn neighbours(num_nodes: usize, (tails, heads): (&[u32], &[u32])) -> Lists<u32> {
    let mut starts = vec![0; num_nodes + 2];
    tails.iter().chain(heads).for_each(|&node| starts[node as usize + 2] += 1);
    (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
    let mut items = vec![0; 2 * tails.len()];
    for (&node, &other) in tails.iter().zip(heads).chain(heads.iter().zip(tails)) {
        items[starts[node as usize + 1]] = other;
        starts[node as usize + 1] += 1;
    }
    starts.pop();
    Lists::from_parts(starts, items)
}

/// A set of at most [`GATES`] nodes.
#[derive(Clone, Copy, Default)]
struct Few {
    items: [u32; GATES],
    len: usize,
}

impl Few {
    fn items(&self) -> &[u32] {
        &self.items[..self.len]
    }

    /// Fails if the set would have more than `most` members.
    fn insert(&mut self, item: u32, most: usize) -> Option<()> {
        if !self.items().contains(&item) {
            *self.items[..most].get_mut(self.len)? = item;
            self.len += 1;
        }
        Some(())
    }
}

/// Disjoint sets, each named by one member.
struct Sets(Vec<u32>);

impl Sets {
    fn new(len: usize) -> Self {
        Self((0..len as u32).collect())
    }

    fn name(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }
}

/// Cells that grow by absorbing junctions. At first every node is a junction.
struct Growth {
    sets: Sets,
    /// The number of nodes of the cell that a node names. It is 0 for a junction.
    sizes: Vec<u8>,
    gates: Vec<Few>,
    joined: Vec<u32>,
}

impl Growth {
    fn new(num_nodes: usize) -> Self {
        let (sizes, gates) = (vec![0; num_nodes], vec![Few::default(); num_nodes]);
        Self { sets: Sets::new(num_nodes), sizes, gates, joined: Vec::new() }
    }

    /// The gates of the node's cell, or else the junction itself.
    fn gates_beside(&mut self, node: u32) -> Few {
        match self.sizes[node as usize] {
            0 => Few { items: [node; GATES], len: 1 },
            _ => self.gates[self.sets.name(node) as usize],
        }
    }

    /// Joins a junction and the cells around it into one cell, if that has at most `most` gates
    /// and is worth it.
    fn absorb(&mut self, node: u32, neighbours: &[u32], most: usize) -> Option<()> {
        let (mut gates, mut size) = (Few::default(), 1);
        self.joined.clear();
        for &other in neighbours {
            for &gate in self.gates_beside(other).items().iter().filter(|&&gate| gate != node) {
                gates.insert(gate, most)?;
            }
            let cell = self.sets.name(other);
            if self.sizes[cell as usize] > 0 && !self.joined.contains(&cell) {
                self.joined.push(cell);
                size =
                    Some(size + self.sizes[cell as usize] as usize).filter(|&n| n <= CELL_NODES)?;
            }
        }
        // The shortcuts between many gates would outnumber the arcs of a few nodes.
        (2 * gates.len <= size + 4).then_some(())?;
        self.joined.iter().for_each(|&cell| self.sets.0[cell as usize] = node);
        (self.sizes[node as usize], self.gates[node as usize]) = (size as u8, gates);
        Some(())
    }

    /// Absorbs chains and dead ends first. Returns the junctions that are left.
    fn absorb_most(&mut self, neighbours: &Lists<u32>, kept: &[u32]) -> Vec<u32> {
        let mut is_kept = vec![false; neighbours.len()];
        kept.iter().for_each(|&node| is_kept[node as usize] = true);
        let mut left: Vec<u32> = (0..neighbours.len() as u32).collect();
        for most in 2..=GATES {
            loop {
                let before = left.len();
                left.retain(|&node| {
                    is_kept[node as usize]
                        || self.absorb(node, &neighbours[node as usize], most).is_none()
                });
                if 32 * (before - left.len()) <= before {
                    break;
                }
            }
        }
        left
    }

    /// The junctions in an order in which every stretch is a compact region: neighbouring
    /// stretches are joined, up to a length that doubles in each round.
    fn in_order(&mut self, neighbours: &Lists<u32>, junctions: Vec<u32>) -> Vec<u32> {
        if junctions.len() < FEWEST_ORDERED {
            return junctions;
        }
        let mut links = Vec::new();
        for &node in &junctions {
            for &other in &neighbours[node as usize] {
                let gates = self.gates_beside(other);
                links.extend(gates.items().iter().filter(|&&g| g > node).map(|&g| (node, g)));
            }
        }
        // A stretch is a linked list that is named by its first junction.
        let len = neighbours.len();
        let (mut stretches, mut next) = (Sets::new(len), vec![NONE; len]);
        let (mut lengths, mut last) = (vec![1usize; len], stretches.0.clone());
        let mut most = 1;
        while !links.is_empty() {
            most *= 2;
            links.retain(|&(a, b)| {
                let (a, b) = (stretches.name(a) as usize, stretches.name(b) as usize);
                let joins = a != b && lengths[a] + lengths[b] <= most;
                if joins {
                    (stretches.0[b], next[last[a] as usize]) = (a as u32, b as u32);
                    (lengths[a], last[a]) = (lengths[a] + lengths[b], last[b]);
                }
                a != b && !joins
            });
        }
        let follow = |&node: &u32| Some(next[node as usize]).filter(|&next| next != NONE);
        let firsts = junctions.into_iter().filter(|&node| stretches.0[node as usize] == node);
        firsts.flat_map(|first| std::iter::successors(Some(first), follow)).collect()
    }
}
