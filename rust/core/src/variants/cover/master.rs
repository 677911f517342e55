//! The state of the default method between its rounds: witnesses and solutions.
//!
//! Witnesses are the clients that questions are asked about. No radius that is out of reach for
//! them is in reach for all clients, and a cover of them that misses others yields new ones.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::pool::Pool;
use super::{Question, with_needs};
use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::covering::SwapSearch;
use crate::covering::dominance::FEWEST_ORDERED;
use crate::distances::Trip;
use crate::model::farthest_first::farthest_first;
use crate::model::problem::Problem;

/// A start that took fewer steps is polished at once. Otherwise the first bound comes first.
const CHEAP_START: u64 = 10_000_000;
/// How often a cover's centers are moved to the middle of their witnesses and checked again.
const RECENTERINGS: usize = 3;
/// With at most this many clients to a center, all those near the radius become witnesses.
const NEAR_CLIENTS_PER_CENTER: usize = 200;
/// A client is near the radius if it costs more than this share of it.
const NEAR_RADIUS: f64 = 0.8;
/// The steps of a search before other threads join it, and between looks at their results.
const SLICE: u64 = 3_000_000;

/// Witnesses, the best solution, and the solution that the next search starts from.
pub struct Master {
    p: usize,
    witnesses: Vec<u32>,
    is_witness: BitSet,
    best: Vec<u32>,
    radius: f64,
    current: Vec<u32>,
    /// Every client's trip to `current`, or none if that is not known.
    trips: Vec<Trip>,
    /// What the last search learnt about which witnesses are hard to cover.
    weights: FxHashMap<u32, i32>,
    /// The best site for each group of the last recentering. Most groups stay as they are.
    middles: FxHashMap<Vec<u32>, u32>,
    pool: Pool,
    rng: Rng,
}

impl Master {
    /// Completes `start` to a first solution of `p` centers, farthest client first.
    pub fn new(
        problem: &Problem,
        p: usize,
        mut start: Vec<u32>,
        witnesses: &[u32],
        seed: u64,
        control: &Control,
    ) -> Self {
        let before = control.work();
        let far_apart = farthest_first(problem, &mut start, p, control);
        let mut master = Self {
            p,
            witnesses: Vec::new(),
            is_witness: BitSet::empty(problem.num_clients()),
            best: start.clone(),
            radius: f64::INFINITY,
            current: Vec::new(),
            trips: Vec::new(),
            weights: FxHashMap::default(),
            middles: FxHashMap::default(),
            pool: Pool::default(),
            rng: Rng::with_seed(seed),
        };
        master.add_witnesses(witnesses.iter().chain(&far_apart).copied());
        if !master.knows_everyone(problem) {
            master.evaluate(problem, &start, -1.0, control);
        }
        if master.knows_everyone(problem) || control.work() - before < CHEAP_START {
            master.adopt(problem, start, -1.0, control);
        } else {
            master.current = start;
        }
        master
    }

    /// The witnesses, ascending.
    pub fn witnesses(&self) -> &[u32] {
        &self.witnesses
    }

    /// The best centers so far.
    pub fn best(&self) -> &[u32] {
        &self.best
    }

