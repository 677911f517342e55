//! Compressed sparse rows, read in place. An absent entry means "no route".

use super::dense::Element;
use super::interface::Distances;
use super::query::{Ball, NO_CENTER, Trip};
use super::scans::{rows_in_parallel, trips_by_rows};
use crate::base::bits::BitRows;
use crate::base::control::{Control, Stopped};

/// Why some arrays are not a table of distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SparseError {
    /// The row starts or the column indices are out of range.
    Malformed,
    /// This client and site have a negative distance.
    Negative(usize, usize),
    /// This client and site have two entries.
    Repeated(usize, usize),
}

/// Hides the index and value types, so that the rest is compiled once.
trait Entries: Send + Sync {
    /// Replaces `found` with the sites in the ball and their distances.
    fn collect(&self, ball: Ball, found: &mut Vec<(u32, f64)>);
    /// `slots` holds each site's slot, or [`NO_CENTER`].
    fn trip(&self, client: u32, slots: &[u32]) -> Trip;
}

struct Typed<'a, I, T> {
    starts: &'a [i64],
    sites: &'a [I],
    values: &'a [T],
    unreachable: Option<T>,
}

impl<I: Copy + Into<i64>, T: Element> Typed<'_, I, T> {
    /// NaN or infinity means "no route".
    #[inline(always)]
    fn row(&self, client: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[client] as usize..self.starts[client + 1] as usize;
        self.sites[entries.clone()].iter().zip(&self.values[entries]).map(|(&site, &value)| {
            let reachable = Some(value) != self.unreachable;
            // Adding zero turns -0.0 into 0.0.
            (site.into() as usize, if reachable { value.widen() + 0.0 } else { f64::INFINITY })
        })
    }

    fn check(&self, num_sites: usize) -> Result<(), SparseError> {
        let stored = 0..=self.sites.len().min(self.values.len()) as i64;
        if !self.starts.is_sorted() || !self.starts.iter().all(|start| stored.contains(start)) {
            return Err(SparseError::Malformed);
        }
        let mut last_client = vec![u32::MAX; num_sites];
        for client in 0..self.starts.len().checked_sub(1).ok_or(SparseError::Malformed)? {
            for (site, distance) in self.row(client) {
                let last = last_client.get_mut(site).ok_or(SparseError::Malformed)?;
                if std::mem::replace(last, client as u32) == client as u32 {
                    return Err(SparseError::Repeated(client, site));
                }
                if distance < 0.0 {
                    return Err(SparseError::Negative(client, site));
                }
            }
        }
        Ok(())
    }
}

impl<I: Copy + Into<i64> + Sync, T: Element> Entries for Typed<'_, I, T> {
    fn collect(&self, ball: Ball, found: &mut Vec<(u32, f64)>) {
        let client = ball.client as usize;
        found.resize((self.starts[client + 1] - self.starts[client]) as usize, (0, 0.0));
        // Always writing and only sometimes advancing avoids a branch that cannot be predicted.
        let mut len = 0;
        for (site, distance) in self.row(client) {
            found[len] = (site as u32, distance);
            len += usize::from(distance <= ball.radius);
        }
        found.truncate(len);
    }

    fn trip(&self, client: u32, slots: &[u32]) -> Trip {
        let mut best = Trip::NONE;
        for (site, distance) in self.row(client as usize) {
            let slot = slots[site];
            if slot != NO_CENTER
                && distance.is_finite()
                && (distance, slot) < (best.distance, best.slot)
            {
                best = Trip { slot, distance };
            }
        }
        best
    }
}

/// Each client's entries, in any order of sites. A stored zero is a distance.
pub struct Sparse<'a> {
    entries: Box<dyn Entries + 'a>,
    shape: (usize, usize),
    mean_row: usize,
}

impl<'a> Sparse<'a> {
    /// Client `i` has the entries `starts[i]..starts[i + 1]` of `sites` and `values`.
    pub fn new<I: Copy + Into<i64> + Sync, T: Element>(
        num_sites: usize,
        starts: &'a [i64],
        sites: &'a [I],
        values: &'a [T],
        unreachable: Option<T>,
    ) -> Result<Self, SparseError> {
        let typed = Typed { starts, sites, values, unreachable };
        typed.check(num_sites)?;
        let (shape, mean_row) = ((starts.len() - 1, num_sites), values.len() / starts.len() + 1);
        Ok(Self { entries: Box::new(typed), shape, mean_row })
    }
}

impl Distances for Sparse<'_> {
    fn num_clients(&self) -> usize {
        self.shape.0
    }

    fn num_sites(&self) -> usize {
        self.shape.1
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        control.count(3 * self.mean_row);
        let mut found = Vec::new();
        self.entries.collect(ball, &mut found);
        found.into_iter().for_each(|(site, distance)| visit(site, distance));
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        let mut slots = vec![NO_CENTER; self.shape.1];
        for (slot, &site) in centers.iter().enumerate().rev() {
            slots[site as usize] = slot as u32;
        }
        let trip = |client| self.entries.trip(client, &slots);
        trips_by_rows(clients, self.shape.0, 2 * self.mean_row, control, trip)
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let mut positions = vec![None; self.shape.1];
        (0u32..).zip(sites).for_each(|(at, &site)| positions[site as usize] = Some(at));
        control.count(self.shape.1 + 10 * balls.len() * self.mean_row);
        rows_in_parallel(sites.len(), balls, 10 * self.mean_row, control, |balls, rows| {
            let (mut found, mut row) = (Vec::new(), Vec::new());
            for &ball in balls {
                self.entries.collect(ball, &mut found);
                row.extend(found.iter().filter_map(|&(site, _)| positions[site as usize]));
                row.sort_unstable();
                rows.push_sorted(row.drain(..));
            }
        })
    }
}
