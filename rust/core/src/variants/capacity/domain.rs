//! What is still undecided at a node of the tree.

use std::sync::Arc;

use super::{Reach, UNASSIGNED};

/// A client's column. `pair` is its position among the items of [`Reach::columns_of`].
#[derive(Clone, Copy)]
pub struct Choice {
    pub column: u32,
    pub pair: u32,
}

/// Of a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Undecided,
    Open,
    Closed,
}

enum Change {
    Column(u32),
    Pair(u32),
    Client(u32),
}

/// Decisions that can be undone, the latest first.
pub struct Domain {
    pub reach: Arc<Reach>,
    pub state: Vec<State>,
    /// How many more columns may open.
    pub free: usize,
    /// The column that each client is committed to, or [`UNASSIGNED`].
    pub home: Vec<u32>,
    /// What those clients leave of [`Reach::limit`].
    pub limit: Vec<i64>,
    /// And of the exact capacities.
    room: Vec<i128>,
    is_banned: Vec<bool>,
    trail: Vec<Change>,
}

impl Domain {
    pub fn new(reach: Arc<Reach>) -> Self {
        let mut state = vec![State::Undecided; reach.num_columns()];
        state[..reach.num_fixed].fill(State::Open);
        Self {
            state,
            free: reach.free,
            home: vec![UNASSIGNED; reach.num_clients()],
            limit: reach.limit.clone(),
            room: reach.capacity.clone(),
            is_banned: vec![false; reach.num_pairs()],
            trail: Vec::new(),
            reach,
        }
    }

    /// Where the client may still go. Nowhere once it is committed.
    pub fn choices(&self, client: usize) -> impl Iterator<Item = Choice> {
        let (lists, demand) = (&self.reach.columns_of, self.reach.demand[client]);
        let columns = if self.home[client] == UNASSIGNED { &lists[client] } else { &[] };
        let all = (lists.starts()[client] as u32..).zip(columns);
        all.map(|(pair, &column)| Choice { column, pair }).filter(move |choice| {
            let may_serve = match self.state[choice.column as usize] {
                State::Undecided => self.free > 0,
                state => state == State::Open,
            };
            may_serve
                && !self.is_banned[choice.pair as usize]
                && demand <= self.room[choice.column as usize]
        })
    }

    /// The column is undecided, and may open only while `free` is positive.
    pub fn decide(&mut self, column: u32, state: State) {
        self.state[column as usize] = state;
        self.free -= usize::from(state == State::Open);
        self.trail.push(Change::Column(column));
    }

    /// The pair is among its client's choices.
    pub fn ban(&mut self, pair: u32) {
        self.is_banned[pair as usize] = true;
        self.trail.push(Change::Pair(pair));
    }

    /// Commits each client that has one choice left. False if one has none.
    pub fn propagate(&mut self) -> bool {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for client in 0..self.home.len() {
                if self.home[client] != UNASSIGNED {
                    continue;
                }
                let mut choices = self.choices(client);
                let (first, second) = (choices.next(), choices.next());
                drop(choices);
                let Some(Choice { column, .. }) = first else { return false };
                if second.is_none() {
                    self.commit(client, column);
                    has_changed = true;
                }
            }
        }
        true
    }

    fn commit(&mut self, client: usize, column: u32) {
        if self.state[column as usize] == State::Undecided {
            self.decide(column, State::Open);
        }
        self.home[client] = column;
        self.room[column as usize] -= self.reach.demand[client];
        self.limit[column as usize] -= self.reach.size[client];
        self.trail.push(Change::Client(client as u32));
    }

    /// For [`Self::undo`].
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..) {
            match change {
                Change::Column(column) => {
                    let state =
                        std::mem::replace(&mut self.state[column as usize], State::Undecided);
                    self.free += usize::from(state == State::Open);
                }
                Change::Pair(pair) => self.is_banned[pair as usize] = false,
                Change::Client(client) => {
                    let column = std::mem::replace(&mut self.home[client as usize], UNASSIGNED);
                    self.room[column as usize] += self.reach.demand[client as usize];
                    self.limit[column as usize] += self.reach.size[client as usize];
                }
            }
        }
    }
}