    /// Their radius over all clients.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    fn knows_everyone(&self, problem: &Problem) -> bool {
        self.witnesses.len() == problem.num_clients()
    }

    /// Adds clients to the witnesses.
    pub fn add_witnesses(&mut self, clients: impl IntoIterator<Item = u32>) {
        self.witnesses.extend(clients.into_iter().filter(|&client| self.is_witness.insert(client)));
        self.witnesses.sort();
    }

    /// Keeps the `count` witnesses that cost most now, and drops the rest.
    pub fn drop_slack(&mut self, problem: &Problem, count: usize, control: &Control) {
        let trips = self.trips_of(problem, &self.witnesses, control);
        let mut ranked: Vec<(&Trip, u32)> =
            trips.iter().zip(self.witnesses.iter().copied()).collect();
        ranked.sort_by(|a, b| b.0.distance.total_cmp(&a.0.distance));
        ranked.iter().skip(count).for_each(|&(_, client)| self.is_witness.remove(client));
        self.witnesses.retain(|&client| self.is_witness.contains(client));
    }

    /// Can p sites serve `clients`, or else the witnesses, within `radius`?
    pub fn ask(
        &self,
        problem: &Problem,
        clients: Option<&[u32]>,
        radius: f64,
        control: &Control,
    ) -> Result<Question, Stopped> {
        let clients = self.in_order(problem, clients.unwrap_or(&self.witnesses), control);
        Question::new(problem, &clients, radius, control)
    }

    /// Sites of a [`Pool`] around the current centers.
    ///
    /// All clients near `radius` become witnesses, if they are few: that saves rounds.
    pub fn draw_pool(&mut self, problem: &Problem, radius: f64, control: &Control) -> Vec<u32> {
        if self.trips.is_empty() {
            self.trips = problem.trips(None, &self.current, control);
        }
        if problem.num_clients() <= NEAR_CLIENTS_PER_CENTER * self.p {
            let near = NEAR_RADIUS * radius;
            let near = (0..).zip(&self.trips).filter(|(_, trip)| trip.distance > near);
            self.add_witnesses(near.map(|(client, _)| client).collect::<Vec<_>>());
        }
        let solution = (&self.current[..], &self.trips[..]);
        self.pool.draw(problem, solution, &self.witnesses, radius, &mut self.rng, control)
    }

    /// Looks among the usable `sites` and the current centers for a cover of the witnesses, for
    /// about that many `passes` over their matrix. Adopts what it ends with, and tells whether that
    /// was a cover. The question stays in here, since refuting it would prove nothing.
    pub fn search_among(
        &mut self,
        problem: &Problem,
        mut sites: Vec<u32>,
        radius: f64,
        passes: f64,
        control: &Control,
    ) -> Result<bool, Stopped> {
        sites.extend(&self.current);
        sites.sort_unstable();
        sites.dedup();
        let clients = self.in_order(problem, &self.witnesses, control);
        let question = Question::among(problem, &clients, sites, radius, control)?;
        let work = passes * question.pass_work();
        let mut searches = Vec::new();
        let cover = self.search(problem, &question, &mut searches, work as u64, control);
        control.count(searches.iter().map(SwapSearch::work).sum::<u64>() as usize);
        let is_found = cover.is_some();
        match (cover, searches.first()) {
            (Some(cover), _) => self.adopt(problem, cover, radius, control),
            (None, Some(search)) => self.adopt_partial_cover(problem, &question, search, control),
            (None, None) => {}
        }
        Ok(is_found)
    }

    /// A center's clients lie together, so in this order a site's rows fall into few words.
    fn in_order(&self, problem: &Problem, clients: &[u32], control: &Control) -> Vec<u32> {
        if clients.len() <= FEWEST_ORDERED {
            return clients.to_vec();
        }
        let trips = self.trips_of(problem, clients, control);
        let mut order: Vec<_> =
            trips.iter().map(|trip| trip.slot).zip(clients.iter().copied()).collect();
        order.sort_unstable();
        order.into_iter().map(|(_, client)| client).collect()
    }

    /// The trips of some witnesses to the current centers.
    fn trips_of(&self, problem: &Problem, clients: &[u32], control: &Control) -> Vec<Trip> {
        match self.trips.is_empty() {
            true => problem.trips(Some(clients), &self.current, control),
            false => clients.iter().map(|&client| self.trips[client as usize]).collect(),
        }
    }

    /// Continues the question's `searches` for about `work` steps each, and returns the sites of a
    /// cover. Long searches run on every thread, each with a seed of its own.
    pub fn search(
        &mut self,
        problem: &Problem,
        question: &Question,
        searches: &mut Vec<SwapSearch>,
        work: u64,
        control: &Control,
    ) -> Option<Vec<u32>> {
        if question.clients.is_empty() {
            return Some(Vec::new());
        }
        let mut left = work;
        while !searches.iter().any(SwapSearch::found) {
            if left == 0 || control.stopped() {
                return None;
            }
            let wanted = if searches.first().is_some_and(|first| first.work() >= SLICE) {
                control.threads()
            } else {
                1
            };
            while searches.len() < wanted {
                searches.push(self.begin_search(problem, question, control)?);
            }
            let slice = left.min(SLICE);
            control.map(searches.iter_mut(), (wanted - 1) * slice as usize * 8, |search| {
                search.run(slice, control)
            });
            left -= slice;
        }
        let search = searches.iter().find(|search| search.found())?;
        self.learn(question, search);
        Some(question.sites_of(&search.columns()))
    }

    /// Makes use of a long search that found no cover. It has missed only a few clients, so its
    /// centers may still beat the best, and they are a good start for the next search.
    pub fn adopt_partial_cover(
        &mut self,
        problem: &Problem,
        question: &Question,
        search: &SwapSearch,
        control: &Control,
    ) {
        self.learn(question, search);
        let mut centers = question.sites_of(&search.columns());
        self.recenter(problem, &mut centers, control);
        self.adopt(problem, centers, f64::INFINITY, control);
    }

    /// A search that starts from the columns most like the current centers, or `None` if the
    /// question plainly has no cover.
    fn begin_search(
        &mut self,
        problem: &Problem,
        question: &Question,
        control: &Control,
    ) -> Option<SwapSearch> {
        let matrix = &question.matrix;
        if self.p == 0 || matrix.hopeless_row().is_some() {
            return None;
        }
        let start = match problem.needs() {
            Some(needs) => {
                with_needs::columns_like(problem, needs, question, &self.current, control)?
            }
            None => {
                let trips = self.trips_of(problem, &question.clients, control);
                question.columns_like(&trips, self.current.len(), control)
            }
        };
        let weight = |client| self.weights.get(client).copied().unwrap_or(1);
        let weights: Vec<i32> = question.clients.iter().map(weight).collect();
        Some(SwapSearch::new(matrix.clone(), self.p, &start, &weights, self.rng.u64(..)))
    }

    /// Keeps a faded copy of a search's weights for the next.
    fn learn(&mut self, question: &Question, search: &SwapSearch) {
        let faded = search.faded_weights();
        self.weights =
            question.clients.iter().copied().zip(faded).filter(|pair| pair.1 > 1).collect();
    }

    /// Takes centers that cover the witnesses, improves them, and checks them against all clients.
    ///
    /// Either the radius falls to at most `target`, or there are new witnesses, or the run has
    /// been stopped.
    pub fn adopt(
        &mut self,
        problem: &Problem,
        mut centers: Vec<u32>,
        target: f64,
        control: &Control,
    ) {
        if self.knows_everyone(problem) {
            self.trips = problem.trips(None, &centers, control);
            self.keep_if_best(
                problem,
                &centers,
                self.trips.iter().fold(0.0, |radius, trip| trip.distance.max(radius)),
            );
            self.current = centers;
            return;
        }
        self.trips.clear();
        if centers.len() < self.p {
            farthest_first(problem, &mut centers, self.p, control);
        }
        let mut previous = f64::INFINITY;
        for _ in 0..RECENTERINGS {
            self.recenter(problem, &mut centers, control);
            // A pass over all clients cannot be interrupted, and may take seconds.
            if control.stopped() {
                break;
            }
            let known = self.witnesses.len();
            let radius = self.evaluate(problem, &centers, target, control);
            if radius >= previous || self.witnesses.len() == known {
                break;
            }
            previous = radius;
        }
        self.current = centers;
    }

    /// Goes on from `centers` as they are. Their farthest clients become witnesses.
    pub fn take(&mut self, problem: &Problem, centers: Vec<u32>, control: &Control) {
        self.evaluate(problem, &centers, -1.0, control);
        self.current = centers;
        self.trips.clear();
    }

    /// As [`Self::take`], but only if they are better, and without new witnesses.
    pub fn consider(&mut self, problem: &Problem, centers: Vec<u32>, control: &Control) {
        let before = self.radius;
        self.evaluate(problem, &centers, f64::INFINITY, control);
        if self.radius < before {
            self.current = centers;
            self.trips.clear();
        }
    }

    /// Moves each center to the site that suits its witnesses best. A cover found by search barely
    /// reaches some of them, and so tends to miss the clients just beyond.
    fn recenter(&mut self, problem: &Problem, centers: &mut Vec<u32>, control: &Control) {
        if let Some(needs) = problem.needs() {
            return with_needs::recenter(problem, needs, &self.witnesses, centers, control);
        }
        let mut groups = vec![(Vec::new(), 0.0); centers.len()];
        let trips = problem.trips(Some(&self.witnesses), centers, control);
        for (&client, trip) in self.witnesses.iter().zip(trips) {
            if let Some((group, worst)) = groups.get_mut(trip.slot as usize) {
                group.push(client);
                *worst = trip.distance.max(*worst);
            }
        }
        let work = self.witnesses.len() * problem.num_sites();
        let moved = control.map(centers.iter().zip(groups), work, |(&center, (group, worst))| {
            let site = match self.middles.get(&group) {
                Some(&site) => site,
                None if worst == 0.0 || control.stopped() => center,
                None => problem.best_site(&group, worst, control).map_or(center, |(site, _)| site),
            };
            (group, site)
        });
        *centers = moved.iter().map(|&(_, site)| site).collect();
        centers.sort_unstable();
        centers.dedup();
        self.middles = moved.into_iter().filter(|(group, _)| !group.is_empty()).collect();
    }

    fn keep_if_best(&mut self, problem: &Problem, centers: &[u32], radius: f64) {
        if radius < self.radius && problem.meets_quotas(centers) {
            (self.best, self.radius) = (centers.to_vec(), radius);
        }
    }

    /// Returns the radius of `centers`, keeps them if they are the best, and makes witnesses of
    /// the farthest clients beyond `target`.
    fn evaluate(
        &mut self,
        problem: &Problem,
        centers: &[u32],
        target: f64,
        control: &Control,
    ) -> f64 {
        let farthest = problem.farthest_clients(centers, control);
        let farthest = || farthest.iter().flatten();
        let radius = farthest().fold(0.0, |radius, worst| worst.distance.max(radius));
        self.keep_if_best(problem, centers, radius);
        self.add_witnesses(
            farthest().filter(|worst| worst.distance > target).map(|worst| worst.client),
        );
        radius
    }
}
