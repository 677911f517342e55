//! Ejection chains: a waiting client takes the place of a second, which takes that of a third, and
//! so on until one finds room. With equal demands these are the augmenting paths of a flow.

use super::plan::Plan;

const ROOT: u32 = u32::MAX;

/// A breadth-first search for chains.
pub struct Chains {
    /// Clients to be moved, each with the position of the one that takes its place.
    queue: Vec<(u32, u32)>,
    /// The round in which each client was last queued.
    queued: Vec<u64>,
    /// The round in which each column was last entered, and the least demand that did so.
    entered: Vec<(u64, i128)>,
    round: u64,
    /// Clients and columns looked at so far.
    pub work: usize,
}

impl Chains {
    pub fn new(plan: &Plan) -> Self {
        let (queued, entered) = (vec![0; plan.home.len()], vec![(0, 0); plan.room.len()]);
        Self { queue: Vec::new(), queued, entered, round: 1, work: 0 }
    }

    /// Until this is called, searches skip what earlier ones have looked at in vain.
    pub fn forget(&mut self) {
        self.round += 1;
    }

    /// Finds room for the waiting `client`, by trying to move at most `most` others.
    pub fn place(&mut self, plan: &mut Plan, client: u32, most: usize) -> bool {
        self.queue.clear();
        self.queue.push((client, ROOT));
        let (mut next, mut end) = (0, self.room_for(plan, 0));
        while end.is_none() && next < self.queue.len() && self.queue.len() <= most {
            end = self.expand(plan, next as u32);
            next += 1;
        }
        let Some((mut at, mut column)) = end else { return false };
        while at != ROOT {
            let (client, parent) = self.queue[at as usize];
            let vacated = plan.home[client as usize];
            plan.send(client, column);
            (at, column) = (parent, vacated);
        }
        if next > 0 {
            self.forget();
        }
        true
    }

    /// Queues the clients whose place the one at `at` could take, until one of them finds room.
    fn expand(&mut self, plan: &Plan, at: u32) -> Option<(u32, u32)> {
        let client = self.queue[at as usize].0;
        let demand = plan.demand(client);
        for &column in &plan.options[client as usize] {
            let (round, least) = self.entered[column as usize];
            if (round == self.round && least <= demand) || self.change(plan, at, column).is_some() {
                continue;
            }
            self.entered[column as usize] = (self.round, demand);
            let lacking = demand - plan.room[column as usize];
            self.work += plan.members[column as usize].len();
            for &member in &plan.members[column as usize] {
                if plan.demand(member) >= lacking && self.queued[member as usize] != self.round {
                    self.queued[member as usize] = self.round;
                    self.queue.push((member, at));
                    if let Some(end) = self.room_for(plan, self.queue.len() as u32 - 1) {
                        return Some(end);
                    }
                }
            }
        }
        None
    }

    /// `at` and the fullest column with room for the client there, once its chain has moved.
    fn room_for(&mut self, plan: &Plan, at: u32) -> Option<(u32, u32)> {
        let client = self.queue[at as usize].0;
        let options = &plan.options[client as usize];
        self.work += 2 + 2 * options.len();
        let others = options.iter().filter(|&&column| column != plan.home[client as usize]);
        let room = |&column: &u32| {
            (plan.room[column as usize] + self.change(plan, at, column).unwrap_or(0), column)
        };
        let fullest = others.map(room).filter(|&(room, _)| room >= plan.demand(client)).min();
        fullest.map(|(_, column)| (at, column))
    }

    /// The room that the chain up to `at` frees in `column`, if it passes through it.
    fn change(&self, plan: &Plan, mut at: u32, column: u32) -> Option<i128> {
        loop {
            let (client, parent) = self.queue[at as usize];
            let &(successor, _) = self.queue.get(parent as usize)?;
            if plan.home[client as usize] == column {
                return Some(plan.demand(client) - plan.demand(successor));
            }
            at = parent;
        }
    }
}
