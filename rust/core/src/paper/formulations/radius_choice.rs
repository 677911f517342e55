//! P3 and P4 (Calik and Tansel): `u_k` says that the radius is level k.
//!
//! Ales and Elloumi start k at 1, which cannot express a radius of level 0. Here it starts at 0.

use super::formulation::{Client, Formulation, Shape, Variable};
use crate::paper::rows::{Row, Sink, Span};

pub struct RadiusChoice {
    /// Whether a site within level k is needed for `u_0 + ... + u_k` (P4), or for `u_k` alone (P3).
    pub cumulative: bool,
}

impl Formulation for RadiusChoice {
    fn num_variables(&self, shape: &Shape) -> usize {
        shape.top() + 1
    }

    fn variable(&self, shape: &Shape, index: usize) -> Variable {
        Variable::binary("u", index, shape.level_costs[index])
    }

    fn shared_rows(&self, shape: &Shape, sink: Sink<'_>) {
        shape.open_one(sink);
        let all = [Span { first: shape.sites(), len: shape.top() + 1, factor: 1.0 }];
        sink(Row::new("one_radius", 1.0, &all, 1.0));
    }

    fn client_rows(&self, shape: &Shape, client: &Client<'_>, sink: Sink<'_>) {
        for (next, within) in client.every_level(shape.top() + 1) {
            let k = next - 1;
            let from = if self.cumulative { 0 } else { k };
            let chosen = [Span { first: shape.sites() + from, len: next - from, factor: -1.0 }];
            sink(Row::cover(k, within, &chosen, 0.0));
        }
    }

    fn express(&self, _shape: &Shape, rank: usize, _nearest: &[usize], own: &mut [f64]) {
        own[rank] = 1.0;
    }
}
