//! Clients and sites in k-d trees, and the searches of the sites' tree.

use super::coverage::Balls;
use super::metric::Ruler;
use super::space::{Bounds, Space};
use super::tree::{KdTree, ROOT};
use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::query::Ball;

pub struct Points<S> {
    pub ruler: Ruler,
    pub clients: KdTree<S>,
    pub sites: Option<KdTree<S>>,
}

impl<S: Space> Points<S> {
    pub fn sites(&self) -> &KdTree<S> {
        self.sites.as_ref().unwrap_or(&self.clients)
    }

    pub fn balls(&self, balls: &[Ball]) -> Balls {
        let mut keys = Vec::with_capacity(balls.len());
        for alike in balls.chunk_by(|a, b| a.radius == b.radius) {
            keys.resize(keys.len() + alike.len(), self.ruler.largest_key(alike[0].radius));
        }
        Balls { middles: self.clients.gather(balls.iter().map(|ball| ball.client)), keys }
    }

    /// Visits at least the sites whose key from `client` is in `(above, up_to]`. Each visit
    /// returns the new `up_to`.
    pub fn ring(
        &self,
        client: u32,
        above: f64,
        mut up_to: f64,
        control: &Control,
        mut visit: impl FnMut(u32, f64) -> f64,
    ) {
        let (tree, middle) = (self.sites(), self.clients.position(client));
        let (mut pending, mut work) = (vec![ROOT], 0);
        while let Some(cell) = pending.pop() {
            work += 5;
            let (bounds, point) = (tree.bounds(cell), Bounds::of(middle));
            if tree.space.least(bounds, point) > up_to || tree.space.most(bounds, point) <= above {
                continue;
            }
            if let Some(children) = tree.children(cell) {
                pending.extend(children);
                continue;
            }
            work += tree.span(cell).len();
            for (site, position) in tree.members(cell) {
                let key = tree.space.key(position, middle);
                if (above < key) & (key <= up_to) {
                    up_to = visit(site, key);
                }
            }
        }
        control.count(work * tree.space.dim());
    }

    /// The usable site with the least largest `cost(member, key)` over `middles`, if below `limit`.
    pub fn cheapest(
        &self,
        middles: &[f64],
        cost: impl Fn(usize, f64) -> f64,
        usable: &BitSet,
        mut limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        let (tree, mut best) = (self.sites(), None);
        let (space, dim) = (tree.space, tree.space.dim());
        // The member that ruled out the last box or site is likely to rule out the next.
        let (mut last_worst, mut work) = (0, 0);
        let mut worst = |limit: f64, key: &dyn Fn(&[f64]) -> f64| {
            let mut worst = cost(last_worst, key(&middles[last_worst * dim..][..dim]));
            for (member, middle) in middles.chunks_exact(dim).enumerate() {
                if worst >= limit {
                    break;
                }
                work += 2 * dim;
                let cost = cost(member, key(middle));
                if cost > worst {
                    (worst, last_worst) = (cost, member);
                }
            }
            work += 5 * dim;
            worst
        };
        let mut pending = vec![(ROOT, 0.0)];
        while let Some((cell, bound)) = pending.pop() {
            if bound >= limit {
                continue;
            }
            if let Some(children) = tree.children(cell) {
                let [a, b] = children.map(|child| {
                    let bounds = tree.bounds(child);
                    (child, worst(limit, &|middle| space.least(bounds, Bounds::of(middle))))
                });
                pending.extend(if a.1 < b.1 { [b, a] } else { [a, b] });
                continue;
            }
            for (site, position) in tree.members(cell) {
                let worst = worst(limit, &|middle| space.key(position, middle));
                if worst < limit && usable.contains(site) {
                    (best, limit) = (Some((site, worst)), worst);
                }
            }
        }
        control.count(work);
        best
    }
}
