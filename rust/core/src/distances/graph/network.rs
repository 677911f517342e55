//! A network, and the searches of it that are kept for later queries.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use super::cells::Cells;
use super::labels::Labels;
use super::overlay::Overlay;
use super::paths::Arcs;
use super::queue::Queue;
use super::reach::{NodeSet, Reach};
use super::ticks::{Key, Scale};
use crate::base::bits::{BitSet, Word};
use crate::base::control::Control;
use crate::distances::cache::{Cache, lock};
use crate::distances::query::Trip;

/// A search goes farther than asked by its limit without this many bits, to serve larger ones too.
const HEADROOM: u32 = 4;

/// What [`Network::site_at`] and [`Network::client_at`] hold for a node that has none.
pub const NOBODY: u32 = u32::MAX;

/// Its nodes have the numbers of [`Cells`].
pub struct Network<K: Key> {
    pub cells: Cells,
    forward: Arc<Overlay<K>>,
    backward: Arc<Overlay<K>>,
    pub scale: Scale,
    /// The ticks of the longest step of a search: a shortcut, or a path within a cell.
    pub longest: u128,
    pub client_nodes: Vec<u32>,
    pub site_nodes: Vec<u32>,
    /// The first client at each node.
    pub client_at: Vec<u32>,
    pub site_at: Vec<u32>,
    pub has_site: BitSet,
}

impl<K: Key> Network<K> {
    /// From `(tail, head, ticks)`. The numbers of nodes must fit in `tag_bits` bits.
    pub fn new(
        cells: Cells,
        along: impl Iterator<Item = (u32, u32, u128)> + Clone,
        directed: bool,
        (scale, tag_bits): (Scale, u32),
        (client_nodes, site_nodes): (Vec<u32>, Vec<u32>),
    ) -> Self {
        let len = cells.cell_of.len();
        let against = along.clone().map(|(tail, head, ticks)| (head, tail, ticks));
        let overlay = |arcs| Arc::new(Overlay::<K>::new(&cells, arcs));
        let (forward, backward) = if directed {
            (overlay(Arcs::new(len, tag_bits, along)), overlay(Arcs::new(len, tag_bits, against)))
        } else {
            let both = overlay(Arcs::new(len, tag_bits, along.chain(against)));
            (both.clone(), both)
        };
        let longest = |overlay: &Overlay<K>| overlay.shortcuts.longest.max(overlay.deepest());
        let longest = longest(&forward).max(longest(&backward));
        let first_at = |nodes: &[u32]| {
            let mut first = vec![NOBODY; len];
            nodes.iter().enumerate().rev().for_each(|(at, &node)| first[node as usize] = at as u32);
            first
        };
        let (client_at, site_at) = (first_at(&client_nodes), first_at(&site_nodes));
        let has_site = BitSet::of(len, &site_nodes);
        Self {
            cells,
            forward,
            backward,
            scale,
            longest,
            client_nodes,
            site_nodes,
            client_at,
            site_at,
            has_site,
        }
    }

    pub fn num_nodes(&self) -> usize {
        self.site_at.len()
    }

    /// For a search from a client.
    #[inline(always)]
    pub fn forward(&self) -> (&Cells, &Overlay<K>) {
        (&self.cells, &self.forward)
    }

    /// For a search from sites.
    #[inline(always)]
    pub fn backward(&self) -> (&Cells, &Overlay<K>) {
        (&self.cells, &self.backward)
    }

    /// The bits of a label that are not ticks.
    #[inline(always)]
    pub fn tag(&self) -> K {
        self.forward.arcs.tag()
    }

    #[inline(always)]
    pub fn tag_bits(&self) -> u32 {
        self.forward.arcs.tag_bits
    }

    /// A label without a tag that is above that of any path.
    pub fn everywhere(&self) -> K {
        K::MAX >> 1 & !self.tag()
    }

    /// The largest label without a tag whose length is at most `radius`, if there is one.
    pub fn limit(&self, radius: f64) -> Option<K> {
        let most = (self.everywhere() >> self.tag_bits()).widen();
        Some(K::narrow(self.scale.ticks_within(radius, most)? << self.tag_bits()))
    }

    /// A limit that is larger by the ticks of `more`.
    pub fn widen(&self, limit: K, more: K) -> K {
        limit.saturating_add(more & !self.tag()).min(self.everywhere())
    }

    /// The longest step as a label.
    pub fn step(&self) -> K {
        K::narrow(self.longest << self.tag_bits())
    }

