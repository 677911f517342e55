//! With backup or quotas: from a solution to the start of a search, and from a cover to a better
//! solution.

use super::Question;
use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::Trip;
use crate::model::needs::Needs;
use crate::model::problem::Problem;

/// For each center its own column, or else a distinct one that shares most of its rows.
pub fn columns_like(
    problem: &Problem,
    needs: &Needs,
    question: &Question,
    centers: &[u32],
    control: &Control,
) -> Option<Vec<u32>> {
    let (matrix, mut lost) = (&question.matrix, BitSet::of(problem.num_sites(), centers));
    let own = (0u32..).zip(&question.sites).filter(|&(_, &site)| lost.contains(site));
    let mut start: Vec<u32> = own.map(|(column, _)| column).collect();
    start.iter().for_each(|&column| lost.remove(question.sites[column as usize]));
    let lost: Vec<u32> = lost.iter().collect();
    if lost.is_empty() {
        return Some(start);
    }
    let clients = question.clients_of(problem);
    let served = problem.coverage(clients, &lost, question.radius, control).ok()?.transpose();
    let mut taken = BitSet::of(matrix.columns.len(), &start);
    let mut scores = vec![0u32; matrix.columns.len()];
    for (at, &center) in lost.iter().enumerate() {
        let quota = |row: usize| question.clients[row] as usize - problem.num_clients();
        let quotas = clients.len()..question.clients.len();
        let quotas = quotas.filter(|&row| needs.quotas[quota(row)].has(center));
        let rows: Vec<usize> = served.members(at).map(|row| row as usize).chain(quotas).collect();
        let columns = || rows.iter().flat_map(|&row| &matrix.rows[row]).copied();
        let mut best = None;
        for column in columns().filter(|&column| !taken.contains(column)) {
            scores[column as usize] += 1;
            best = best.max(Some((scores[column as usize], column)));
        }
        columns().for_each(|column| scores[column as usize] = 0);
        control.count(4 * rows.iter().map(|&row| matrix.rows[row].len()).sum::<usize>());
        start.extend(best.map(|best| best.1).filter(|&column| taken.insert(column)));
    }
    Some(start)
}

/// Moves each center to the closed site that best suits the witnesses that need it.
///
/// The witnesses' radius does not rise, and no quota loses a site that it needs.
pub fn recenter(
    problem: &Problem,
    needs: &Needs,
    witnesses: &[u32],
    centers: &mut [u32],
    control: &Control,
) {
    let mut open = problem.open(centers);
    let trips = problem.several_trips(needs, Some(witnesses), centers, control);
    let rows = || witnesses.iter().copied().zip(trips.chunks(1 + needs.most_backup() as usize));
    let cost = |(client, trips): (u32, &[Trip])| {
        trips[needs.backup_among(client, &open) as usize].distance
    };
    let radius = rows().map(cost).fold(0.0, f64::max);

    let mut groups = vec![(Vec::new(), 0.0); centers.len()];
    let mut exempting = BitSet::empty(problem.num_sites());
    for (client, trips) in rows() {
        let mut trips = &trips[..=needs.backup(client) as usize];
        let lacks_backup = trips[trips.len() - 1].distance > radius;
        if let Some(site) = needs.own_site(client).filter(|_| lacks_backup) {
            exempting.insert(site);
            trips = &trips[..1];
        }
        for trip in trips {
            if let Some((group, worst)) = groups.get_mut(trip.slot as usize) {
                group.push(client);
                *worst = trip.distance.max(*worst);
            }
        }
    }

    let mut closed = problem.usable().clone();
    centers.iter().for_each(|&site| closed.remove(site));
    for (center, (group, worst)) in centers.iter_mut().zip(groups) {
        if worst == 0.0 || exempting.contains(*center) || control.stopped() {
            continue;
        }
        let mut allowed = closed.clone();
        for quota in needs.quotas.iter().filter(|q| q.has(*center) && q.lack(&open) >= 0) {
            allowed.intersect(&BitSet::of(problem.num_sites(), &quota.sites));
            control.count(4 * quota.sites.len());
        }
        if let Some((site, _)) = problem.best_site_among(&group, &allowed, worst, control) {
            closed.remove(site);
            open.insert(site);
            closed.insert(*center);
            open.remove(*center);
            *center = site;
        }
    }
    centers.sort_unstable();
}
