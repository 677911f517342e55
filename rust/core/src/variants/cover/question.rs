//! The reduced cover matrix of some clients at one radius.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::multicover::{self, Reduced};
use crate::base::control::{Control, Stopped};
use crate::covering::CoverMatrix;
use crate::covering::dominance::{FEWEST_ORDERED, maximal_rows, minimal_rows};
use crate::distances::{Coverage, Trip};
use crate::model::problem::Problem;
use crate::stored::{self, frames};

/// Beyond this many rows, a pass that drops few is the last: the next would cost as much again.
const FEW_ROWS: usize = 128;
/// The steps that a row adds to a pass over a matrix, where an entry adds one.
const ROW_WORK: usize = 50;

/// Has a cover of p columns exactly when p usable sites serve all the given clients within the
/// radius.
///
/// Every usable site's rows lie within some column's. A site dropped in favour of another stays
/// dominated when rows are dropped later, and dominance is transitive. With backup or quotas,
/// [`multicover`] builds it instead.
pub struct Question {
    /// Included in the cover.
    pub radius: f64,
    /// How many clients it was asked about.
    pub num_asked: usize,
    /// The client of each row. Quotas come last, numbered on from the last client.
    pub clients: Vec<u32>,
    /// The site of each column.
    pub sites: Vec<u32>,
    /// Free of dominated rows and columns if it is small.
    pub matrix: Arc<CoverMatrix>,
    /// The elementary steps that building it took.
    pub work: u64,
}

impl Question {
    /// Builds the matrix, and drops dominated sites and clients in turn.
    pub fn new(
        problem: &Problem,
        clients: &[u32],
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let before = control.work();
        let (unserved, sites, matrix) = if let Some(needs) = problem.needs() {
            let sites = multicover::useful_sites(problem, needs, clients, radius, control)?;
            multicover::build(problem, needs, clients, sites, radius, control)?
        } else if let Some((unserved, sites)) =
            problem.scattered_coverage(clients, radius, control)?
        {
            let (matrix, sites) = CoverMatrix::from_sites(&sites, problem.num_sites(), control);
            (unserved, sites, Arc::new(matrix))
        } else {
            let (unserved, coverage) = problem.maximal_coverage(clients, radius, control)?;
            reduce(unserved, coverage, usize::MAX, control)?
        };
        let (num_asked, work) = (clients.len(), control.work() - before);
        Ok(Self { radius, num_asked, clients: unserved, sites, matrix, work })
    }

    /// The same with only the ascending usable `sites` for columns. Only a cover of it counts,
    /// so it must never reach a prover.
    pub(super) fn among(
        problem: &Problem,
        clients: &[u32],
        sites: Vec<u32>,
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let before = control.work();
        let (unserved, sites, matrix) = if let Some(needs) = problem.needs() {
            multicover::build(problem, needs, clients, sites, radius, control)?
        } else {
            let unserved = problem.unserved(clients, radius);
            let rows = problem.coverage(&unserved, &sites, radius, control)?;
            reduce(unserved, Coverage::of_rows(&rows, sites, control)?, 1, control)?
        };
        let (num_asked, work) = (clients.len(), control.work() - before);
        Ok(Self { radius, num_asked, clients: unserved, sites, matrix, work })
    }

    /// The clients of its first rows, which are all but the quotas'.
    pub fn clients_of(&self, problem: &Problem) -> &[u32] {
        let is_client = |&name: &u32| (name as usize) < problem.num_clients();
        &self.clients[..self.clients.partition_point(is_client)]
    }

    /// For each of `count` centers, the column that covers most of the rows whose `trips` go to it.
    pub(super) fn columns_like(&self, trips: &[Trip], count: usize, control: &Control) -> Vec<u32> {
        let matrix = &self.matrix;
        let mut groups = vec![Vec::new(); count];
        for (row, trip) in trips.iter().enumerate() {
            if let Some(group) = groups.get_mut(trip.slot as usize) {
                // Keeping a covered row comes before gaining any other.
                group.push((row, if trip.distance <= self.radius { 1u64 << 20 } else { 1 }));
            }
        }
        control.count(4 * matrix.size());
        let mut scores = vec![0; matrix.columns.len()];
        let mut start = Vec::new();
        for group in groups.iter().filter(|group| !group.is_empty()) {
            let mut best = (0, 0);
            for &(row, score) in group {
                for &column in &matrix.rows[row] {
                    scores[column as usize] += score;
                    best = best.max((scores[column as usize], column));
                }
            }
            for &(row, _) in group {
                matrix.rows[row].iter().for_each(|&column| scores[column as usize] = 0);
            }
            start.push(best.1);
        }
        start
    }

    /// The steps of one pass over the matrix.
    pub(super) fn pass_work(&self) -> f64 {
        (self.matrix.size() + ROW_WORK * self.clients.len()) as f64
    }

    /// The sites of the given columns.
    pub fn sites_of(&self, columns: &[u32]) -> Vec<u32> {
        columns.iter().map(|&column| self.sites[column as usize]).collect()
    }

    /// Writes what [`Self::load`] reads.
    pub fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        let &Self { radius, num_asked, work, .. } = self;
        let (clients, sites) = (self.clients.clone(), self.sites.clone());
        let matrix = self.matrix.to_stored();
        frames::write(out, &stored::Question { radius, num_asked, clients, sites, matrix, work })
    }

    /// Reads what [`Self::save`] wrote.
    pub fn load(input: &mut dyn Read) -> io::Result<Self> {
        let stored::Question { radius, num_asked, clients, sites, matrix, work } =
            frames::read(input)?;
        let matrix = Arc::new(CoverMatrix::from_stored(matrix));
        Ok(Self { radius, num_asked, clients, sites, matrix, work })
    }
}

/// What is left after at most that many `passes`.
fn reduce(
    mut clients: Vec<u32>,
    Coverage { mut sites, balls: mut columns }: Coverage,
    mut passes: usize,
    control: &Control,
) -> Result<Reduced, Stopped> {
    let keep = |names: &[u32], kept: &[u32]| kept.iter().map(|&at| names[at as usize]).collect();
    let rows = loop {
        let mut kept = maximal_rows(&columns, control)?;
        if kept.len() > FEWEST_ORDERED {
            // Columns that share rows then share words, which shortens the transposed rows.
            kept.sort_by_cached_key(|&column| columns.members(column as usize).next());
        }
        sites = keep(&sites, &kept);
        let rows = columns.transpose_in_parallel(&kept, control)?;
        let kept = minimal_rows(&rows, control)?;
        columns = rows.transpose_in_parallel(&kept, control)?;
        let dropped = clients.len() - kept.len();
        clients = keep(&clients, &kept);
        if dropped == 0 {
            break rows;
        }
        passes -= 1;
        if passes == 0 || (clients.len() > FEW_ROWS && dropped < clients.len() / 8) {
            break rows.select(&kept);
        }
    };
    Ok((clients, sites, Arc::new(CoverMatrix::from_bits(&rows, &columns, control)?)))
}
