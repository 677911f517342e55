//! Large neighbourhood search for many centers: at one radius, patches of neighbouring centers are
//! each replaced by as few as a swap search finds.
//!
//! Patches lie apart, so they are searched side by side and their gains add up. A patch has only
//! some clients and some sites, so this gives covers and never a bound.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Question;
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::covering::SwapSearch;
use crate::distances::Trip;
use crate::model::problem::Problem;

/// The nearest centers of each client that are looked at.
const NEAREST: usize = 3;
const NO_PATCH: u32 = u32::MAX;
/// A patch's border: a center that stays, and that no other patch may take.
const BORDER: u32 = u32::MAX - 1;

/// How large the patches of a round are, and how hard they are searched.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Centers in a patch.
    pub size: usize,
    /// Passes over a patch's matrix for each attempt to save a center.
    pub passes: f64,
    /// Sites that are drawn from around each center, besides one from each cell.
    pub near_sites: usize,
}

/// Centers, of which there may be more than p, and the cells of near twins.
pub struct Patches {
    /// Distinct.
    pub centers: Vec<u32>,
    /// For each client. The sites nearest to the clients of one cell are near twins.
    cells: Vec<u32>,
    /// Each client's nearest usable site.
    nearest_sites: Vec<Option<u32>>,
    rng: Rng,
}

#[derive(Clone, Default)]
struct Patch {
    centers: Vec<u32>,
    /// Those that no center outside it serves, each with the trip to its nearest one.
    clients: Vec<(u32, Trip)>,
    /// The others that are nearest to its centers, or all but.
    served: Vec<u32>,
}

impl Patches {
    /// Cuts the clients into cells, in which each has a site that costs at most `spacing`.
    pub fn new(
        problem: &Problem,
        centers: Vec<u32>,
        spacing: f64,
        seed: u64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let clients: Vec<u32> = (0..problem.num_clients() as u32).collect();
        let nearest_sites = problem.nearest_sites(&clients, control);
        let (mut net, mut is_in_net) = (centers.clone(), problem.open(&centers));
        loop {
            control.check()?;
            let (farthest, known) = (problem.farthest_clients(&net, control), net.len());
            let far = farthest.iter().flatten().filter(|worst| worst.distance > spacing);
            let sites = far.filter_map(|worst| nearest_sites[worst.client as usize]);
            net.extend(sites.filter(|&site| is_in_net.insert(site)));
            if net.len() <= known + known / 8 {
                break;
            }
        }
        let cells = problem.trips(None, &net, control).iter().map(|trip| trip.slot).collect();
        Ok(Self { centers, cells, nearest_sites, rng: Rng::with_seed(seed) })
    }

