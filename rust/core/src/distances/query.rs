//! The arguments and the answers of queries about distances.

use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};

/// The slot of a client that reaches no center.
pub const NO_CENTER: u32 = u32::MAX;

/// The sites at most `radius` from `client`. The radius is finite.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    /// The client at the middle.
    pub client: u32,
    /// Included in the ball.
    pub radius: f64,
}

/// A client's nearest center.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    /// The center's position in the list of centers, or [`NO_CENTER`]. Ties go to the first.
    pub slot: u32,
    /// Infinite when there is no route.
    pub distance: f64,
}

impl Trip {
    /// No center is reachable.
    pub const NONE: Self = Self { slot: NO_CENTER, distance: f64::INFINITY };
}

/// The farthest client of one center, or a client that reaches none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Farthest {
    /// The client.
    pub client: u32,
    /// The distance to its nearest center.
    pub distance: f64,
}

/// Sites, each with the balls that hold it.
pub struct Coverage {
    /// One site for each row of `balls`.
    pub sites: Vec<u32>,
    /// Positions in the list of balls.
    pub balls: BitRows,
}

impl Coverage {
    /// No sites yet.
    pub fn new(num_balls: usize) -> Self {
        Self { sites: Vec::new(), balls: BitRows::new(num_balls) }
    }

    /// From each ball's positions in `sites`.
    pub fn of_rows(rows: &BitRows, sites: Vec<u32>, control: &Control) -> Result<Self, Stopped> {
        let all: Vec<u32> = (0..rows.len() as u32).collect();
        Ok(Self { sites, balls: rows.transpose_in_parallel(&all, control)? })
    }

    pub(super) fn join(
        num_balls: usize,
        parts: Vec<Result<Self, Stopped>>,
    ) -> Result<Self, Stopped> {
        let mut whole = Self::new(num_balls);
        for part in parts {
            let part = part?;
            whole.sites.extend(part.sites);
            whole.balls.append(&part.balls);
        }
        Ok(whole)
    }
}

/// For each group of balls, the sites that any of them holds.
pub struct Unions {
    /// The site of each column.
    pub sites: Vec<u32>,
    /// One row for each group.
    pub rows: BitRows,
}

/// Centers to move, beside others that stay.
#[derive(Clone, Copy)]
pub struct Relocation<'a> {
    /// At least one.
    pub centers: &'a [u32],
    /// They serve clients too.
    pub fixed: &'a [u32],
    /// Where centers may go.
    pub usable: &'a BitSet,
    /// How often the centers have been relocated. Later moves are finer.
    pub earlier: usize,
}

/// Each center's farthest client, if it serves any, and then one client that reaches no center.
pub fn farthest_clients(trips: &[Trip], num_centers: usize) -> Vec<Option<Farthest>> {
    let mut worst: Vec<Option<Farthest>> = vec![None; num_centers + 1];
    for (client, &Trip { slot, distance }) in (0u32..).zip(trips) {
        let worst = &mut worst[num_centers.min(slot as usize)];
        if worst.is_none_or(|worst| distance > worst.distance) {
            *worst = Some(Farthest { client, distance });
        }
    }
    worst
}
