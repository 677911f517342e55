//! Each part against enumeration, on questions too tight for the bound alone.

use std::sync::Arc;

use super::*;
use crate::base::control::Control;
use crate::base::lists::Lists;

fn random_reach(rng: &mut fastrand::Rng) -> Arc<Reach> {
    let (clients, columns) = (rng.usize(6..12), rng.usize(3..8));
    let (num_fixed, free) = (rng.usize(0..2), rng.usize(2..5));
    let demand: Vec<i128> = (0..clients).map(|_| rng.i128(0..30)).collect();
    let mean = demand.iter().sum::<i128>() / (num_fixed + free).min(columns) as i128;
    let capacity: Vec<i128> = (0..columns).map(|_| mean + rng.i128(0..12)).collect();
    let (mut columns_of, mut clients_of) = (Lists::default(), Lists::default());
    for &demand in &demand {
        let all = 0..columns as u32;
        columns_of.push(all.filter(|&at| rng.f64() < 0.6 && demand <= capacity[at as usize]));
    }
    for column in 0..columns as u32 {
        let all = 0..clients as u32;
        clients_of.push(all.filter(|&client| columns_of[client as usize].contains(&column)));
    }
    let step = rng.i128(1..4);
    let coarse = |amounts: &[i128]| amounts.iter().map(|amount| (amount / step) as i64).collect();
    Arc::new(Reach {
        sites: (0..columns as u32).collect(),
        groups: None,
        num_fixed,
        free: free.min(columns - num_fixed),
        size: coarse(&demand),
        limit: coarse(&capacity),
        columns_of,
        clients_of,
        demand,
        capacity,
    })
}

/// Whether the first clients may go to these columns.
fn is_valid(reach: &Reach, plan: &[u32]) -> bool {
    let (mut room, mut open) = (reach.capacity.clone(), 0u32);
    for (client, &column) in plan.iter().enumerate() {
        room[column as usize] -= reach.demand[client];
        open |= 1 << column;
    }
    plan.iter().zip(reach.columns_of.iter()).all(|(column, columns)| columns.contains(column))
        && room.iter().all(|&room| room >= 0)
        && (open >> reach.num_fixed).count_ones() as usize <= reach.free
}

fn can_extend(reach: &Reach, plan: &mut Vec<u32>) -> bool {
    plan.len() == reach.num_clients()
        || reach.columns_of[plan.len()].iter().any(|&column| {
            plan.push(column);
            let is_found = is_valid(reach, plan) && can_extend(reach, plan);
            plan.pop();
            is_found
        })
}

#[test]
fn bound_tree_and_search_agree_with_enumeration() {
    let (mut rng, control) = (fastrand::Rng::with_seed(3), Control::serial());
    let (mut plans, mut branched, mut by_hall) = (0, 0, 0);
    for seed in 0..1500 {
        let reach = random_reach(&mut rng);
        let has_plan = can_extend(&reach, &mut Vec::new());
        let mut root = KnapsackBound::new(reach.clone(), None);
        assert!(!(root.ascend(1 << 18, &control) && has_plan));

        let mut tree = CapacityTree::new(reach.clone(), root.prices().to_vec());
        while !tree.explore(0, &control) {}
        assert_eq!(tree.plan().is_some(), has_plan);
        assert!(tree.plan().is_none_or(|plan| is_valid(&reach, plan)));

        let mut search = EjectionSearch::new(reach.clone(), &[], None, seed);
        assert!(!search.run(1 << 16, &control) || is_valid(&reach, &search.assignment()));
        assert!(!(search.is_refuted() && has_plan));
        plans += usize::from(has_plan);
        branched += usize::from(!has_plan && tree.nodes() > 1);
        by_hall += usize::from(search.is_refuted() && !reach.strands_a_client());
    }
    assert!(plans > 200 && branched > 20 && by_hall > 5, "{plans} {branched} {by_hall}");
}
