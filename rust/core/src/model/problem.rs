//! Distances seen through weights, fixed sites and forbidden sites.
//!
//! No other module reads the weights. To every method, the cost of serving client `i` from site `j`
//! is `min(weight[i] * distance[i][j], cost of i's nearest fixed site)`, and only usable sites
//! exist. The least radius of that plain problem with `p - fixed` centers is the least radius of
//! the user's problem, because the fixed sites are open in every solution.
//!
//! With [`Needs`], a client costs what the last center that it needs does. A fixed site is then
//! only one of those, so nothing is folded in, and questions count it toward each row's need.

use std::sync::Arc;

use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::distances::{
    Ball, Coverage, Distances, Farthest, NO_CENTER, Relocation, Trip, Unions, farthest_clients,
};
use crate::model::needs::Needs;

/// With more pairs than this, the next cost above a radius may be found only roughly.
const MANY_PAIRS: usize = 1 << 24;
/// A rough search for the next cost ends once it knows one within this share of the radius.
const NEGLIGIBLE_GAIN: f64 = 1e-5;

/// With fewer clients than this, dominance is cheap in any matrix.
const FEWEST_SCATTERED: usize = 2000;

/// Some clients, and the sites of each.
pub type ListedRows = (Vec<u32>, Lists<u32>);

/// What the methods solve.
pub struct Problem {
    distances: Arc<dyn Distances>,
    weights: Option<Vec<f64>>,
    fixed: Vec<u32>,
    fixed_costs: Option<Vec<f64>>,
    usable: BitSet,
    needs: Option<Needs>,
}

impl Problem {
    /// `weights` are finite and non-negative; `fixed` is sorted.
    pub fn new(
        distances: Arc<dyn Distances>,
        weights: Option<Vec<f64>>,
        fixed: Vec<u32>,
        forbidden: &[u32],
        control: &Control,
    ) -> Self {
        Self::sharing(distances.fork().unwrap_or(distances), weights, fixed, forbidden, control)
    }

    /// The same problem with other fixed and forbidden sites. The two share cached distances.
    pub fn with_sites(&self, fixed: Vec<u32>, forbidden: &[u32], control: &Control) -> Self {
        let (distances, weights) = (self.distances.clone(), self.weights.clone());
        let problem = Self::sharing(distances, weights, fixed, forbidden, control);
        match self.needs.clone() {
            Some(needs) => problem.with_needs(needs),
            None => problem,
        }
    }

    fn sharing(
        distances: Arc<dyn Distances>,
        weights: Option<Vec<f64>>,
        fixed: Vec<u32>,
        forbidden: &[u32],
        control: &Control,
    ) -> Self {
        let mut usable = BitSet::full(distances.num_sites());
        for &site in fixed.iter().chain(forbidden) {
            usable.remove(site);
        }
        let mut problem =
            Self { distances, weights, fixed, fixed_costs: None, usable, needs: None };
        if !problem.fixed.is_empty() {
            let trips = problem.trips(None, &[], control);
            problem.fixed_costs = Some(trips.iter().map(|trip| trip.distance).collect());
        }
        problem
    }

    /// The same problem with backup or quotas.
    pub fn with_needs(self, needs: Needs) -> Self {
        Self { needs: Some(needs), fixed_costs: None, ..self }
    }

    /// Its backup and quotas, if it has any.
    pub fn needs(&self) -> Option<&Needs> {
        self.needs.as_ref()
    }

    fn backup(&self) -> Option<&Needs> {
        self.needs().filter(|needs| needs.most_backup() > 0)
    }

    /// The sites that are open in every solution.
    pub fn fixed(&self) -> &[u32] {
        &self.fixed
    }

    /// Those and `centers`.
    pub fn open(&self, centers: &[u32]) -> BitSet {
        BitSet::of(self.num_sites(), &[centers, &self.fixed].concat())
    }

    /// Whether `centers` and the fixed sites meet every quota.
    pub fn meets_quotas(&self, centers: &[u32]) -> bool {
        self.needs().is_none_or(|needs| {
            let open = self.open(centers);
            needs.quotas.iter().all(|quota| quota.lack(&open) <= 0)
        })
    }

