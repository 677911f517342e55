//! Who can serve whom at one radius.

use super::Capacities;
use crate::base::bits::{BitRows, intersect};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::model::problem::Problem;

/// The largest of [`Reach::limit`], so that a size times a price fits in 63 bits.
const LARGEST_LIMIT: i128 = 1 << 28;

/// The pairs of a client and a site that are within the radius, and where the client fits.
///
/// A *column* is a position among the listed sites. The fixed sites come first.
pub struct Reach {
    pub(super) sites: Vec<u32>,
    pub(super) num_fixed: usize,
    /// Each true client's group, if the clients here are groups. They are numbered without gaps.
    pub(super) groups: Option<Vec<u32>>,
    /// How many columns may open besides the fixed ones.
    pub(super) free: usize,
    pub(super) columns_of: Lists<u32>,
    pub(super) clients_of: Lists<u32>,
    pub(super) demand: Vec<i128>,
    pub(super) capacity: Vec<i128>,
    /// Demands in a coarser unit, rounded down.
    pub(super) size: Vec<i64>,
    /// Capacities likewise. Whatever fits a capacity fits its limit, since the sum of rounded
    /// sizes is whole and no larger than the true sum.
    pub(super) limit: Vec<i64>,
}

impl Reach {
    /// `sites` are distinct, and the first `num_fixed` of them are open. The radius is finite.
    ///
    /// With `groups`, each group of clients counts as one that reaches the sites that all its
    /// members do. A plan for the groups is one for the clients, but their "no" proves nothing.
    pub fn new(
        problem: &Problem,
        capacities: &Capacities,
        (sites, num_fixed): (Vec<u32>, usize),
        groups: Option<Vec<u32>>,
        free: usize,
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let clients: Vec<u32> = (0..problem.num_clients() as u32).collect();
        let mut rows = problem.coverage(&clients, &sites, radius, control)?;
        let mut demand = capacities.demand.clone();
        if let Some(groups) = &groups {
            control.count(3 * rows.num_words() + 30 * clients.len());
            (rows, demand) = merge(&rows, &demand, groups);
        }
        let capacity: Vec<i128> = sites.iter().map(|&s| capacities.capacity[s as usize]).collect();
        let columns = rows.transpose_in_parallel(&clients[..rows.len()], control)?;
        let fits = |client: usize, column: usize| demand[client] <= capacity[column];
        let (mut columns_of, mut clients_of) = (Lists::default(), Lists::default());
        for client in 0..rows.len() {
            columns_of.push(rows.members(client).filter(|&column| fits(client, column as usize)));
        }
        control.check()?;
        for column in 0..sites.len() {
            clients_of
                .push(columns.members(column).filter(|&client| fits(client as usize, column)));
        }
        control.count(12 * columns_of.items().len());
        let largest = capacity.iter().copied().max().unwrap_or(0);
        let step = largest / LARGEST_LIMIT + 1;
        let coarse = |amounts: &[i128]| -> Vec<i64> {
            amounts.iter().map(|&amount| (amount.min(largest) / step) as i64).collect()
        };
        let (size, limit) = (coarse(&demand), coarse(&capacity));
        let free = free.min(sites.len() - num_fixed);
        Ok(Self {
            sites,
            groups,
            num_fixed,
            free,
            columns_of,
            clients_of,
            demand,
            capacity,
            size,
            limit,
        })
    }

    /// The number of pairs. It grows with the radius, so two radii with as many ask the same.
    pub fn num_pairs(&self) -> usize {
        self.columns_of.items().len()
    }

    /// Whether some client has no site.
    pub fn strands_a_client(&self) -> bool {
        self.columns_of.iter().any(<[u32]>::is_empty)
    }

    pub(super) fn num_clients(&self) -> usize {
        self.demand.len()
    }

    pub(super) fn num_columns(&self) -> usize {
        self.sites.len()
    }
}

/// The columns that all members of each group share, and their demand.
fn merge(rows: &BitRows, demand: &[i128], groups: &[u32]) -> (BitRows, Vec<i128>) {
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&client| groups[client]);
    let (mut merged, mut sums) = (BitRows::new(rows.width()), Vec::new());
    for members in order.chunk_by(|&a, &b| groups[a] == groups[b]) {
        let mut shared = rows.row(members[0]).to_vec();
        for &member in &members[1..] {
            intersect(&mut shared, rows.row(member));
        }
        merged.push_row(&shared);
        sums.push(members.iter().map(|&member| demand[member]).sum());
    }
    (merged, sums)
}
