//! How far a tree has come: its open nodes, and the proof of all the rest.

use std::io::{self, Read, Write};

use rustc_hash::FxHashMap;

use super::node::{Node, Turn};
use super::setting::Setting;
use super::subtree;
use crate::prover::effort::Effort;
use crate::prover::proof::{Block, Place, Record};
use crate::stored::{self, Piece, Subtree, frames};

/// Waiting nodes beyond this much memory give up their inverses.
const WAITING_BYTES: usize = 256 << 20;

/// A node that is neither closed nor branched on.
pub enum Open {
    Live(Box<Node>),
    Stored(Box<Subtree>),
}

impl Open {
    pub fn into_node(self, setting: &Setting) -> Box<Node> {
        match self {
            Self::Live(node) => node,
            Self::Stored(subtree) => Box::new(subtree::into_node(*subtree, setting)),
        }
    }

    pub fn forecast(&self, setting: &Setting) -> Option<f64> {
        match self {
            Self::Live(node) => node.forecast(setting.budget as f64),
            Self::Stored(subtree) => subtree.forecast,
        }
    }

    /// With any warm start if it `is_for_task`.
    pub fn subtree(&self, setting: &Setting, is_for_task: bool) -> Subtree {
        match self {
            Self::Live(node) => subtree::from_node(node, setting, is_for_task),
            Self::Stored(subtree) if is_for_task => (**subtree).clone(),
            Self::Stored(subtree) => Subtree { warm_start: None, ..(**subtree).clone() },
        }
    }
}

/// What has been found below some roots.
#[derive(Default)]
pub struct Tally {
    pub cover: Option<Vec<u32>>,
    /// The closed share of the tree, if each branch halves it.
    pub closed: f64,
    /// The best value of the root's LP, with its cuts.
    pub root_bound: f64,
    pub nodes: u64,
}

/// Every cover lies in a node that waits, is busy or is leased.
#[derive(Default)]
pub struct Frontier {
    /// The last is taken first.
    pub waiting: Vec<(Open, Place)>,
    /// Nodes that threads of this process hold.
    pub busy: usize,
    /// Nodes that tasks work on. They stay here until a task has answered.
    pub leases: FxHashMap<u64, Vec<(Open, Place)>>,
    pub next_lease: u64,
    pub record: Option<Record>,
    pub tally: Tally,
    /// Since it was last taken.
    pub effort: Effort,
    /// In all.
    pub work: u64,
}

impl Frontier {
    /// Without nodes, but with places for the proofs of so many roots.
    pub fn new(record: bool, roots: usize) -> (Self, Vec<Place>) {
        let mut record = record.then(Record::new);
        let begin = |_| record.as_mut().map_or(Place::default(), Record::begin);
        let places = (0..roots).map(begin).collect();
        (Self { record, ..Self::default() }, places)
    }

    pub fn is_over(&self) -> bool {
        self.tally.cover.is_some() || (self.is_idle() && self.leases.is_empty())
    }

    /// All but the busy nodes, the first in the proof's order first if none is leased.
    pub fn opens(&self) -> impl Iterator<Item = &(Open, Place)> {
        self.leases.values().flatten().chain(self.waiting.iter().rev())
    }

    pub fn is_at_ascent_root(&self) -> bool {
        matches!(&self.waiting[..], [(Open::Live(node), _)] if node.depth == 0 && !node.lp.is_exact())
    }

