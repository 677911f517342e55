//! P2 (Elloumi, Labbé and Pochet), P2' and CP1: `z_k` says that the radius is at least level k.

use super::formulation::{Client, Formulation, Shape, Variable};
use crate::paper::rows::{Row, Sink, Span};

pub struct RadiusSteps {
    /// With the rows `z_k >= z_(k+1)`.
    pub ordered: bool,
    /// With covering rows at a client's own levels only. Given the order, any other row follows
    /// from the next one, which has the same sites.
    pub compact: bool,
}

impl Formulation for RadiusSteps {
    fn num_variables(&self, shape: &Shape) -> usize {
        shape.top()
    }

    fn variable(&self, shape: &Shape, index: usize) -> Variable {
        Variable::binary("z", index + 1, shape.level_costs[index + 1] - shape.level_costs[index])
    }

    fn offset(&self, shape: &Shape) -> f64 {
        shape.level_costs[0]
    }

    fn shared_rows(&self, shape: &Shape, sink: Sink<'_>) {
        shape.open_one(sink);
        for k in (1..shape.top()).filter(|_| self.ordered) {
            let z = shape.sites() + k - 1;
            let step = [Span::one(z, 1.0), Span::one(z + 1, -1.0)];
            sink(Row::new("order", 0.0, &step, f64::INFINITY).numbered(k));
        }
    }

    fn client_rows(&self, shape: &Shape, client: &Client<'_>, sink: Sink<'_>) {
        let cover = |(k, nearer): (usize, usize)| {
            sink(Row::cover(k, nearer, &[Span::one(shape.sites() + k - 1, 1.0)], 1.0));
        };
        if self.compact {
            client.own_levels(shape.top()).for_each(cover);
        } else {
            client.every_level(shape.top()).for_each(cover);
        }
    }

    fn express(&self, _shape: &Shape, rank: usize, _nearest: &[usize], own: &mut [f64]) {
        own[..rank].fill(1.0);
    }
}