    /// The largest cost of any client, or infinity while a quota is unmet.
    pub fn radius(&self, centers: &[u32], control: &Control) -> f64 {
        if !self.meets_quotas(centers) {
            return f64::INFINITY;
        }
        let worst = self.farthest_clients(centers, control);
        worst.iter().flatten().fold(0.0, |radius, worst| worst.distance.max(radius))
    }

    /// The number of clients.
    pub fn num_clients(&self) -> usize {
        self.distances.num_clients()
    }

    /// The number of sites, usable or not.
    pub fn num_sites(&self) -> usize {
        self.distances.num_sites()
    }

    /// The sites that are neither fixed nor forbidden.
    pub fn usable(&self) -> &BitSet {
        &self.usable
    }

    /// The plain distances behind the costs.
    pub fn distances(&self) -> &dyn Distances {
        &*self.distances
    }

    fn weight(&self, client: u32) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[client as usize])
    }

    /// What a trip of that plain `distance` costs the client, whatever the fixed sites offer.
    #[inline]
    pub(crate) fn cost(&self, client: u32, distance: f64) -> f64 {
        // No route stays no route under a weight of zero.
        if distance.is_finite() { self.weight(client) * distance } else { distance }
    }

    /// At least every plain distance that costs the client at most `radius`. It is finite.
    pub(super) fn distance_limit(&self, client: u32, radius: f64) -> f64 {
        // Wide enough for any product that is rounded down to the radius.
        (radius.next_up() / self.weight(client)).next_up().min(f64::MAX)
    }

    /// What the client costs when only the fixed sites are open.
    pub fn fixed_cost(&self, client: u32) -> f64 {
        self.fixed_costs.as_ref().map_or(f64::INFINITY, |costs| costs[client as usize])
    }

    /// The sites that serve `client` at a cost of at most `radius`.
    fn ball(&self, client: u32, radius: f64) -> Ball {
        if self.weights.is_none() || radius < 0.0 {
            return Ball { client, radius };
        }
        // Rounded products are monotone in the distance, and non-negative floats are ordered as
        // their bits are, so this finds exactly the largest distance that is cheap enough.
        let (mut low, mut high) = (0, f64::MAX.to_bits());
        while low < high {
            let middle = low + (high - low).div_ceil(2);
            if self.cost(client, f64::from_bits(middle)) <= radius {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        Ball { client, radius: f64::from_bits(low) }
    }

    fn balls(&self, clients: &[u32], radius: f64) -> Vec<Ball> {
        clients.iter().map(|&client| self.ball(client, radius)).collect()
    }

    /// Writes the client's cost for every site, usable or not.
    pub fn fill_row(&self, client: u32, row: &mut [f64]) {
        self.distances.fill_row(client, row);
        if self.weights.is_some() || self.fixed_costs.is_some() {
            for distance in row {
                *distance = self.cost(client, *distance).min(self.fixed_cost(client));
            }
        }
    }

    /// Those of `clients` that no fixed site serves within `radius`.
    pub fn unserved(&self, clients: &[u32], radius: f64) -> Vec<u32> {
        clients.iter().copied().filter(|&client| self.fixed_cost(client) > radius).collect()
    }

    /// Those of `clients` that no fixed site serves within the finite `radius`, and the usable
    /// sites that do, less some that are dominated (see [`Distances::maximal_coverage`]).
    pub fn maximal_coverage(
        &self,
        clients: &[u32],
        radius: f64,
        control: &Control,
    ) -> Result<(Vec<u32>, Coverage), Stopped> {
        let unserved = self.unserved(clients, radius);
        let coverage = self.maximal_coverage_among(&unserved, &self.usable, radius, control)?;
        Ok((unserved, coverage))
    }

    /// Those of `clients` that no fixed site serves, and their [`Distances::scattered_coverage`].
    pub fn scattered_coverage(
        &self,
        clients: &[u32],
        radius: f64,
        control: &Control,
    ) -> Result<Option<ListedRows>, Stopped> {
        if clients.len() < FEWEST_SCATTERED {
            return Ok(None);
        }
        let unserved = self.unserved(clients, radius);
        let balls = self.balls(&unserved, radius);
        let sites = self.distances.scattered_coverage(&balls, &self.usable, control)?;
        Ok(sites.map(|sites| (unserved, sites)))
    }

    /// [`Self::maximal_coverage`] for all of `clients`, among some `sites`.
    pub fn maximal_coverage_among(
        &self,
        clients: &[u32],
        sites: &BitSet,
        radius: f64,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        self.distances.maximal_coverage(&self.balls(clients, radius), sites, control)
    }

    /// For each of `clients`, the positions in `sites` of all that serve it within the finite
    /// `radius`. Fixed sites play no part.
    pub fn coverage(
        &self,
        clients: &[u32],
        sites: &[u32],
        radius: f64,
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        self.distances.coverage(&self.balls(clients, radius), sites, control)
    }

    /// For each group of clients, the usable sites that serve any of them within the finite
    /// `radius`. Fixed sites play no part.
    pub fn unions<'a>(
        &self,
        groups: impl Iterator<Item = &'a [u32]>,
        radius: f64,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        let groups: Vec<Vec<Ball>> = groups.map(|group| self.balls(group, radius)).collect();
        self.distances.unions(&groups, &self.usable, control)
    }

    /// For each of `clients`, the sum of the `fractions` of those `sites` that serve it within the
    /// finite `radius`, and of the fixed sites that do, as a share of what the client needs.
    pub fn fractional_cover(
        &self,
        clients: &[u32],
        (sites, fractions): (&[u32], &[f64]),
        radius: f64,
        control: &Control,
    ) -> Result<Vec<f64>, Stopped> {
        let unfolded = if self.needs.is_some() { &self.fixed[..] } else { &[] };
        let rows = self.coverage(clients, &[sites, unfolded].concat(), radius, control)?;
        control.count(2 * rows.counts().iter().map(|&count| count as usize).sum::<usize>());
        let sum = |(row, &client): (usize, &u32)| {
            let fixed = f64::from(self.fixed_cost(client) <= radius);
            let fraction = |at: u32| fractions.get(at as usize).unwrap_or(&1.0);
            let sum = rows.members(row).fold(fixed, |sum, at| sum + fraction(at));
            let Some(needs) = self.backup() else { return sum };
            let own = needs.own_site(client).map_or(0.0, |own| {
                let at = sites.iter().chain(unfolded).position(|&site| site == own);
                at.map_or(0.0, |at| *fraction(at as u32))
            });
            let backup = f64::from(needs.backup(client));
            (sum + backup * own) / (1.0 + backup)
        };
        Ok(clients.iter().enumerate().map(sum).collect())
    }

    /// The least cost above `radius` that any of `clients` can have, or `limit` if that is smaller.
    ///
    /// Every radius from `radius` up to, but not including, the result covers these clients alike.
    /// That holds of the next float too, which is returned when time is up, or when a large
    /// instance has costs so dense that finding the least would gain nothing.
    pub fn next_cost(&self, clients: &[u32], radius: f64, limit: f64, control: &Control) -> f64 {
        let work = clients.len() * self.num_sites();
        let close = radius * (1.0 + NEGLIGIBLE_GAIN);
        let may_skip = work > MANY_PAIRS && limit > radius * (1.0 + 100.0 * NEGLIGIBLE_GAIN);
        let least =
            control.map(clients.chunks(clients.len().div_ceil(4).clamp(1, 64)), work, |clients| {
                let mut least = limit;
                for &client in clients {
                    if least <= radius.next_up() || (may_skip && least < close) || control.stopped()
                    {
                        return least.min(radius.next_up());
                    }
                    if self.fixed_cost(client) > radius {
                        let reach = self.ball(client, least.next_down()).radius.next_up();
                        let next =
                            self.distances.next_distance(self.ball(client, radius), reach, control);
                        least = least.min(self.cost(client, next)).min(self.fixed_cost(client));
                    }
                }
                least
            });
        least.into_iter().fold(limit, f64::min)
    }

    /// The center that sets the cost of each of `clients`, or of every client, with costs for
    /// distances: its cheapest, or its last backup.
    ///
    /// Slots past `centers` stand for the fixed sites.
    pub fn trips(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        let Some(needs) = self.backup() else { return self.first_trips(clients, centers, control) };
        let (trips, open) =
            (self.several_trips(needs, clients, centers, control), self.open(centers));
        let last = |(position, trips): (u32, &[Trip])| {
            let client = clients.map_or(position, |clients| clients[position as usize]);
            trips[needs.backup_among(client, &open) as usize]
        };
        (0..).zip(trips.chunks(1 + needs.most_backup() as usize)).map(last).collect()
    }

    /// As [`Self::trips`], but always to the cheapest center.
    pub fn first_trips(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        control: &Control,
    ) -> Vec<Trip> {
        let trips = self.distances.nearest(clients, &[centers, &self.fixed].concat(), control);
        self.weighed(trips, clients, 1)
    }

    /// Trips that cost no more than those to the centers after the first `known`. Their slots
    /// mean nothing.
    pub fn trips_since(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        known: usize,
        control: &Control,
    ) -> Vec<Trip> {
        match self.distances.remembers_centers(clients.is_none()) {
            true => self.first_trips(clients, centers, control),
            false => self.weighed(
                self.distances.nearest(clients, &centers[known..], control),
                clients,
                1,
            ),
        }
    }

    /// For each client, those to its cheapest center and to as many more as any client needs.
    pub fn several_trips(
        &self,
        needs: &Needs,
        clients: Option<&[u32]>,
        centers: &[u32],
        control: &Control,
    ) -> Vec<Trip> {
        self.nearest_trips(clients, centers, 1 + needs.most_backup() as usize, control)
    }

    /// For each client, those to its `count` cheapest centers.
    pub fn nearest_trips(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        let open = [centers, &self.fixed].concat();
        self.weighed(self.distances.several_nearest(clients, &open, count, control), clients, count)
    }

    /// Turns the distances of `count` trips for each client into costs.
    fn weighed(&self, mut trips: Vec<Trip>, clients: Option<&[u32]>, count: usize) -> Vec<Trip> {
        if self.weights.is_some() {
            for (position, trips) in trips.chunks_mut(count).enumerate() {
                let client = clients.map_or(position as u32, |clients| clients[position]);
                for trip in trips {
                    trip.distance = self.cost(client, trip.distance);
                    if trip.distance.is_infinite() {
                        trip.slot = NO_CENTER;
                    }
                }
            }
        }
        trips
    }

    /// The costliest client of each center, then of each fixed site, then one that reaches none.
    pub fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        match self.weights.is_some() || self.backup().is_some() {
            false => self.distances.farthest_clients(&[centers, &self.fixed].concat(), control),
            true => farthest_clients(
                &self.trips(None, centers, control),
                centers.len() + self.fixed.len(),
            ),
        }
    }

    /// The usable site that serves all of `group` most cheaply, and its cost, if below `limit`.
    pub fn best_site(&self, group: &[u32], limit: f64, control: &Control) -> Option<(u32, f64)> {
        self.best_site_among(group, &self.usable, limit, control)
    }

    /// For each of `clients` the cheapest usable site, unless it has none or time is up.
    pub fn nearest_sites(&self, clients: &[u32], control: &Control) -> Vec<Option<u32>> {
        let parts = control.map(clients.chunks(64), 1000 * clients.len(), |clients| {
            let nearest = |&client: &u32| self.best_site(&[client], f64::INFINITY, control);
            match control.stopped() {
                true => vec![None; clients.len()],
                false => clients.iter().map(|client| Some(nearest(client)?.0)).collect(),
            }
        });
        parts.concat()
    }

    /// [`Self::best_site`] among some `sites`.
    pub fn best_site_among(
        &self,
        group: &[u32],
        sites: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        let group: Vec<_> = group.iter().map(|&client| (client, self.weight(client))).collect();
        self.distances.best_site(&group, sites, limit, control)
    }

    /// See [`Distances::suits_pools`].
    pub fn suits_pools(&self) -> bool {
        self.distances.suits_pools()
    }

    /// Whether centers far apart have little to do with each other, as in the plane or on streets.
    pub fn is_spatial(&self) -> bool {
        self.distances.suits_pools() || self.distances.can_relocate()
    }

    /// Whether [`Self::relocate`] does anything. The geometry knows nothing of weights or needs.
    pub fn can_relocate(&self) -> bool {
        self.weights.is_none() && self.needs.is_none() && self.distances.can_relocate()
    }

    /// The centers after small moves toward a smaller radius, sorted. They may be worse.
    pub fn relocate(&self, centers: &[u32], earlier: usize, control: &Control) -> Vec<u32> {
        let task = Relocation { centers, fixed: &self.fixed, usable: &self.usable, earlier };
        let mut moved = self.distances.relocate(task, control);
        moved.sort_unstable();
        moved.dedup();
        moved
    }
}