    /// Whether no node will turn up here unless a task answers.
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.busy == 0
    }

    pub fn count(&mut self, effort: Effort) {
        self.effort += effort;
        self.work += effort.work;
    }

    /// A full disk costs the proof, but not the search.
    fn append(&mut self, place: Place, block: &Block) -> Place {
        let next = self.record.as_mut().and_then(|record| record.append(place, block).ok());
        self.record.take_if(|_| next.is_none());
        next.unwrap_or_default()
    }

    fn fork(&mut self, place: Place) -> Place {
        self.record.as_mut().map_or(place, |record| record.fork(place))
    }

    /// Books a turn, and returns the node to go on with.
    pub fn take_turn(
        &mut self,
        (node, place): (Box<Node>, Place),
        turn: Turn,
        steps: &Block,
    ) -> Option<(Open, Place)> {
        let place = self.append(place, steps);
        if node.depth == 0 {
            // The simplex method may have started afresh, and an ascent may have overshot.
            let least = if node.lp.is_exact() { self.tally.root_bound } else { 0.0 };
            self.tally.root_bound = least.max(node.lp.objective());
        }
        let finished = u64::from(!matches!(turn, Turn::Again));
        self.tally.nodes += finished;
        self.effort.nodes += finished;
        match turn {
            Turn::Again => return Some((Open::Live(node), place)),
            Turn::Closed => self.tally.closed += 0.5f64.powi(node.depth as i32),
            Turn::Cover(cover) => self.tally.cover = Some(cover),
            Turn::Branched(other) => {
                self.limit_memory();
                let after = self.fork(place);
                self.waiting.push((Open::Live(other), after));
                return Some((Open::Live(node), place));
            }
        }
        None
    }

    fn limit_memory(&mut self) {
        let live = self.waiting.iter_mut().filter_map(|(open, _)| match open {
            Open::Live(node) if node.lp.bytes() > 0 => Some(&mut node.lp),
            _ => None,
        });
        let mut lps: Vec<_> = live.collect();
        if lps.iter().map(|lp| lp.bytes()).sum::<usize>() > WAITING_BYTES {
            // The oldest nodes are needed last.
            lps[0].shed();
        }
    }

    /// Writes everything below `roots`. No node may be busy.
    pub fn write(
        &self,
        roots: &[Place],
        store: impl Fn(&Open) -> Subtree,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        assert_eq!(self.busy, 0, "a node would be missing");
        let Tally { closed, root_bound, nodes, .. } = self.tally;
        let (cover, is_recorded) = (self.tally.cover.clone(), self.record.is_some());
        frames::write(out, &stored::Tally { cover, closed, root_bound, nodes, is_recorded })?;
        let piece = |open| Piece::Open(Box::new(store(open)));
        let Some(record) = &self.record else {
            self.opens().try_for_each(|(open, _)| frames::write(out, &piece(open)))?;
            return roots.iter().try_for_each(|_| frames::write(out, &Piece::End));
        };
        let mut opens: FxHashMap<Place, &Open> =
            self.opens().map(|(open, at)| (*at, open)).collect();
        for &root in roots {
            for place in record.places(root) {
                let block = record.block(place)?;
                if block.count > 0 {
                    frames::write(out, &Piece::Steps)?;
                    block.write(out)?;
                }
                opens.remove(&place).map_or(Ok(()), |open| frames::write(out, &piece(open)))?;
            }
            frames::write(out, &Piece::End)?;
        }
        assert!(opens.is_empty(), "every open node lies below a root");
        Ok(())
    }

    /// Takes in what [`Self::write`] wrote, in place of the nodes at `roots`.
    pub fn read(&mut self, roots: &[Place], input: &mut dyn Read) -> io::Result<()> {
        let tally: stored::Tally = frames::read(input)?;
        self.record.take_if(|_| !tally.is_recorded);
        let mut opens = Vec::new();
        for &(mut place) in roots {
            loop {
                match frames::read(input)? {
                    Piece::Steps => place = self.append(place, &Block::read(input)?),
                    Piece::Open(subtree) => {
                        opens.push((Open::Stored(subtree), place));
                        place = self.fork(place);
                    }
                    Piece::End => break,
                }
            }
        }
        self.waiting.extend(opens.into_iter().rev());
        self.tally.cover = self.tally.cover.take().or(tally.cover);
        self.tally.closed += tally.closed;
        self.tally.root_bound = self.tally.root_bound.max(tally.root_bound);
        self.tally.nodes += tally.nodes;
        Ok(())
    }
}
