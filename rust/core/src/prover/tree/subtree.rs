//! An open node to and from the form in which it is stored, or sent to another process.

use serde::{Deserialize, Serialize};

use super::node::{Node, Origin};
use super::setting::Setting;
use crate::base::lists::Lists;
use crate::prover::cuts::CutSchedule;
use crate::prover::lp::{Lp, Model, RowInfo};
use crate::stored::{Row, Subtree};

/// It only saves pivots. Checkpoints go without, so its fields are no stored format.
#[derive(Serialize, Deserialize)]
struct WarmStart {
    lp: Lp,
    schedule: CutSchedule,
    origin: Option<Origin>,
    turns: u32,
    restarted: bool,
}

impl WarmStart {
    fn encode(node: &Node) -> Vec<u8> {
        let &Node { schedule, origin, turns, restarted, .. } = node;
        let mut lp = node.lp.clone();
        lp.shed();
        let start = Self { lp, schedule, origin, turns, restarted };
        postcard::to_stdvec(&start).expect("a vector takes any value")
    }
}

/// With a warm start if it `is_for_task`.
pub fn from_node(node: &Node, setting: &Setting, is_for_task: bool) -> Subtree {
    let row = |(&RowInfo { id, needs, key, is_cut }, entries): (&RowInfo, &[u16])| {
        let is_derived = id as usize >= setting.matrix.rows.len();
        let entries = if is_derived { entries.to_vec() } else { Vec::new() };
        Row { id, needs, key, is_cut, entries }
    };
    Subtree {
        depth: node.depth,
        num_ids: node.num_ids,
        rows: node.model.info.iter().zip(node.model.rows.iter()).map(row).collect(),
        column_ids: node.model.column_ids.clone(),
        closed: node.lp.closed().to_vec(),
        implied: node.implied.clone(),
        is_thorough: node.schedule.is_thorough(),
        forecast: node.forecast(setting.budget as f64),
        warm_start: is_for_task.then(|| WarmStart::encode(node)),
    }
}

pub fn into_node(subtree: Subtree, setting: &Setting) -> Node {
    let members = Model::members(&setting.matrix, &subtree.column_ids);
    let (mut rows, mut info) = (Lists::with_capacity(subtree.rows.len(), 0), Vec::new());
    for Row { id, needs, key, is_cut, entries } in subtree.rows {
        rows.push_slice(members.get(id as usize).unwrap_or(&entries));
        info.push(RowInfo { id, needs, key, is_cut });
    }
    let mut model = Model::new(rows, info, subtree.column_ids);
    model.costs = setting.slack.as_ref().map(|slack| slack.costs.clone());
    let start = subtree.warm_start.and_then(|bytes| postcard::from_bytes(&bytes).ok());
    let WarmStart { lp, schedule, origin, turns, restarted } = start.unwrap_or_else(|| {
        let lp = Lp::new(&model, subtree.closed);
        let root = CutSchedule::root(setting.slack.is_some());
        let schedule = if subtree.depth == 0 { root } else { root.resumed(subtree.is_thorough) };
        WarmStart { lp, schedule, origin: None, turns: 0, restarted: false }
    });
    let mut node = Node::new(model, lp, schedule);
    (node.depth, node.num_ids) = (subtree.depth, subtree.num_ids);
    (node.implied, node.origin) = (subtree.implied, origin);
    (node.turns, node.restarted) = (turns, restarted);
    node
}