    #[inline(always)]
    pub fn length(&self, label: K) -> f64 {
        match label == K::MAX {
            true => f64::INFINITY,
            false => self.scale.length((label >> self.tag_bits()).widen()),
        }
    }

    /// The trip of a label whose tag is a slot.
    #[inline(always)]
    pub fn trip(&self, label: K) -> Trip {
        match label == K::MAX {
            true => Trip::NONE,
            false => Trip { slot: (label & self.tag()).low(), distance: self.length(label) },
        }
    }
}

/// The working memory of one thread. Its queue and its set are empty between uses.
pub struct Scratch<K> {
    pub labels: Labels<K>,
    pub queue: Queue<K>,
    pub set: NodeSet,
    pub words: Vec<Word>,
    /// A bit for each node. They are zero between uses.
    pub chosen: Vec<u64>,
    /// A number for each node, or for none if it has not been needed. They are left as they are.
    pub numbers: Vec<u32>,
}

/// The nearest of some distinct `roots`, for every node. Tags are positions among those.
#[derive(Clone)]
pub struct Forest<K> {
    pub roots: Vec<u32>,
    pub labels: Labels<K>,
}

/// A network, and what is kept of its searches.
pub struct Graph<K: Key> {
    pub network: Arc<Network<K>>,
    idle: Mutex<Vec<Scratch<K>>>,
    reaches: Cache<u32, Reach<K>>,
    pub last: Mutex<Option<Arc<Forest<K>>>>,
}

impl<K: Key> Graph<K> {
    pub fn new(network: Arc<Network<K>>) -> Self {
        Self { network, idle: Mutex::default(), reaches: Cache::default(), last: Mutex::default() }
    }

    pub fn with_scratch<R>(&self, task: impl FnOnce(&mut Scratch<K>) -> R) -> R {
        let (network, idle) = (&*self.network, lock(&self.idle).pop());
        let mut scratch = idle.unwrap_or_else(|| Scratch {
            labels: Labels::new(&network.cells),
            queue: Queue::new(network.longest, network.tag_bits()),
            set: NodeSet::new(network.num_nodes()),
            words: Vec::new(),
            chosen: vec![0; network.num_nodes().div_ceil(64)],
            numbers: Vec::new(),
        });
        let result = task(&mut scratch);
        lock(&self.idle).push(scratch);
        result
    }

    /// Searches from some ascending nodes up to `limit`. The scratch is left with the labels.
    pub fn search(
        &self,
        way: (&Cells, &Overlay<K>),
        (sources, limit): (&[u32], K),
        scratch: &mut Scratch<K>,
        control: &Control,
    ) -> Reach<K> {
        let (network, Scratch { labels, queue, .. }) = (&*self.network, scratch);
        labels.clear();
        let mut junctions = Vec::new();
        let cells = sources.chunk_by(|&a, &b| way.0.of(a).first == way.0.of(b).first);
        let work = cells.map(|nodes| labels.start(way, (nodes, 0), limit, queue)).sum::<usize>()
            + labels.spread(way.1, limit, queue, |junction, label| {
                junctions.push(label | K::narrow(junction.into()));
                ControlFlow::Continue(())
            });
        control.count(200 + work);
        junctions.shrink_to_fit();
        // If no step can have gone beyond the limit, it has found all that there is.
        let last = junctions.last().map_or(K::narrow(0), |&key| key & !network.tag());
        let is_whole = network.widen(last, network.step()) <= limit;
        let inner = labels.inner.iter().map(|(&first, inner)| (first, inner.clone())).collect();
        Reach { junctions, inner, limit: if is_whole { network.everywhere() } else { limit } }
    }

    pub fn known_reach(&self, client: u32, limit: K) -> Option<Arc<Reach<K>>> {
        self.reaches.get(client).filter(|reach| reach.limit >= limit)
    }

    /// A search from the client that goes at least up to `limit`.
    pub fn reach(
        &self,
        (client, limit): (u32, K),
        scratch: &mut Scratch<K>,
        control: &Control,
    ) -> Arc<Reach<K>> {
        self.known_reach(client, limit).unwrap_or_else(|| {
            let network = &*self.network;
            let source = [network.client_nodes[client as usize]];
            let ball = (&source[..], network.widen(limit, limit >> HEADROOM));
            self.reaches.insert(client, self.search(network.forward(), ball, scratch, control))
        })
    }
}
