//! Assignments to given sites, without a table of all pairs. An assignment is each client's site.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Capacities, UNASSIGNED};
use crate::base::control::{Control, Stopped};
use crate::distances::NO_CENTER;
use crate::model::problem::Problem;

/// The passes in which clients may also trade places to shorten their trips.
const TRADING_PASSES: usize = 8;
/// The most members of a nearer site that a client asks to trade in one pass.
const TRADING_PARTNERS: usize = 32;

/// Each client's plain distance to its site, and infinity without one.
pub fn distances(problem: &Problem, assignment: &[u32], control: &Control) -> Vec<f64> {
    let site = |&client: &u32| assignment[client as usize];
    let mut clients: Vec<u32> = (0..assignment.len() as u32).collect();
    clients.retain(|client| site(client) != UNASSIGNED);
    clients.sort_by_key(site);
    let mut distances = vec![f64::INFINITY; assignment.len()];
    for members in clients.chunk_by(|a, b| site(a) == site(b)) {
        let trips = problem.distances().nearest(Some(members), &[site(&members[0])], control);
        for (&client, trip) in members.iter().zip(trips) {
            distances[client as usize] = trip.distance;
        }
    }
    control.count(40 * assignment.len());
    distances
}

/// The clients that have none of `sites` both within the finite `radius` and large enough.
pub fn misfits(
    problem: &Problem,
    capacities: &Capacities,
    sites: &[u32],
    radius: f64,
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    let mut capacity = vec![-1; problem.num_sites()];
    sites.iter().for_each(|&site| capacity[site as usize] = capacities.capacity[site as usize]);
    let largest = capacity.iter().copied().max().unwrap_or(-1);
    let fitting = capacities.demand.iter().copied().filter(|&demand| demand <= largest);
    let enough = fitting.max().unwrap_or(largest);
    let large: Vec<u32> =
        sites.iter().copied().filter(|&s| capacity[s as usize] >= enough).collect();
    let service = problem.service(radius);
    let mut misfits = Vec::new();
    for (client, trip) in (0..).zip(problem.distances().nearest(None, &large, control)) {
        let demand = capacities.demand[client as usize];
        let mut fits = demand <= largest && service.serves(client, trip.distance);
        if !fits && demand <= largest && large.len() < sites.len() {
            control.check()?;
            service.sites(client, control, |site, _| fits |= demand <= capacity[site as usize]);
        }
        if !fits {
            misfits.push(client);
        }
    }
    Ok(misfits)
}

/// Sends clients, the largest first, to the nearest of `sites` with room. Some may be left.
///
/// It finishes even after the deadline, but then without regard to distance.
pub fn greedy(
    problem: &Problem,
    capacities: &Capacities,
    sites: &[u32],
    control: &Control,
) -> Vec<u32> {
    let demand = |client: u32| capacities.demand[client as usize];
    let mut order: Vec<u32> = (0..problem.num_clients() as u32).collect();
    order.sort_by_key(|&client| Reverse(demand(client)));
    let mut assignment = vec![UNASSIGNED; order.len()];
    let mut room = capacities.capacity.clone();
    let (mut waiting, mut roomy) = (order.clone(), sites.to_vec());
    while !roomy.is_empty() && !waiting.is_empty() {
        let mut trips = problem.distances().nearest(Some(&waiting), &roomy, control).into_iter();
        waiting.retain(|&client| {
            let slot = trips.next().map_or(NO_CENTER, |trip| trip.slot);
            let Some(&site) = roomy.get(slot as usize) else { return false };
            let fits = demand(client) <= room[site as usize];
            if fits {
                room[site as usize] -= demand(client);
                assignment[client as usize] = site;
            }
            !fits
        });
        // The first to wait has been turned away by one of them, so the rounds end.
        let largest = waiting.first().map_or(0, |&client| demand(client));
        roomy.retain(|&site| room[site as usize] >= largest && !control.stopped());
    }
    if assignment.contains(&UNASSIGNED) {
        let mut packed = assignment.clone();
        if best_fit(capacities, sites, &order, &mut packed) || {
            packed.fill(UNASSIGNED);
            best_fit(capacities, sites, &order, &mut packed)
        } {
            return packed;
        }
    }
    assignment
}

/// Puts each client that has no site into the fullest with room. False if one is left.
fn best_fit(capacities: &Capacities, sites: &[u32], order: &[u32], assignment: &mut [u32]) -> bool {
    let room = capacities.room(assignment);
    let mut rooms: BTreeSet<(i128, u32)> = sites.iter().map(|&s| (room[s as usize], s)).collect();
    for &client in order {
        if assignment[client as usize] == UNASSIGNED {
            let demand = capacities.demand[client as usize];
            let Some(&(room, site)) = rooms.range((demand, 0)..).next() else { return false };
            rooms.remove(&(room, site));
            rooms.insert((room - demand, site));
            assignment[client as usize] = site;
        }
    }
    true
}

