//! An open node in a form that can be sent to another process, or stored.

use serde::{Deserialize, Serialize};

use super::node::{Node, Origin};
use super::setting::Setting;
use crate::base::lists::Lists;
use crate::prover::cuts::Pacing;
use crate::prover::lp::{Lp, Model, RowInfo};

/// What the branches, cuts and fixings above a node have left of the question.
#[derive(Clone, Serialize, Deserialize)]
pub struct Subtree {
    depth: u32,
    num_ids: u32,
    /// Each with its entries, unless it is a row of the matrix.
    rows: Vec<(RowInfo, Vec<u16>)>,
    column_ids: Vec<u32>,
    closed: Vec<bool>,
    implied: Vec<u32>,
    is_thorough: bool,
    pub forecast: Option<f64>,
    /// It only saves pivots. Checkpoints go without, so its fields are no stored format.
    start: Option<Box<WarmStart>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct WarmStart {
    lp: Lp,
    pacing: Pacing,
    origin: Option<Origin>,
    turns: u32,
    restarted: bool,
}

impl Subtree {
    pub fn of(node: &Node, setting: &Setting) -> Self {
        let &Node { ref model, ref lp, pacing, origin, turns, restarted, .. } = node;
        let row = |(&info, entries): (&RowInfo, &[u16])| {
            let is_derived = info.id as usize >= setting.matrix.rows.len();
            (info, if is_derived { entries.to_vec() } else { Vec::new() })
        };
        let mut lp = lp.clone();
        lp.shed();
        Self {
            depth: node.depth,
            num_ids: node.num_ids,
            rows: model.info.iter().zip(model.rows.iter()).map(row).collect(),
            column_ids: model.column_ids.clone(),
            closed: lp.closed().to_vec(),
            implied: node.implied.clone(),
            is_thorough: pacing.is_thorough(),
            forecast: node.forecast(setting.budget as f64),
            start: Some(Box::new(WarmStart { lp, pacing, origin, turns, restarted })),
        }
    }

    pub fn without_start(self) -> Self {
        Self { start: None, ..self }
    }

    pub fn into_node(self, setting: &Setting) -> Node {
        let members = Model::members(&setting.matrix, &self.column_ids);
        let mut rows = Lists::with_capacity(self.rows.len(), 0);
        for (info, entries) in &self.rows {
            rows.push_slice(members.get(info.id as usize).unwrap_or(entries));
        }
        let info = self.rows.iter().map(|row| row.0).collect();
        let mut model = Model::new(rows, info, self.column_ids);
        model.costs = setting.slack.as_ref().map(|slack| slack.costs.clone());
        let WarmStart { lp, pacing, origin, turns, restarted } = self.start.map_or_else(
            || {
                let lp = Lp::new(&model, self.closed);
                let root = Pacing::root(setting.slack.is_some());
                let pacing = if self.depth == 0 { root } else { root.resumed(self.is_thorough) };
                WarmStart { lp, pacing, origin: None, turns: 0, restarted: false }
            },
            |start| *start,
        );
        let mut node = Node::new(model, lp, pacing);
        (node.depth, node.num_ids) = (self.depth, self.num_ids);
        (node.implied, node.origin) = (self.implied, origin);
        (node.turns, node.restarted) = (turns, restarted);
        node
    }
}