    /// Searches about half of the centers, first those that leave a client beyond `radius`. Returns
    /// how many of those it has not got to: with none, the centers now reach the radius.
    pub fn round(
        &mut self,
        problem: &Problem,
        radius: f64,
        effort: Effort,
        control: &Control,
    ) -> Result<usize, Stopped> {
        let (trips, count) =
            (problem.nearest_trips(None, &self.centers, NEAREST, control), self.centers.len());
        // A client of a fixed site goes with its next center, or gets a new one if none is near.
        let mut is_short = vec![false; count];
        let own = |trips: &[Trip]| trips.iter().copied().find(|trip| (trip.slot as usize) < count);
        let mut added = FxHashMap::default();
        for (client, trips) in trips.chunks(NEAREST).enumerate() {
            match own(trips) {
                _ if trips[0].distance <= radius => {}
                Some(trip) => is_short[trip.slot as usize] = true,
                None => added.extend(self.nearest_sites[client].map(|site| (trips[0].slot, site))),
            }
        }
        let (patch_of, mut patches) =
            self.divide(&neighbours(&trips, count), &is_short, effort.size);
        let patch = |trip: &Trip| patch_of.get(trip.slot as usize).filter(|&&at| at < BORDER);
        for (client, trips) in (0..).zip(trips.chunks(NEAREST)) {
            let is_served =
                trips.iter().any(|trip| trip.distance <= radius && patch(trip).is_none());
            match own(trips).and_then(|trip| Some((*patch(&trip)? as usize, trip))) {
                Some((at, trip)) if !is_served => patches[at].clients.push((client, trip)),
                Some((at, _)) => patches[at].served.push(client),
                None => {
                    let second = patch(&trips[1]).filter(|_| trips[1].distance <= radius);
                    second.inspect(|&&at| patches[at as usize].served.push(client));
                }
            }
        }
        control.count(40 * problem.num_clients());

        // The largest go first, so that the threads end together.
        patches.sort_by_key(|patch| std::cmp::Reverse(patch.clients.len()));
        let seeded: Vec<_> = patches.iter().map(|patch| (patch, self.rng.fork())).collect();
        let found = control.map(seeded, usize::MAX, |(patch, rng)| {
            self.search(problem, patch, (radius, effort), rng, control)
        });
        let stays = |slot: &usize| patch_of[*slot] >= BORDER;
        let mut left =
            added.len() + (0..count).filter(stays).filter(|&slot| is_short[slot]).count();
        let mut centers: Vec<u32> =
            (0..count).filter(stays).map(|slot| self.centers[slot]).collect();
        for (patch, cover) in patches.iter().zip(found) {
            let cover = cover?;
            left += usize::from(cover.is_none());
            centers.extend(cover.as_ref().unwrap_or(&patch.centers));
        }
        centers.extend(added.into_values());
        centers.sort_unstable();
        centers.dedup();
        self.centers = centers;
        Ok(left)
    }

    /// Each center's patch, and the patches, grown breadth first from random centers.
    fn divide(
        &mut self,
        near: &Lists<u32>,
        is_short: &[bool],
        size: usize,
    ) -> (Vec<u32>, Vec<Patch>) {
        let mut seeds: Vec<u32> = (0..near.len() as u32).collect();
        self.rng.shuffle(&mut seeds);
        seeds.sort_by_key(|&seed| !is_short[seed as usize]);
        let (mut patch_of, mut patches) = (vec![NO_PATCH; near.len()], Vec::new());
        for seed in seeds {
            if patch_of[seed as usize] != NO_PATCH {
                continue;
            }
            patch_of[seed as usize] = BORDER;
            let (mut reached, mut len) = (vec![seed], 0);
            while len < size.min(reached.len()) {
                for &other in &near[reached[len] as usize] {
                    if patch_of[other as usize] == NO_PATCH {
                        patch_of[other as usize] = BORDER;
                        reached.push(other);
                    }
                }
                len += 1;
            }
            // A scrap between other patches could save nothing.
            let is_scrap = 4 * len <= size.min(near.len());
            if !is_scrap || reached[..len].iter().any(|&slot| is_short[slot as usize]) {
                reached[..len]
                    .iter()
                    .for_each(|&slot| patch_of[slot as usize] = patches.len() as u32);
                let centers =
                    reached[..len].iter().map(|&slot| self.centers[slot as usize]).collect();
                patches.push(Patch { centers, ..Patch::default() });
            }
        }
        (patch_of, patches)
    }

