//! The rows of clients and quotas at one radius.

use super::reduction::{MOST_LAYERS, Reduced, Row, needed_rows, reduce};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::covering::CoverMatrix;
use crate::model::needs::Needs;
use crate::model::problem::Problem;

/// With backup, up to this many sites are compared without the help of the geometry.
const FEW_SITES: usize = 2000;

/// The usable sites, ascending, less some that the geometry shows to be of no use to `clients`.
///
/// Each layer holds a substitute for every site that is left, so a site that is in no layer has as
/// many as any client needs. Sites that count for more than coverage are set aside and kept.
pub fn useful_sites(
    problem: &Problem,
    needs: &Needs,
    clients: &[u32],
    radius: f64,
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    let layers = 1 + clients.iter().map(|&client| needs.backup(client)).max().unwrap_or(0);
    let mut rest = problem.usable().clone();
    if problem.num_sites() <= FEW_SITES || layers > MOST_LAYERS {
        return Ok(rest.iter().collect());
    }
    clients.iter().filter_map(|&client| needs.own_site(client)).for_each(|site| rest.remove(site));
    needs.quotas.iter().flat_map(|quota| &quota.sites).for_each(|&site| rest.remove(site));
    for _ in 0..layers {
        if rest.count() > 0 {
            let layer = problem.maximal_coverage_among(clients, &rest, radius, control)?;
            layer.sites.iter().for_each(|&site| rest.remove(site));
        }
    }
    Ok(problem.usable().iter().filter(|&site| !rest.contains(site)).collect())
}

/// The reduced matrix of `clients` and all quotas, among the ascending usable `sites`.
pub fn build(
    problem: &Problem,
    needs: &Needs,
    clients: &[u32],
    sites: Vec<u32>,
    radius: f64,
    control: &Control,
) -> Result<Reduced, Stopped> {
    let (rows, bits) = rows(problem, needs, clients, &sites, radius, control)?;
    reduce(rows, sites, bits, control)
}

/// The same matrix with a column for each of `sites`, dominated or not.
pub fn build_whole(
    problem: &Problem,
    needs: &Needs,
    clients: &[u32],
    sites: &[u32],
    radius: f64,
    control: &Control,
) -> Result<CoverMatrix, Stopped> {
    let (rows, bits) = rows(problem, needs, clients, sites, radius, control)?;
    let kept = needed_rows(&rows, &bits, control)?;
    let columns = bits.transpose_in_parallel(&kept, control)?;
    let rows = || kept.iter().map(|&row| rows[row as usize]);
    let column_of = |site| sites.partition_point(|&other| other < site) as u32;
    let own = |row: Row| row.own.map(|(site, coefficient)| (column_of(site), coefficient));
    Ok(CoverMatrix::from_bits(&bits.select(&kept), &columns, control)?
        .with_needs(rows().map(|row| row.need).collect(), &rows().map(own).collect::<Vec<_>>()))
}

/// A client needs one site more than its backup. Its own site counts for all of its backups, and
/// for one more if it is within the radius. What the fixed sites give is taken off.
fn rows(
    problem: &Problem,
    needs: &Needs,
    clients: &[u32],
    sites: &[u32],
    radius: f64,
    control: &Control,
) -> Result<(Vec<Row>, BitRows), Stopped> {
    let fixed = BitSet::of(problem.num_sites(), problem.fixed());
    let given = match problem.fixed() {
        [] => vec![0; clients.len()],
        fixed => problem.coverage(clients, fixed, radius, control)?.counts(),
    };
    let row = |(&client, given): (&u32, u32)| {
        let need = (1 + needs.backup_among(client, &fixed)).saturating_sub(given);
        (need > 0).then_some(Row { name: client, need, own: None })
    };
    let mut rows: Vec<Row> = clients.iter().zip(given).filter_map(row).collect();
    let unserved: Vec<u32> = rows.iter().map(|row| row.name).collect();
    let within = problem.coverage(&unserved, sites, radius, control)?;

    let column_of = |site: u32| sites.binary_search(&site).ok().map(|column| column as u32);
    let mut bits = BitRows::new(sites.len());
    for (at, row) in rows.iter_mut().enumerate() {
        let Some(own) = needs.own_site(row.name).and_then(column_of) else {
            bits.push_row(within.row(at));
            continue;
        };
        let is_within = within.contains(at, own);
        if is_within {
            bits.push_row(within.row(at));
        } else {
            let side = |is_before| within.members(at).filter(move |&c| (c < own) == is_before);
            bits.push_sorted(side(true).chain([own]).chain(side(false)));
        }
        // No site need count for more than the row needs.
        let coefficient = (needs.backup(row.name) + u32::from(is_within)).min(row.need);
        row.own = (coefficient > 1).then_some((sites[own as usize], coefficient));
    }
    for (name, quota) in (problem.num_clients() as u32..).zip(&needs.quotas) {
        if let Ok(need @ 1..) = u32::try_from(quota.lack(&fixed)) {
            rows.push(Row { name, need, own: None });
            bits.push_sorted(quota.sites.iter().filter_map(|&site| column_of(site)));
            control.count(20 * quota.sites.len());
        }
    }
    Ok((rows, bits))
}
