//! Walks each center toward its farthest client, in steps that shrink (after Bădoiu and Clarkson,
//! 2003). A step costs one search of the network, and needs no witness's ball.

use super::network::{Graph, NOBODY};
use super::ticks::Key;
use crate::base::control::Control;
use crate::distances::query::Relocation;

/// For each relocation in turn: the steps of each center, and the lengths of the first and the last
/// as shares of its radius. The first relocation is short, since a run sees only its result.
const WALKS: [(usize, f64, f64); 3] = [(6, 0.18, 0.09), (18, 0.09, 0.01), (20, 0.0375, 0.00375)];

impl<K: Key> Graph<K> {
    pub(super) fn walk(&self, task: Relocation<'_>, control: &Control) -> Vec<u32> {
        let network = &*self.network;
        let mut centers = [task.centers, task.fixed].concat();
        let (steps, first, last) = WALKS[task.earlier.min(WALKS.len() - 1)];
        let mut best = (f64::INFINITY, task.centers.to_vec());
        for turn in (0..steps).take_while(|_| !control.stopped()) {
            let (forest, slots) = self.forest(&centers, control);
            let farthest = network.farthest(&forest, control);
            let lengths = || farthest.iter().flatten().map(|worst| network.length(worst.0));
            let radius = lengths().fold(0.0, f64::max);
            if radius == f64::INFINITY {
                break;
            }
            if radius < best.0 {
                best = (radius, centers[..task.centers.len()].to_vec());
            }
            let mean = lengths().sum::<f64>() / lengths().count() as f64;
            let share = first * (last / first).powf(turn as f64 / steps as f64);
            for (&slot, worst) in slots.iter().zip(&farthest) {
                let Some((label, client)) = worst.filter(|_| (slot as usize) < task.centers.len())
                else {
                    continue;
                };
                // The larger a center's radius, the longer its step, which evens the radii out.
                let length = network.length(label);
                let step = share * length
                    + 0.5 * (length - mean).clamp(-share * length, 2.0 * share * length);
                let path = network.path(&forest, network.client_nodes[client as usize]);
                control.count(40 * path.len());
                let miss = |label: K| (network.length(label) - step).abs();
                let sites =
                    path.iter().map(|&(node, label)| (miss(label), network.site_at[node as usize]));
                let sites = sites.filter(|&(_, site)| site != NOBODY && task.usable.contains(site));
                if let Some((_, site)) = sites.min_by(|a, b| a.0.total_cmp(&b.0)) {
                    centers[slot as usize] = site;
                }
            }
        }
        best.1
    }
}
