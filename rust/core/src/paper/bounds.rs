//! The bounds of Elloumi, Labbé and Pochet (2004), as ranks.

use std::cmp::Reverse;

use super::ranked::Ranked;
use crate::base::control::{Control, Stopped};

/// The radius with every site open. Closing sites never shortens a trip.
pub fn lb0(ranked: &Ranked) -> u32 {
    ranked.rows().filter_map(|row| row.iter().copied().min()).max().unwrap_or(0)
}

/// The radius of the best single site.
pub fn ub0(ranked: &Ranked) -> u32 {
    let mut worst = vec![0; ranked.sites.len()];
    for row in ranked.rows() {
        worsen(&mut worst, row, u32::MAX);
    }
    worst.into_iter().min().unwrap_or(0)
}

/// The `(M - p)`-th least of the radii with just one site closed.
///
/// At least `M - p` sites close, and the radius is no less than with any one of them closed alone.
pub fn lb1(ranked: &Ranked, p: usize) -> u32 {
    let mut without = vec![lb0(ranked); ranked.sites.len()];
    if p >= without.len() {
        return without[0];
    }
    for row in ranked.rows() {
        let (mut nearest, mut first, mut second) = (0, u32::MAX, u32::MAX);
        for (column, &rank) in row.iter().enumerate() {
            if rank < first {
                (nearest, first, second) = (column, rank, first);
            } else if rank < second {
                second = rank;
            }
        }
        without[nearest] = without[nearest].max(second);
    }
    let closed = without.len() - p;
    *without.select_nth_unstable(closed - 1).1
}

/// Opens, `p` times, the first site that gives the least radius. Returns the radius and the sites.
pub fn ub1(ranked: &Ranked, p: usize, control: &Control) -> Result<(u32, Vec<u32>), Stopped> {
    let mut trips: Vec<(u32, usize)> =
        (0..ranked.clients.len()).map(|row| (ranked.top(), row)).collect();
    let mut open = Vec::new();
    while open.len() < p.min(ranked.sites.len()) {
        let mut radii = vec![0; ranked.sites.len()];
        open.iter().for_each(|&column| radii[column] = u32::MAX);
        let mut least = 0;
        for &(trip, row) in &trips {
            // The longest trips come first, and the rest can raise no site's radius.
            if trip <= least {
                break;
            }
            control.check()?;
            least = worsen(&mut radii, ranked.row(row), trip);
        }
        let best = radii.iter().position(|&radius| radius == least).expect("a closed site");
        open.push(best);
        trips.iter_mut().for_each(|(trip, row)| *trip = ranked.row(*row)[best].min(*trip));
        trips.sort_by_key(|&(trip, _)| Reverse(trip));
    }
    Ok((trips[0].0, open.into_iter().map(|column| ranked.sites[column]).collect()))
}

vectorised! {
    /// Counts one more client, whose trip is `trip` at worst, in each site's radius. Returns the least.
    fn worsen(radii: &mut [u32], row: &[u32], trip: u32) -> u32 {
        let mut least = u32::MAX;
        for (radius, &rank) in radii.iter_mut().zip(row) {
            *radius = rank.min(trip).max(*radius);
            least = least.min(*radius);
        }
        least
    }
}
