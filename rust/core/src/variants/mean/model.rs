//! The least mean at one radius as a MILP: Elloumi's p-median model, with covering rows.
//!
//! The columns are `x` for each site, `o` for each client (1 if it is an outlier), and then `z` for
//! a client and one of its distances (1 if its trip is longer than that). The objective is the sum
//! of `demand * (distance - mean)` over the clients served, which is negative exactly for the
//! choices with a smaller mean.

use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::model::service::Service;

/// Beyond this many rows, HiGHS takes minutes over the first LP.
const MOST_ROWS: usize = 40_000;
/// Beyond this many entries, HiGHS takes minutes over the first LP.
const MOST_ENTRIES: usize = 1_000_000;

/// Rows `A v >= lower` in CSR form, and a cost for each column.
#[derive(Default)]
pub struct MeanModel {
    /// Where each row starts, and where the last one ends.
    pub start: Vec<i32>,
    /// The column of each entry.
    pub index: Vec<i32>,
    /// Its coefficient.
    pub value: Vec<f64>,
    /// One for each row.
    pub lower: Vec<f64>,
    /// One for each column.
    pub cost: Vec<f64>,
    /// The objective's constant.
    pub offset: f64,
}

impl MeanModel {
    fn push(&mut self, sites: &[(f64, u32)], sign: f64, others: &[(usize, f64)], lower: f64) {
        let sites = sites.iter().map(|&(_, site)| (site as usize, sign));
        for (column, value) in sites.chain(others.iter().copied()) {
            self.index.push(column as i32);
            self.value.push(value);
        }
        self.start.push(self.index.len() as i32);
        self.lower.push(lower);
    }
}

/// The model, or `None` if it is too large. `most_open` is the number of centers if there are
/// outliers, and otherwise `None`.
///
/// A trip beyond the client's `horizon` is counted short. That keeps the model small and makes it
/// a relaxation, which is exact for the choices that stay within every horizon.
pub fn mean_model(
    service: Service<'_>,
    demand: &[f64],
    (usable, fixed): (&BitSet, &BitSet),
    horizons: &[f64],
    mean: f64,
    most_open: Option<usize>,
    control: &Control,
) -> Result<Option<MeanModel>, Stopped> {
    let num_sites = service.distances.num_sites();
    let cost = vec![0.0; num_sites + demand.len()];
    let mut model = MeanModel { start: vec![0], cost, ..MeanModel::default() };
    let mut near: Vec<(f64, u32)> = Vec::new();
    for (client, (&demand, &horizon)) in (0u32..).zip(demand.iter().zip(horizons)) {
        control.check()?;
        near.clear();
        service.sites(client, control, |site, distance| near.push((distance, site)));
        near.retain(|&(_, site)| usable.contains(site) || fixed.contains(site));
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // A fixed site is open, so no farther site matters.
        if let Some(last) = near.iter().position(|&(_, site)| fixed.contains(site)) {
            near.truncate(last + 1);
        }
        let outlier = num_sites + client as usize;
        model.push(&near, 1.0, &[(outlier, 1.0)], 1.0);
        if demand > 0.0 && !near.is_empty() {
            if let Some(most) = most_open.map(|most| most.min(near.len()) as f64) {
                // A client within the radius is no outlier, though that would lower the mean.
                model.push(&near, -1.0, &[(outlier, -most)], -most);
            }
            model.offset += demand * (near[0].0 - mean);
            model.cost[outlier] = -demand * (near[0].0 - mean);
            let levels: Vec<_> = near.chunk_by(|a, b| a.0 == b.0).collect();
            let (mut before, mut lower) = ((outlier, 1.0), 1.0);
            for step in levels.windows(2).take_while(|step| step[0][0].0 < horizon) {
                let longer = model.cost.len();
                model.cost.push(demand * (step[1][0].0 - step[0][0].0));
                model.push(step[0], 1.0, &[(longer, 1.0), before], lower);
                (before, lower) = ((longer, -1.0), 0.0);
            }
        }
        if model.lower.len() > MOST_ROWS || model.index.len() > MOST_ENTRIES {
            return Ok(None);
        }
    }
    Ok(Some(model))
}
