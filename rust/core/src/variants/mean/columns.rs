//! The pairs within the radius, site by site, with what each adds to the mean.

use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::model::problem::Problem;
use crate::model::service::Service;

/// The clients from which the number of pairs is estimated.
const SAMPLE: usize = 64;
/// The steps for one distance, beyond those that its source counts.
pub const PAIR_WORK: usize = 10;

/// The question: open `free` usable sites within `radius`, for a mean below `mean`.
pub struct Task {
    /// Finite.
    pub radius: f64,
    /// That of a known choice, finite and positive. It is the unit of all costs.
    pub mean: f64,
    /// Each client's share of the demand.
    pub shares: Vec<f64>,
    /// With outliers, at least the share that may be left out.
    pub allowance: Option<f64>,
    /// The sites that are open in any case.
    pub fixed: Vec<u32>,
    /// At least one.
    pub free: usize,
}

impl Task {
    /// Lowering a cost keeps every bound valid. Without outliers, one of 2 rules a choice out.
    pub(super) fn cost(&self, client: u32, distance: f64) -> f64 {
        (self.shares[client as usize] * (distance / self.mean).min(1e100)).min(2.0)
    }

    /// Each client's cost at its nearest fixed site, or infinity if that is beyond the radius.
    pub(super) fn fixed_costs(&self, service: Service<'_>, control: &Control) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.shares.len()];
        if !self.fixed.is_empty() {
            for (client, trip) in (0..).zip(service.distances.nearest(None, &self.fixed, control)) {
                if service.serves(client, trip.distance) {
                    costs[client as usize] = self.cost(client, trip.distance);
                }
            }
        }
        costs
    }
}

/// An entry of a column. The first rows are the clients.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Pair {
    pub row: u32,
    pub cost: f64,
}

/// A site, and the rows that it serves in ascending order.
#[derive(Clone)]
pub struct Column {
    pub site: u32,
    pub pairs: Vec<Pair>,
}

impl Column {
    pub fn cost(&self, row: u32) -> Option<f64> {
        let at = self.pairs.binary_search_by_key(&row, |pair| pair.row).ok()?;
        Some(self.pairs[at].cost)
    }
}

/// Estimates from a sample of the clients.
pub struct Size {
    /// The pairs of the sites asked about.
    pub pairs: usize,
    /// The steps of a pass over all clients' sites.
    pub pass: usize,
}

impl Size {
    pub fn of(service: Service<'_>, sites: &BitSet, control: &Control) -> Self {
        let clients = service.distances.num_clients();
        let (stride, before) = (clients.div_ceil(SAMPLE), control.work());
        let (mut pairs, mut all) = (0, 0);
        for client in (0..clients as u32).step_by(stride).take_while(|_| !control.stopped()) {
            service.sites(client, control, |site, _| {
                pairs += usize::from(sites.contains(site));
                all += 1;
            });
        }
        control.count(PAIR_WORK * all);
        Self { pairs: pairs * stride, pass: (control.work() - before) as usize * stride }
    }
}

/// The columns of `sites`, or `None` if they exceed `most_pairs` or time is up.
///
/// They are read site by site, unless a `pass` over the clients takes fewer steps.
pub fn columns(
    problem: &Problem,
    task: &Task,
    sites: &BitSet,
    (pass, most_pairs): (usize, usize),
    control: &Control,
) -> Option<Vec<Column>> {
    let (service, clients) = (problem.service(task.radius), task.shares.len());
    let mut columns: Vec<_> = sites.iter().map(|site| Column { site, pairs: Vec::new() }).collect();
    let mut size = 0;
    if PAIR_WORK * clients * columns.len() < pass {
        for batch in columns.chunks_mut(4 * control.threads()) {
            let work = 2 * PAIR_WORK * clients * batch.len();
            control.count(work);
            let sizes = control.map(batch, work, |column| {
                let trips = (0..).zip(service.distances.nearest(None, &[column.site], control));
                column.pairs = trips
                    .filter(|(row, trip)| service.serves(*row, trip.distance))
                    .map(|(row, trip)| Pair { row, cost: task.cost(row, trip.distance) })
                    .collect();
                column.pairs.shrink_to_fit();
                column.pairs.len()
            });
            size += sizes.iter().sum::<usize>();
            if size > most_pairs || control.stopped() {
                return None;
            }
        }
        return Some(columns);
    }
    let mut places = vec![usize::MAX; problem.num_sites()];
    sites.iter().enumerate().for_each(|(place, site)| places[site as usize] = place);
    for row in 0..clients as u32 {
        let mut seen = 0;
        service.sites(row, control, |site, distance| {
            seen += 1;
            if let Some(column) = columns.get_mut(places[site as usize]) {
                column.pairs.push(Pair { row, cost: task.cost(row, distance) });
                size += 1;
            }
        });
        control.count(PAIR_WORK * seen);
        if size > most_pairs || control.stopped() {
            return None;
        }
    }
    Some(columns)
}
