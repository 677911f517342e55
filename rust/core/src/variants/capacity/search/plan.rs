//! Open sites and a partial assignment that never overloads one.

use std::sync::Arc;

use crate::variants::capacity::{Reach, UNASSIGNED};

/// Clients are either at an open column within their reach, or waiting.
pub struct Plan {
    pub reach: Arc<Reach>,
    /// Each client's column, or [`UNASSIGNED`].
    pub home: Vec<u32>,
    pub members: Vec<Vec<u32>>,
    pub waiting: Vec<u32>,
    pub room: Vec<i128>,
    pub is_open: Vec<bool>,
    /// The open columns within each client's reach.
    pub options: Vec<Vec<u32>>,
    /// Each client's position among its column's members, or among the waiting.
    position: Vec<u32>,
}

impl Plan {
    /// Nothing is open, and everyone waits.
    pub fn new(reach: Arc<Reach>) -> Self {
        let (clients, columns) = (reach.num_clients(), reach.num_columns());
        Self {
            home: vec![UNASSIGNED; clients],
            members: vec![Vec::new(); columns],
            waiting: (0..clients as u32).collect(),
            room: reach.capacity.clone(),
            is_open: vec![false; columns],
            options: vec![Vec::new(); clients],
            position: (0..clients as u32).collect(),
            reach,
        }
    }

    pub fn demand(&self, client: u32) -> i128 {
        self.reach.demand[client as usize]
    }

    pub fn fits(&self, client: u32, column: u32) -> bool {
        self.demand(client) <= self.room[column as usize]
    }

    pub fn open(&mut self, column: u32) {
        self.is_open[column as usize] = true;
        for &client in &self.reach.clients_of[column as usize] {
            self.options[client as usize].push(column);
        }
    }

    /// The column has no members.
    pub fn close(&mut self, column: u32) {
        self.is_open[column as usize] = false;
        for &client in &self.reach.clients_of[column as usize] {
            self.options[client as usize].retain(|&option| option != column);
        }
    }

    /// Moves the client to `column`, or with [`UNASSIGNED`] makes it wait.
    pub fn send(&mut self, client: u32, column: u32) {
        let demand = self.demand(client);
        let home = std::mem::replace(&mut self.home[client as usize], column);
        let position = self.position[client as usize];
        let list = self.list(home, demand);
        list.swap_remove(position as usize);
        if let Some(&moved) = list.get(position as usize) {
            self.position[moved as usize] = position;
        }
        let list = self.list(column, -demand);
        list.push(client);
        self.position[client as usize] = list.len() as u32 - 1;
    }

    /// Whether Hall's condition fails around the waiting `client`: the open columns that it reaches,
    /// with those that their members reach and so on, have less room than the waiting clients that
    /// reach no others need. With every column open, there is then no plan.
    pub fn is_overfull_around(&self, client: u32) -> bool {
        let (mut is_inside, mut room) = (vec![false; self.room.len()], 0i128);
        let mut clients = vec![client];
        while let Some(client) = clients.pop() {
            for &column in &self.options[client as usize] {
                if !std::mem::replace(&mut is_inside[column as usize], true) {
                    room = room.saturating_add(self.room[column as usize]);
                    clients.extend(&self.members[column as usize]);
                }
            }
        }
        let is_confined = |&&client: &&u32| {
            self.options[client as usize].iter().all(|&at| is_inside[at as usize])
        };
        self.waiting.iter().filter(is_confined).map(|&client| self.demand(client)).sum::<i128>()
            > room
    }

    /// The column's members, or the waiting, after its room has changed by `freed`.
    fn list(&mut self, column: u32, freed: i128) -> &mut Vec<u32> {
        if column == UNASSIGNED {
            return &mut self.waiting;
        }
        self.room[column as usize] += freed;
        &mut self.members[column as usize]
    }
}
