//! Forces a waiting client into a site, at the least cost in weight to the others.

use super::plan::Plan;
use super::state::{EjectionSearch, HEAVIEST};
use crate::base::control::Control;
use crate::variants::capacity::UNASSIGNED;
use crate::variants::capacity::knapsack::Item;

/// A site that opens or closes, or a client that is forced in, is tabu for up to this many steps.
const TENURE: u64 = 3;
/// The most closed sites that a step considers.
const CANDIDATES: usize = 12;
/// The random centers whose loss a step brings up to date.
const SAMPLED_CENTERS: usize = 2;
/// The items that the knapsack of one move may look at.
const KNAPSACK_WORK: usize = 200;

/// The center at `from` moves to `to`, which may be the same column, and is packed anew.
#[derive(Clone, Copy)]
pub(super) struct Move {
    from: u32,
    to: u32,
    /// The change in the waiting weight.
    cost: i64,
}

impl EjectionSearch {
    /// Brings the stakes of an open column's members up to date, as if they all left at once.
    pub(super) fn appraise(&mut self, column: u32) {
        if self.loss[column as usize].1 == self.step {
            return;
        }
        let Plan { members, options, room, .. } = &mut self.plan;
        let (mut loss, demand) = (0, &self.reach.demand);
        self.reserved.clear();
        for &client in &members[column as usize] {
            let (at, options) = (client as usize, &options[client as usize]);
            self.work += 2 + options.len();
            let has_room = |&&other: &&u32| other != column && room[other as usize] >= demand[at];
            self.ejection_cost[at] = match options.iter().find(has_room) {
                Some(&other) => {
                    room[other as usize] -= demand[at];
                    self.reserved.push((client, other));
                    1
                }
                None if self.client_tabu[at] > self.step => self.weight[at] + HEAVIEST,
                None => self.weight[at],
            };
            loss += self.ejection_cost[at];
        }
        for &(client, other) in &self.reserved {
            room[other as usize] += demand[client as usize];
        }
        self.loss[column as usize] = (loss, self.step);
    }

    fn may_close(&self, column: u32) -> bool {
        column as usize >= self.reach.num_fixed && self.column_tabu[column as usize] <= self.step
    }

    /// The center that is least missed, by losses that may be out of date.
    fn weakest_center(&mut self) -> Option<u32> {
        for _ in 0..SAMPLED_CENTERS.min(self.centers.len()) {
            let column = self.centers[self.rng.usize(..self.centers.len())];
            self.appraise(column);
        }
        self.work += self.centers.len() / 2;
        let closable = self.centers.iter().copied().filter(|&column| self.may_close(column));
        let weakest = closable.min_by_key(|&column| self.loss[column as usize])?;
        self.appraise(weakest);
        Some(weakest)
    }

    pub(super) fn best_move(&mut self, client: u32) -> Option<Move> {
        let reach = self.reach.clone();
        let mut targets = self.plan.options[client as usize].clone();
        let weakest = self.weakest_center();
        if weakest.is_some() {
            let columns = &reach.columns_of[client as usize];
            let is_free = |&column: &u32| {
                !self.plan.is_open[column as usize]
                    && self.column_tabu[column as usize] <= self.step
            };
            self.work += columns.len() / 2;
            let mut closed: Vec<u32> = columns.iter().copied().filter(is_free).collect();
            for _ in 0..CANDIDATES.min(closed.len()) {
                targets.push(closed.swap_remove(self.rng.usize(..closed.len())));
            }
        }
        self.rng.shuffle(&mut targets);
        let mut best = None;
        let (mut waiting, mut sources) = (Vec::new(), Vec::new());
        for to in targets {
            let is_open = self.plan.is_open[to as usize];
            waiting.clear();
            self.work += reach.clients_of[to as usize].len();
            for &other in &reach.clients_of[to as usize] {
                let (home, size) = (self.plan.home[other as usize], reach.size[other as usize]);
                if home == UNASSIGNED {
                    let value = self.weight[other as usize];
                    waiting.extend((other != client).then_some(Item {
                        client: other,
                        size,
                        value,
                    }));
                } else if if is_open { home == to } else { self.may_close(home) } {
                    if self.shared[home as usize].is_empty() {
                        self.appraise(home);
                        sources.push(home);
                    }
                    let value = self.ejection_cost[other as usize];
                    self.shared[home as usize].push(Item { client: other, size, value });
                }
            }
            let far = weakest.filter(|&from| !is_open && self.shared[from as usize].is_empty());
            for from in sources.drain(..).chain(far) {
                self.consider(client, from, to, &waiting, &mut best);
                self.shared[from as usize].clear();
            }
        }
        best
    }

    /// Packs `to` with `client`, and the best of the `waiting` and of the members of `from`.
    fn consider(
        &mut self,
        client: u32,
        from: u32,
        to: u32,
        waiting: &[Item],
        best: &mut Option<Move>,
    ) {
        let shared = &self.shared[from as usize];
        let room = self.reach.limit[to as usize] - self.reach.size[client as usize];
        let add = |(size, value), item: &Item| (size + item.size, value + item.value);
        let (size, mut value) = waiting.iter().chain(shared).fold((0, 0), add);
        self.work += 4 + waiting.len() + shared.len();
        let loss = self.loss[from as usize].0;
        let is_better = |value: i64| best.is_none_or(|best| loss - value < best.cost);
        if !is_better(value) {
            return;
        }
        self.items.clear();
        self.items.extend(waiting.iter().chain(shared));
        if size > room {
            self.work += 4 * self.items.len();
            self.items.sort_unstable_by(Item::denser);
            value = self
                .knapsack
                .solve(
                    &self.items,
                    room,
                    best.map_or(0, |best| (loss - best.cost).max(0)),
                    KNAPSACK_WORK,
                )
                .0;
            if !is_better(value) {
                return;
            }
        }
        self.packed.clear();
        match size > room {
            true => self
                .packed
                .extend(self.knapsack.chosen.iter().map(|&at| self.items[at as usize].client)),
            false => self.packed.extend(self.items.iter().map(|item| item.client)),
        }
        *best = Some(Move { from, to, cost: loss - value });
    }

    pub(super) fn apply(&mut self, client: u32, Move { from, to, .. }: Move, control: &Control) {
        let plan = &mut self.plan;
        let mut ejected = plan.members[from as usize].clone();
        ejected.iter().for_each(|&member| plan.send(member, UNASSIGNED));
        if from != to {
            plan.close(from);
            plan.open(to);
            for center in self.centers.iter_mut().filter(|center| **center == from) {
                *center = to;
            }
            for column in [from as usize, to as usize] {
                self.column_tabu[column] = self.step + 1 + self.rng.u64(1..=TENURE);
                self.work += 2 * self.reach.clients_of[column].len();
            }
        }
        plan.send(client, to);
        self.client_tabu[client as usize] = self.step + 1 + self.rng.u64(1..=TENURE);
        for &other in &self.packed {
            if plan.fits(other, to) {
                plan.send(other, to);
            }
        }
        self.work += 8 * ejected.len();
        ejected.retain(|&member| plan.home[member as usize] == UNASSIGNED);
        self.place_all(ejected, self.chain_clients, control);
        self.loss[to as usize].1 = 0;
        self.appraise(to);
    }
}
