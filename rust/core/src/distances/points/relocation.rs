//! Lets centers leave their sites, to shrink the parts of space that lie beyond a target radius.
//!
//! The energy is the sum of the squared excess over the target (after Birgin, Gómez, Haeser, Mito
//! and Santos, 2021, who take its area), on one client from each box of a grid. The target rises
//! toward the radius in stages, and the grid gets finer: the first stages arrange all centers,
//! and the last work only where the radius is set. In the end centers go back to sites.

use rustc_hash::FxHashMap;

use super::indexed::Points;
use super::nearest::assign_all;
use super::space::Space;
use super::tree::{KdTree, ROOT};
use crate::base::control::Control;
use crate::base::lbfgs::minimise;
use crate::distances::query::Relocation;

/// For each stage, the target as a share of the radius, and the evaluations of the energy.
const STAGES: [(f64, f64); 7] =
    [(0.5, 15.0), (0.7, 30.0), (0.8, 25.0), (0.87, 25.0), (0.92, 20.0), (0.95, 15.0), (0.97, 12.0)];
/// Boxes to the radius, in the grid that samples all clients.
const COARSE_BOXES: f64 = 3.5;
/// Boxes to the distance from target to radius, in the grid that samples the farthest clients.
const FINE_BOXES: f64 = 1.2;
/// Every relocation but the first has this many times the boxes and the evaluations.
const FINENESS: f64 = 2.0;
/// Clients beyond this share of their center's radius choose its site.
const RIM: f64 = 0.8;

impl<S: Space> Points<S> {
    pub(super) fn descend(&self, task: Relocation<'_>, control: &Control) -> Vec<u32> {
        let (dim, movable) = (self.clients.space.dim(), task.centers.len());
        let mut centers = self.sites().gather(task.centers.iter().chain(task.fixed).copied());
        let fineness = if task.earlier > 0 { FINENESS } else { 1.0 };
        let (coarse, fine, mut net) = (fineness * COARSE_BOXES, fineness * FINE_BOXES, None);
        for (share, steps) in STAGES.into_iter().take_while(|_| !control.stopped()) {
            let (slots, keys) = assign_all(&self.clients, self.ruler, &centers, control);
            let radius = typical_radius(&slots, &keys, centers.len() / dim, share);
            if radius == 0.0 {
                break;
            }
            let (target, excess) = (share * radius, (1.0 - share) * radius);
            let net = net.get_or_insert_with(|| self.thin(&keys, 0.0, radius / coarse));
            let mut ranks = net.clone();
            if excess / fine < radius / coarse {
                ranks.extend(self.thin(&keys, target - excess, excess / fine));
            }
            control.count(10 * keys.len() + 150 * ranks.len());
            let all = self.clients.positions(ROOT);
            let mut place = |at: usize, positions: &mut Vec<f64>| {
                positions.extend_from_slice(&all[ranks[at] as usize * dim..][..dim]);
            };
            let sample = KdTree::new(self.clients.space, ranks.len(), &mut place, control);
            // In units of the radius, sums neither overflow nor vanish.
            let mut scaled: Vec<f64> =
                centers[..movable * dim].iter().map(|x| x / radius).collect();
            minimise(
                &mut scaled,
                (fineness * steps) as usize,
                (1.0 - share) / 4.0,
                control,
                |scaled, gradient| {
                    centers.iter_mut().zip(scaled).for_each(|(x, scaled)| *x = scaled * radius);
                    self.energy(&sample, &centers, share, radius, gradient, control)
                },
            );
            centers.iter_mut().zip(scaled).for_each(|(x, scaled)| *x = scaled * radius);
        }
        self.snap(task, &centers, control)
    }

    /// The energy in units of `radius`, with its gradient for the centers that may move.
    fn energy(
        &self,
        sample: &KdTree<S>,
        centers: &[f64],
        target: f64,
        radius: f64,
        gradient: &mut [f64],
        control: &Control,
    ) -> f64 {
        let (dim, unit) = (sample.space.dim(), 1.0 / radius);
        let (slots, keys) = assign_all(sample, self.ruler, centers, control);
        let mut energy = 0.0;
        gradient.fill(0.0);
        for ((position, slot), key) in sample.positions(ROOT).chunks_exact(dim).zip(slots).zip(keys)
        {
            if key * unit * unit > target * target {
                let (distance, first) = (key.sqrt() * unit, slot as usize * dim);
                energy += (distance - target).powi(2);
                let factor = 2.0 * (1.0 - target / distance) * unit;
                let axes = gradient.iter_mut().skip(first).zip(&centers[first..]).zip(position);
                axes.for_each(|((slope, center), x)| *slope += factor * (center - x));
            }
        }
        energy
    }

    /// The rank of the farthest client in each box of that `side`, among those beyond `least`.
    fn thin(&self, keys: &[f64], least: f64, side: f64) -> Vec<u32> {
        let positions = self.clients.positions(ROOT).chunks_exact(self.clients.space.dim());
        let (mut boxes, scale) = (FxHashMap::<u64, u32>::default(), 1.0 / side);
        for ((rank, position), &key) in (0u32..).zip(positions).zip(keys) {
            if key >= least.max(0.0).powi(2) {
                let mix = |name: u64, x: &f64| {
                    (name ^ (x * scale).floor() as i64 as u64)
                        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                        .rotate_left(23)
                };
                let known = boxes.entry(position.iter().fold(0, mix)).or_insert(rank);
                if key > keys[*known as usize] {
                    *known = rank;
                }
            }
        }
        let mut ranks: Vec<u32> = boxes.into_values().collect();
        ranks.sort_unstable();
        ranks
    }

    /// For each center, the usable site that best serves the outermost of its clients.
    fn snap(&self, task: Relocation<'_>, centers: &[f64], control: &Control) -> Vec<u32> {
        let (dim, count) = (self.clients.space.dim(), centers.len() / self.clients.space.dim());
        let (slots, keys) = assign_all(&self.clients, self.ruler, centers, control);
        let mut worst = vec![0.0; count];
        slots
            .iter()
            .zip(&keys)
            .for_each(|(&slot, key)| worst[slot as usize] = key.max(worst[slot as usize]));
        let mut rims = vec![Vec::new(); count];
        let positions = self.clients.positions(ROOT).chunks_exact(dim);
        for ((position, &slot), &key) in positions.zip(&slots).zip(&keys) {
            if key >= RIM * RIM * worst[slot as usize] {
                rims[slot as usize].extend_from_slice(position);
            }
        }
        control.map(task.centers.iter().zip(rims), 20 * keys.len(), |(&old, rim)| {
            let is_idle = rim.is_empty() || control.stopped();
            let cheapest =
                || self.cheapest(&rim, |_, key| key, task.usable, f64::INFINITY, control);
            (!is_idle).then(cheapest).flatten().map_or(old, |(site, _)| site)
        })
    }
}

/// A quantile of the centers' radii, so that in the early stages one stray client or one
/// hole does not sway.
fn typical_radius(slots: &[u32], keys: &[f64], count: usize, share: f64) -> f64 {
    let mut worst = vec![0.0; count];
    for (&slot, key) in slots.iter().zip(keys) {
        worst[slot as usize] = key.max(worst[slot as usize]);
    }
    worst.sort_unstable_by(f64::total_cmp);
    worst[((count as f64 * share) as usize).min(count - 1)].sqrt()
}
