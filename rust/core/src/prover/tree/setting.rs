//! What a tree is asked: a full cover, or a partial one as a full cover with costs.
//!
//! There the sites are followed by a slack column for each row, which leaves that row out at a
//! penalty. A last row needs p sites: opening more than an answer does loses nothing. A site costs
//! more than all the penalties of an answer together, so a budget of p sites and that much keeps
//! every answer and admits no further site. Penalties are rounded down, so demand has the last word
//! on a cover.

use std::sync::Arc;

use crate::covering::CoverMatrix;
use crate::prover::bound::SCALE;
use crate::stored;

/// What a site costs. The last row's dual takes back what a site is not worth in the LP.
pub const SITE_COST: u32 = 64 * SCALE as u32;

/// What a tree is asked: is there a cover of at most `budget` columns?
pub(crate) struct Setting {
    pub matrix: Arc<CoverMatrix>,
    pub budget: usize,
    pub slack: Option<Slack>,
    /// What the proof calls each column, unless that is its position.
    pub names: Option<Vec<u32>>,
}

impl Setting {
    pub(super) fn to_stored(&self) -> stored::Setting<'_> {
        let slack = self.slack.as_ref().map(|&Slack { ref costs, rate, ref demands, limit }| {
            stored::Slack { costs: costs.to_vec(), rate, demands: demands.clone(), limit }
        });
        let (matrix, names) = (self.matrix.to_stored(), self.names.clone());
        stored::Setting { matrix, budget: self.budget, slack, names }
    }

    pub(super) fn from_stored(setting: stored::Setting) -> Self {
        let stored::Setting { matrix, budget, slack, names } = setting;
        let slack = slack.map(|stored::Slack { costs, rate, demands, limit }| Slack {
            costs: costs.into(),
            rate,
            demands,
            limit,
        });
        Self { matrix: Arc::new(CoverMatrix::from_stored(matrix)), budget, slack, names }
    }
}

/// The slack columns of a partial cover.
pub struct Slack {
    /// Of every column.
    pub costs: Arc<[u32]>,
    /// No answer's penalties sum to more. It is below [`SITE_COST`].
    pub rate: u32,
    /// Of every row but the last.
    pub demands: Vec<u128>,
    /// The most demand that may be left out.
    pub limit: u128,
}

impl Slack {
    pub(super) fn is_site(&self, column: u32) -> bool {
        (column as usize) < self.costs.len() - self.demands.len()
    }

    /// The rows that none of `sites` covers, if their demand is too much.
    pub(super) fn too_much(&self, matrix: &CoverMatrix, sites: &[u32]) -> Option<Vec<u32>> {
        let mut is_lost = vec![true; matrix.rows.len()];
        for &site in sites {
            matrix.columns[site as usize].iter().for_each(|&row| is_lost[row as usize] = false);
        }
        let lost = (0..self.demands.len() as u32).filter(|&row| is_lost[row as usize]);
        let demand: u128 = lost.clone().map(|row| self.demands[row as usize]).sum();
        (demand > self.limit).then(|| lost.collect())
    }
}
