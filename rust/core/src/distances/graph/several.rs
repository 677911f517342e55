//! Each node's nearest few centers.

use std::ops::ControlFlow;

use super::network::Graph;
use super::paths::propagate;
use super::ticks::Key;
use crate::base::control::Control;

impl<K: Key> Graph<K> {
    /// For each node, its `count` least labels, tagged with slots of the distinct `centers`.
    ///
    /// A center's search ends at nodes that have `count` nearer centers: those are nearer to every
    /// node whose shortest path leads through there, too.
    pub(super) fn least_labels(&self, centers: &[u32], count: usize, control: &Control) -> Vec<K> {
        let arcs = &self.network.backward;
        let mut least = vec![K::MAX; count * arcs.num_nodes()];
        let (mut last, mut queue) = (vec![K::MAX; arcs.num_nodes()], arcs.queue());
        // In a random order, the searches soon get short.
        let mut order: Vec<(u32, u32)> = (0..).zip(centers.iter().copied()).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut order);
        let mut settled = Vec::new();
        for (slot, site) in order {
            let (root, label) = (self.network.site_nodes[site as usize], K::narrow(slot.into()));
            if label > last[root as usize] {
                continue;
            }
            last[root as usize] = label;
            queue.push(K::narrow(root.into()));
            let settle = |node, label| {
                settled.push((node as usize, label));
                ControlFlow::Continue(())
            };
            let work = propagate(arcs, &mut last, &mut queue, K::MAX, |_| (), settle);
            control.count(work + 5 * settled.len());
            for (node, label) in settled.drain(..) {
                let labels = &mut least[node * count..][..count];
                let rank = labels.partition_point(|&other| other < label);
                labels[rank..].rotate_right(1);
                labels[rank] = label;
                last[node] = labels[count - 1];
            }
        }
        least
    }
}
