//! An unfinished question, in the order of the file. Each type's working namesake explains its
//! fields.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// A [`Prover`] follows.
#[derive(Serialize, Deserialize)]
pub struct Question<'a> {
    pub radius: f64,
    pub num_asked: usize,
    pub clients: Vec<u32>,
    pub sites: Vec<u32>,
    pub matrix: CoverMatrix<'a>,
    pub work: u64,
}

#[derive(Serialize, Deserialize)]
pub struct CoverMatrix<'a> {
    pub rows: Lists<'a>,
    pub columns: Lists<'a>,
    pub needs: Vec<u32>,
}

/// Starts and items. They can be large, so writing borrows them.
pub type Lists<'a> = (Cow<'a, [usize]>, Cow<'a, [u32]>);

/// Its components follow. Then any tree does: [`Setting`], [`Pseudocosts`], [`Tally`] and pieces.
#[derive(Serialize, Deserialize)]
pub struct Prover {
    pub p: usize,
    pub record: bool,
    pub solved: usize,
    pub cover: Vec<u32>,
    pub num_components: usize,
    pub has_tree: bool,
}

/// Any steps follow: a number of blocks, each a count and the bytes of so many steps.
#[derive(Serialize, Deserialize)]
pub struct Component {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub needs: usize,
    pub has_steps: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Setting<'a> {
    pub matrix: CoverMatrix<'a>,
    pub budget: usize,
    pub slack: Option<Slack>,
    pub names: Option<Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
pub struct Slack {
    pub costs: Vec<u32>,
    pub rate: u32,
    pub demands: Vec<u128>,
    pub limit: u128,
}

#[derive(Serialize, Deserialize)]
pub struct Pseudocosts {
    pub pairs: Vec<(u64, Means)>,
    pub overall: Means,
}

/// For each side of a branch, its sums of gains and of scales.
pub type Means = [(f64, f64); 2];

#[derive(Serialize, Deserialize)]
pub struct Tally {
    pub cover: Option<Vec<u32>>,
    pub closed: f64,
    pub root_bound: f64,
    pub nodes: u64,
    /// Whether the pieces hold the proof.
    pub is_recorded: bool,
}

/// A stretch of one root's proof. Open nodes stand where their steps will.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    /// A block of steps follows.
    Steps,
    Open(Box<Subtree>),
    /// The next piece belongs to the next root.
    End,
}

/// An open node: what the branches, cuts and fixings above it have left of the question.
#[derive(Clone, Serialize, Deserialize)]
pub struct Subtree {
    pub depth: u32,
    pub num_ids: u32,
    pub rows: Vec<Row>,
    pub column_ids: Vec<u32>,
    pub closed: Vec<bool>,
    pub implied: Vec<u32>,
    pub is_thorough: bool,
    pub forecast: Option<f64>,
    /// Only tasks have one. Its encoding may change with any release.
    pub warm_start: Option<Vec<u8>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub id: u32,
    pub needs: u32,
    pub key: u64,
    pub is_cut: bool,
    /// Empty for a row of the matrix.
    pub entries: Vec<u16>,
}
