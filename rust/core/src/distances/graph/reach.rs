//! The sites around each client, kept from one round to the next.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The memory that kept searches may take.
const MOST_BYTES: usize = 256 << 20;

/// A client's nearest sites, by ascending distance.
#[derive(Default)]
pub struct Reach {
    pub sites: Vec<u32>,
    pub distances: Vec<f64>,
    /// Every site nearer than this is listed. Unless it is infinite, it is the last distance.
    pub frontier: f64,
}

impl Reach {
    /// The number of sites within a radius below the frontier.
    pub fn count(&self, radius: f64) -> usize {
        self.distances.partition_point(|&distance| distance <= radius)
    }

    fn bytes(&self) -> usize {
        128 + 12 * self.sites.len()
    }
}

#[derive(Default)]
pub struct Reaches {
    by_client: FxHashMap<u32, Arc<Reach>>,
    arrivals: VecDeque<u32>,
    bytes: usize,
    evictions: usize,
}

impl Reaches {
    pub fn get(&self, client: u32, radius: f64) -> Option<Arc<Reach>> {
        self.by_client.get(&client).filter(|reach| reach.frontier > radius).cloned()
    }

    pub fn insert(&mut self, client: u32, reach: Arc<Reach>) {
        self.bytes += reach.bytes();
        match self.by_client.insert(client, reach) {
            Some(shorter) => self.bytes -= shorter.bytes(),
            None => self.arrivals.push_back(client),
        }
        while self.bytes > MOST_BYTES {
            // Each round visits all witnesses in turn, so dropping the oldest would never leave one
            // to be found again. Mostly drop the newest; the rest clears out earlier runs.
            self.evictions += 1;
            let victim = match self.evictions % 8 {
                0 => self.arrivals.pop_front(),
                _ => self.arrivals.pop_back(),
            };
            let Some(reach) = victim.and_then(|victim| self.by_client.remove(&victim)) else {
                break;
            };
            self.bytes -= reach.bytes();
        }
    }
}
