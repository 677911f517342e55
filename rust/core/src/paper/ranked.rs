//! A cost matrix as ranks among its distinct values, clamped to bounds on the radius.

use crate::base::control::{Control, Stopped};
use crate::model::problem::Problem;

const BLOCK_CELLS: usize = 1 << 16;
const NO_COLUMN: u32 = u32::MAX;

/// Rows are clients and columns are sites. Every level occurs in some cell.
#[derive(Clone)]
pub struct Ranked {
    /// The paper's `D^0 < ... < D^K`.
    pub levels: Vec<f64>,
    /// Whether the last level stands for all costs above the upper bound, "no route" included.
    /// Its value is the least of them, so that it is a lower bound like any other level.
    pub capped: bool,
    /// The problem's client for each row.
    pub clients: Vec<u32>,
    /// The problem's site for each column.
    pub sites: Vec<u32>,
    pub(super) ranks: Vec<u32>,
    /// For each site of the problem, its column or one that dominates it.
    columns: Vec<u32>,
}

impl Ranked {
    /// Ranks the costs of the usable sites, of which there must be one, capped above `upper`.
    pub fn new(problem: &Problem, upper: f64, control: &Control) -> Result<Self, Stopped> {
        let upper = upper.min(f64::MAX);
        let clients: Vec<u32> = (0..problem.num_clients() as u32).collect();
        let sites: Vec<u32> = problem.usable().iter().collect();
        let work = clients.len() * sites.len() * 8;
        let height = BLOCK_CELLS.div_ceil(sites.len());
        let blocks = control.map(clients.chunks(height), work, |clients| {
            let mut row = vec![0.0; problem.num_sites()];
            let mut costs = Vec::with_capacity(clients.len() * sites.len());
            for &client in clients {
                control.check()?;
                problem.fill_row(client, &mut row);
                // Adding zero turns -0.0 into 0.0.
                costs.extend(sites.iter().map(|&site| row[site as usize] + 0.0));
            }
            Ok((distinct(&costs, upper), costs))
        });
        let (lists, blocks): (Vec<_>, Vec<_>) = blocks.into_iter().collect::<Result<_, _>>()?;
        let mut levels = union(lists, work, control)?;
        let within = levels.partition_point(|&level| level <= upper);
        levels.truncate(within + 1);

        let mut ranks = vec![0; clients.len() * sites.len()];
        let parts = blocks.into_iter().zip(ranks.chunks_mut(height * sites.len()));
        control.map(parts, work, |(costs, ranks)| {
            if !control.stopped() {
                for (rank, cost) in ranks.iter_mut().zip(costs) {
                    let search = || levels.partition_point(|&level| level < cost);
                    *rank = if cost > upper { within } else { search() } as u32;
                }
            }
        });
        control.check()?;
        let mut columns = vec![NO_COLUMN; problem.num_sites()];
        for (column, &site) in (0..).zip(&sites) {
            columns[site as usize] = column;
        }
        Ok(Self { capped: levels.len() > within, levels, clients, sites, ranks, columns })
    }

    /// The paper's K, which is the last rank.
    pub fn top(&self) -> u32 {
        self.levels.len() as u32 - 1
    }

    /// The ranks of one row.
    pub fn row(&self, row: usize) -> &[u32] {
        &self.ranks[row * self.sites.len()..][..self.sites.len()]
    }

    /// The ranks of each row.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.ranks.chunks(self.sites.len())
    }

    /// A column that is at least as good as the problem's `site`, if that is usable.
    pub fn column(&self, site: u32) -> Option<u32> {
        self.columns.get(site as usize).copied().filter(|&column| column != NO_COLUMN)
    }

    /// Raises what lies below `lower` to the next level, and merges what lies above `upper`.
    ///
    /// The map is monotone, so it commutes with min and max: the radius of any centers is clamped
    /// in the same way, and an optimum between the bounds stays where it is.
    pub fn clamp(&self, lower: f64, upper: f64) -> Self {
        let exact = &self.levels[..self.levels.len() - usize::from(self.capped)];
        let within = exact.partition_point(|&level| level <= upper);
        let below = exact[..within].partition_point(|&level| level < lower);
        let first = below.min(within.saturating_sub(1));
        let last = within.min(self.levels.len() - 1);
        let mut levels = self.levels[first..=last].to_vec();
        if first < below {
            // No level lies between the bounds.
            levels[0] = lower;
        }
        let (first, last) = (first as u32, last as u32);
        Self {
            levels,
            capped: within < self.levels.len(),
            clients: self.clients.clone(),
            sites: self.sites.clone(),
            ranks: self.ranks.iter().map(|&rank| rank.max(first).min(last) - first).collect(),
            columns: self.columns.clone(),
        }
    }

    /// Keeps the sorted `rows` and `columns`. `heirs` names a kept column for every column.
    pub(super) fn restrict(&self, rows: &[u32], columns: &[u32], heirs: &[u32]) -> Self {
        let mut ranks = Vec::with_capacity(rows.len() * columns.len());
        for &row in rows {
            let row = self.row(row as usize);
            ranks.extend(columns.iter().map(|&column| row[column as usize]));
        }
        let mut occurs = vec![false; self.levels.len()];
        ranks.iter().for_each(|&rank| occurs[rank as usize] = true);
        let (mut levels, mut renamed) = (Vec::new(), Vec::new());
        for (&level, &occurs) in self.levels.iter().zip(&occurs) {
            renamed.push(levels.len() as u32);
            levels.extend(occurs.then_some(level));
        }
        if levels.len() < self.levels.len() {
            ranks.iter_mut().for_each(|rank| *rank = renamed[*rank as usize]);
        }
        let moved = |&old: &u32| match old {
            NO_COLUMN => NO_COLUMN,
            _ => columns.partition_point(|&kept| kept < heirs[old as usize]) as u32,
        };
        Self {
            levels,
            capped: self.capped && occurs[self.top() as usize],
            clients: rows.iter().map(|&row| self.clients[row as usize]).collect(),
            sites: columns.iter().map(|&column| self.sites[column as usize]).collect(),
            ranks,
            columns: self.columns.iter().map(moved).collect(),
        }
    }
}

/// The distinct costs up to `upper`, and the least above it, in order.
fn distinct(costs: &[f64], upper: f64) -> Vec<f64> {
    // Remembering recent values spares the sort nearly all of its work on integer data.
    let mut recent = [f64::NAN; 1024];
    let (mut values, mut beyond) = (Vec::new(), None);
    for &cost in costs {
        let slot = &mut recent[(cost.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 54) as usize];
        if std::mem::replace(slot, cost) == cost {
            continue;
        }
        if cost <= upper {
            values.push(cost);
        } else if beyond.is_none_or(|least| cost < least) {
            beyond = Some(cost);
        }
    }
    values.extend(beyond);
    values.sort_unstable_by_key(|value| value.to_bits());
    values.dedup();
    values
}

/// Merges sorted lists in pairs, so that the work can be shared and stopped.
fn union(mut lists: Vec<Vec<f64>>, work: usize, control: &Control) -> Result<Vec<f64>, Stopped> {
    while lists.len() > 1 {
        let merged = control.map(lists.chunks(2), work, |pair| {
            control.check()?;
            let mut values = pair.concat();
            // The stable sort finds the two runs and merges them in linear time.
            values.sort_by_key(|value| value.to_bits());
            values.dedup();
            Ok(values)
        });
        lists = merged.into_iter().collect::<Result<_, _>>()?;
    }
    Ok(lists.pop().unwrap_or_default())
}
