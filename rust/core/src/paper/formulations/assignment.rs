//! P1, the classical model: `x_ij` assigns client i to site j, and `R` is the radius.

use super::formulation::{Client, Formulation, Shape, Variable};
use crate::paper::rows::{Row, Sink, Span};

pub struct Assignment;

fn pairs(shape: &Shape) -> usize {
    shape.ranked.clients.len() * shape.sites()
}

fn is_beyond(shape: &Shape, rank: u32) -> bool {
    shape.ranked.capped && rank == shape.ranked.top()
}

impl Formulation for Assignment {
    fn num_variables(&self, shape: &Shape) -> usize {
        pairs(shape) + 1
    }

    fn variable(&self, shape: &Shape, index: usize) -> Variable {
        if index == pairs(shape) {
            return Variable::objective("R", shape.level_costs[shape.top()], false);
        }
        let (ranked, row, column) = (&shape.ranked, index / shape.sites(), index % shape.sites());
        Variable {
            numbers: [ranked.clients[row], ranked.sites[column]].map(|n| Some(n as usize)),
            upper: if is_beyond(shape, ranked.row(row)[column]) { 0.0 } else { 1.0 },
            ..Variable::binary("x", 0, 0.0)
        }
    }

    fn shared_rows(&self, _shape: &Shape, _sink: Sink<'_>) {}

    fn client_rows(&self, shape: &Shape, client: &Client<'_>, sink: Sink<'_>) {
        let first = shape.sites() * (client.row + 1);
        sink(Row::new("assign", 1.0, &[Span { first, len: shape.sites(), factor: 1.0 }], 1.0));
        let mut trip = vec![Span::one(shape.sites() + pairs(shape), -1.0)];
        for (y, &rank) in shape.ranked.row(client.row).iter().enumerate() {
            let link = [Span::one(first + y, 1.0), Span::one(y, -1.0)];
            let site = shape.ranked.sites[y] as usize;
            sink(Row::new("link", f64::NEG_INFINITY, &link, 0.0).numbered(site));
            let cost = shape.level_costs[rank as usize];
            if cost != 0.0 && !is_beyond(shape, rank) {
                trip.push(Span::one(first + y, cost));
            }
        }
        sink(Row::new("radius", f64::NEG_INFINITY, &trip, 0.0));
    }

    fn express(&self, shape: &Shape, rank: usize, nearest: &[usize], own: &mut [f64]) {
        for (row, column) in nearest.iter().enumerate() {
            own[row * shape.sites() + column] = 1.0;
        }
        own[pairs(shape)] = shape.level_costs[rank];
    }

    fn is_lazy(&self) -> bool {
        false
    }
}