    /// The patch's centers, a random site of each cell, and a few from around each center.
    fn draw_sites(&self, patch: &Patch, radius: f64, effort: Effort, rng: &mut Rng) -> Vec<u32> {
        let mut drawn: FxHashMap<u32, (u32, u32)> = FxHashMap::default();
        for client in patch.clients.iter().map(|pair| pair.0).chain(patch.served.iter().copied()) {
            let known = drawn.entry(self.cells[client as usize]).or_default();
            *known = (rng.u32(..), client).max(*known);
        }
        let noisy = |&(client, trip): &(u32, Trip)| {
            (trip.slot, ((trip.distance / radius + 0.02) * rng.f64().sqrt()).to_bits(), client)
        };
        let mut near: Vec<_> = patch.clients.iter().map(noisy).collect();
        near.sort_unstable();
        let near =
            near.chunk_by(|a, b| a.0 == b.0).flat_map(|own| own.iter().take(effort.near_sites));
        let clients = drawn.into_values().map(|pair| pair.1).chain(near.map(|entry| entry.2));
        let mut sites: Vec<u32> =
            clients.filter_map(|at| self.nearest_sites[at as usize]).collect();
        sites.extend(&patch.centers);
        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// The fewest sites that it finds for the patch's clients, if its sites can cover them.
    fn search(
        &self,
        problem: &Problem,
        patch: &Patch,
        (radius, effort): (f64, Effort),
        mut rng: Rng,
        control: &Control,
    ) -> Result<Option<Vec<u32>>, Stopped> {
        let mut clients = patch.clients.clone();
        clients.sort_by_key(|(_, trip)| trip.slot);
        let (clients, mut sites): (Vec<u32>, _) = (
            clients.iter().map(|pair| pair.0).collect(),
            self.draw_sites(patch, radius, effort, &mut rng),
        );
        let missed = patch.clients.iter().filter(|(_, trip)| trip.distance > radius);
        let is_cover = missed.clone().next().is_none();
        let question = Question::among(problem, &clients, sites.clone(), radius, control)?;
        let question = match question.matrix.hopeless_row() {
            None => question,
            Some(_) => {
                sites.extend(missed.filter_map(|pair| self.nearest_sites[pair.0 as usize]));
                sites.sort_unstable();
                sites.dedup();
                Question::among(problem, &clients, sites, radius, control)?
            }
        };
        let matrix = &question.matrix;
        if matrix.rows.is_empty() || matrix.hopeless_row().is_some() {
            return Ok(matrix.rows.is_empty().then(Vec::new));
        }
        let known: FxHashMap<u32, Trip> = patch.clients.iter().copied().collect();
        let trips: Vec<Trip> = question.clients.iter().map(|client| known[client]).collect();
        let mut columns = question.columns_like(&trips, self.centers.len(), control);
        rng.shuffle(&mut columns);
        let (mut weights, work) =
            (vec![1; matrix.rows.len()], effort.passes * question.pass_work());
        let mut attempt = |count: usize, work: f64, columns: &mut Vec<u32>| {
            let mut search = SwapSearch::new(matrix.clone(), count, columns, &weights, rng.u64(..));
            search.run(work as u64, control);
            control.count(search.work() as usize + 2 * matrix.size());
            (*columns, weights) = (search.columns(), search.faded_weights());
            control.check().map(|()| search.found())
        };

        let mut best = is_cover.then(|| patch.centers.clone());
        let mut count = patch.centers.len() - usize::from(is_cover);
        while count > 0 && attempt(count, work, &mut columns)? {
            (best, count) = (Some(question.sites_of(&columns)), columns.len() - 1);
        }
        // A cover that is only as good is taken too: its slack lies elsewhere, for another patch.
        while best.as_ref().is_none_or(|best| best.len() > count) {
            count += 1;
            if attempt(count, work / 4.0, &mut columns)? {
                return Ok(Some(question.sites_of(&columns)));
            }
        }
        Ok(best)
    }
}

/// For each of `count` centers, those with which it shares the nearest two of some client.
fn neighbours(trips: &[Trip], count: usize) -> Lists<u32> {
    let mut near = vec![Vec::new(); count];
    for trips in trips.chunks(NEAREST) {
        let (first, second) = (trips[0].slot, trips[1].slot);
        if (first.max(second) as usize) < count && !near[first as usize].contains(&second) {
            near[first as usize].push(second);
            near[second as usize].push(first);
        }
    }
    let mut lists = Lists::with_capacity(count, 8 * count);
    near.iter().for_each(|list| lists.push_slice(list));
    lists
}
