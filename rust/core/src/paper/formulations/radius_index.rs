//! CP2: the integer `r` is the rank of the radius.

use super::formulation::{Client, Formulation, Shape, Variable};
use crate::paper::rows::{Row, Sink, Span};

pub struct RadiusIndex;

impl Formulation for RadiusIndex {
    fn num_variables(&self, _shape: &Shape) -> usize {
        1
    }

    fn variable(&self, shape: &Shape, _index: usize) -> Variable {
        Variable::objective("r", shape.top() as f64, true)
    }

    fn shared_rows(&self, shape: &Shape, sink: Sink<'_>) {
        shape.open_one(sink);
    }

    fn client_rows(&self, shape: &Shape, client: &Client<'_>, sink: Sink<'_>) {
        let r = [Span::one(shape.sites(), 1.0)];
        for (k, nearer) in client.own_levels(shape.top()) {
            sink(Row { factor: k as f64, ..Row::cover(k, nearer, &r, k as f64) });
        }
    }

    fn express(&self, _shape: &Shape, rank: usize, _nearest: &[usize], own: &mut [f64]) {
        own[0] = rank as f64;
    }

    fn minimises_rank(&self) -> bool {
        true
    }
}
