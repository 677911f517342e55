//! Answers from a scan of each ball or row, which several kinds of data share.

use super::query::{Ball, Trip};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};

/// The sites that lie in the balls of all members of a group so far, and their largest costs.
pub struct Tally {
    weight: f64,
    member: u32,
    /// For each site, how many members in a row have held it.
    streaks: Vec<u32>,
    costs: Vec<f64>,
    survivors: Vec<u32>,
}

impl Tally {
    /// Takes sites of the current member's ball, with their distances.
    #[inline]
    pub fn add(&mut self, sites: impl IntoIterator<Item = (u32, f64)>) {
        let (streaks, member) = (&mut self.streaks[..], self.member);
        for (site, distance) in sites {
            if streaks[site as usize] == member {
                streaks[site as usize] += 1;
                let cost = &mut self.costs[site as usize];
                *cost = cost.max(self.weight * distance);
                self.survivors.push(site);
            }
        }
    }
}

/// [`Distances::best_site`] from `list`, which adds the sites of a ball to the tally.
pub fn best_in_balls(
    num_sites: usize,
    group: &[(u32, f64)],
    usable: &BitSet,
    limit: f64,
    control: &Control,
    list: impl Fn(Ball, &mut Tally),
) -> Option<(u32, f64)> {
    let (streaks, costs) = (vec![0; num_sites], vec![0.0; num_sites]);
    let mut tally = Tally { weight: 0.0, member: 0, streaks, costs, survivors: Vec::new() };
    for (member, &(client, weight)) in (0..).zip(group) {
        (tally.member, tally.weight) = (member, weight);
        tally.survivors.clear();
        list(Ball { client, radius: (limit / weight).min(f64::MAX) }, &mut tally);
        tally.survivors.first().filter(|_| !control.stopped())?;
    }
    let offers = tally.survivors.iter().map(|&site| (site, tally.costs[site as usize]));
    offers
        .filter(|&(site, cost)| cost < limit && usable.contains(site))
        .min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)))
}

/// The trips of `clients`, or of all `num_clients`. Each takes `trip` about `work` steps.
pub fn trips_by_rows(
    clients: Option<&[u32]>,
    num_clients: usize,
    work: usize,
    control: &Control,
    trip: impl Fn(u32) -> Trip + Sync + Send,
) -> Vec<Trip> {
    const CHUNK: usize = 1024;
    let mut trips = vec![Trip::NONE; clients.map_or(num_clients, <[u32]>::len)];
    let work = work * trips.len();
    control.count(work);
    control.map(trips.chunks_mut(CHUNK).enumerate(), work, |(chunk, trips)| {
        for (position, cell) in (chunk * CHUNK..).zip(trips) {
            *cell = trip(clients.map_or(position as u32, |clients| clients[position]));
        }
    });
    trips
}

/// Rows of that `width` from `push_rows`, which appends one for each ball given, in about `work`
/// steps each, unless the run has stopped.
pub fn rows_in_parallel(
    width: usize,
    balls: &[Ball],
    work: usize,
    control: &Control,
    push_rows: impl Fn(&[Ball], &mut BitRows) + Sync + Send,
) -> Result<BitRows, Stopped> {
    let chunk = (balls.len() / (8 * control.threads())).clamp(1, 64);
    let parts = control.map(balls.chunks(chunk), balls.len() * work, |balls| {
        control.check()?;
        let mut rows = BitRows::new(width);
        push_rows(balls, &mut rows);
        Ok(rows)
    });
    // `push_rows` may have given up half way.
    control.check()?;
    BitRows::join(width, parts)
}

/// One ball's row among some listed sites.
pub struct Marks<'a> {
    /// Each site's position in the list. The others share one in a word past the end.
    positions: &'a [u32],
    words: Vec<u64>,
}

impl Marks<'_> {
    #[inline]
    pub fn add(&mut self, sites: impl IntoIterator<Item = u32>) {
        for position in sites.into_iter().map(|site| self.positions[site as usize]) {
            self.words[position as usize / 64] |= 1 << (position % 64);
        }
    }
}

/// [`Distances::coverage`] from `list`, which marks the sites of a ball.
pub fn coverage_by_lists(
    num_sites: usize,
    balls: &[Ball],
    sites: &[u32],
    control: &Control,
    list: impl Fn(Ball, &mut Marks) + Sync + Send,
) -> Result<BitRows, Stopped> {
    let num_words = sites.len().div_ceil(64);
    let mut positions = vec![64 * num_words as u32; num_sites];
    (0..).zip(sites).for_each(|(position, &site)| positions[site as usize] = position);
    control.count(num_sites + balls.len() * num_words);
    rows_in_parallel(sites.len(), balls, num_sites, control, |balls, rows| {
        let mut marks = Marks { positions: &positions, words: vec![0; num_words + 1] };
        for &ball in balls.iter().take_while(|_| !control.stopped()) {
            list(ball, &mut marks);
            rows.push_words(marks.words[..num_words].iter_mut().map(std::mem::take));
        }
    })
}