/// Moves each of `centers`, with its clients, to the site that serves them best, if that is closed
/// and large enough.
pub fn recenter(
    problem: &Problem,
    capacities: &Capacities,
    centers: &mut [u32],
    assignment: &mut [u32],
    control: &Control,
) {
    let mut members = vec![Vec::new(); problem.num_sites()];
    for (client, &site) in (0u32..).zip(&*assignment).filter(|(_, site)| **site != UNASSIGNED) {
        members[site as usize].push(client);
    }
    for slot in 0..centers.len() {
        let members = &members[centers[slot] as usize];
        if members.is_empty() || control.stopped() {
            continue;
        }
        // Only the farthest members matter, so they are added until the best site has no worse.
        let farthest = |site: u32| {
            let trips = problem.distances().nearest(Some(members), &[site], control);
            let costs =
                members.iter().zip(trips).map(|(&c, trip)| (problem.cost(c, trip.distance), c));
            costs.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a member")
        };
        let load: i128 = members.iter().map(|&client| capacities.demand[client as usize]).sum();
        let (mut limit, first) = farthest(centers[slot]);
        let mut group = vec![first];
        while let Some((site, least)) = problem.best_site(&group, limit, control) {
            let (cost, client) = farthest(site);
            if cost < limit
                && load <= capacities.capacity[site as usize]
                && !centers.contains(&site)
            {
                (centers[slot], limit) = (site, cost);
            }
            if cost <= least || group.contains(&client) {
                break;
            }
            group.push(client);
        }
        members.iter().for_each(|&client| assignment[client as usize] = centers[slot]);
    }
}

/// Moves clients to nearer `sites` until none has room, and lets pairs trade places where that
/// shortens their trips in sum. No cost comes to exceed the finite `radius`, which all are within.
pub fn shorten(
    problem: &Problem,
    capacities: &Capacities,
    sites: &[u32],
    radius: f64,
    assignment: &mut [u32],
    control: &Control,
) -> Result<(), Stopped> {
    let clients: Vec<u32> = (0..assignment.len() as u32).collect();
    let columns = problem.coverage(&clients, sites, radius, control)?;
    let columns = columns.transpose_in_parallel(&clients, control)?;
    let mut choices: Vec<Vec<(f64, u32)>> = vec![Vec::new(); clients.len()];
    for (column, &site) in sites.iter().enumerate() {
        control.check()?;
        let members: Vec<u32> = columns.members(column).collect();
        let trips = problem.distances().nearest(Some(&members), &[site], control);
        for (client, trip) in members.into_iter().zip(trips) {
            choices[client as usize].push((trip.distance, site));
        }
    }
    let num_pairs: usize = choices.iter().map(Vec::len).sum();
    control.count(60 * num_pairs);
    choices.iter_mut().for_each(|choices| choices.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let distance = |client: usize, site: u32| {
        let choice = choices[client].iter().find(|choice| choice.1 == site);
        choice.map_or(f64::INFINITY, |choice| choice.0)
    };
    let (demand, mut room) = (&capacities.demand, capacities.room(assignment));
    let mut members = vec![Vec::new(); problem.num_sites()];
    let mut rng = fastrand::Rng::with_seed(0);
    for pass in 0.. {
        members.iter_mut().for_each(Vec::clear);
        for (client, &site) in assignment.iter().enumerate().filter(|_| pass < TRADING_PASSES) {
            members[site as usize].push(client);
        }
        let mut has_moved = false;
        control.count(20 * num_pairs);
        for client in 0..assignment.len() {
            if client % 256 == 0 {
                control.check()?;
            }
            let home = assignment[client];
            let own = distance(client, home);
            for &(nearer, site) in choices[client].iter().take_while(|choice| choice.0 < own) {
                let mut moved = demand[client];
                if moved > room[site as usize] {
                    let others = &members[site as usize];
                    let (tail, head) = others.split_at(rng.usize(..=others.len()));
                    let suits = |&&other: &&usize| {
                        let net = moved - demand[other];
                        assignment[other] == site
                            && (-room[home as usize]..=room[site as usize]).contains(&net)
                            && distance(other, home) - distance(other, site) < own - nearer
                    };
                    let mut partners = head.iter().chain(tail).take(TRADING_PARTNERS);
                    let Some(&other) = partners.find(suits) else { continue };
                    assignment[other] = home;
                    moved -= demand[other];
                }
                room[site as usize] -= moved;
                room[home as usize] += moved;
                (assignment[client], has_moved) = (site, true);
                break;
            }
        }
        if !has_moved {
            break;
        }
    }
    Ok(())
}
