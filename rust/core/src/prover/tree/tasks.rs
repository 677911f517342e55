//! Subtrees as tasks for other processes.
//!
//! A task is a pure function from bytes to bytes. It works for a set number of steps, and answers
//! with the proof so far and the nodes still open, which splits a long subtree into further tasks.
//! The tree keeps a leased node until the answer has taken its place, so a task that is lost, late
//! or run twice can never close a node that nobody refuted.

use std::io;

use super::frontier::{Frontier, Open};
use super::pseudocosts::Pseudocosts;
use super::search::BranchAndCut;
use super::setting::Setting;
use crate::base::control::Control;
use crate::prover::effort::Effort;
use crate::stored::frames;

/// The most subtrees in one task. Most are small, and a task takes milliseconds to send.
const MOST_SUBTREES: usize = 12;

/// Tasks are no stored format: both ends must be the same release.
const RELEASE: &str = concat!("pcenter ", env!("CARGO_PKG_VERSION"), ", tasks 2");

impl BranchAndCut {
    /// How many nodes could be leased.
    pub fn num_waiting(&self) -> usize {
        self.frontier().waiting.len()
    }

    /// One of `shares` equal shares of the waiting nodes: the lease's number, and the task.
    pub fn lease(&self, shares: usize) -> io::Result<Option<(u64, Vec<u8>)>> {
        let mut frontier = self.frontier();
        let waiting = frontier.waiting.len();
        if waiting == 0 || frontier.is_over() {
            return Ok(None);
        }
        let first = waiting - (waiting / shares.max(1)).clamp(1, MOST_SUBTREES);
        let subtrees =
            frontier.waiting[first..].iter().map(|node| node.0.subtree(&self.setting, true));
        let pseudocosts = self.pseudocosts.lock().expect("no thread panics").excerpt();
        let (is_recorded, mut task) = (frontier.record.is_some(), Vec::new());
        frames::write(&mut task, &RELEASE)?;
        let subtrees: Vec<_> = subtrees.collect();
        frames::write(&mut task, &(self.setting.to_stored(), is_recorded, pseudocosts, subtrees))?;
        let (number, nodes) = (frontier.next_lease, frontier.waiting.split_off(first));
        frontier.next_lease += 1;
        frontier.leases.insert(number, nodes);
        Ok(Some((number, task)))
    }

    /// Takes a task's answer, unless its lease has ended. Returns its work times `weight`, which is
    /// also what the tree counts.
    pub fn settle(&self, lease: u64, mut answer: &[u8], weight: f64) -> io::Result<u64> {
        let (mut effort, pseudocosts): (Effort, _) = frames::read(&mut answer)?;
        let mut frontier = self.frontier();
        let Some(nodes) = frontier.leases.get(&lease) else { return Ok(0) };
        let roots: Vec<_> = nodes.iter().map(|node| node.1).collect();
        // Half an answer would leave half a proof behind.
        frontier.read(&roots, &mut answer).inspect_err(|_| frontier.record = None)?;
        frontier.leases.remove(&lease);
        self.pseudocosts.lock().expect("no thread panics").absorb(pseudocosts);
        effort.work = (effort.work as f64 * weight) as u64;
        frontier.count(effort);
        Ok(effort.work)
    }

    /// Ends a lease without an answer. Its nodes wait again.
    pub fn release(&self, lease: u64) {
        let mut frontier = self.frontier();
        let nodes = frontier.leases.remove(&lease).unwrap_or_default();
        frontier.waiting.extend(nodes);
    }
}

/// Works on a task for about `work` steps, and returns its answer.
pub fn perform(mut task: &[u8], work: u64, control: &Control) -> io::Result<Vec<u8>> {
    let release: String = frames::read(&mut task)?;
    if release != RELEASE {
        return Err(io::Error::other(format!("the worker has {RELEASE}, the caller {release}")));
    }
    let (setting, is_recorded, excerpt, subtrees): (_, _, _, Vec<_>) = frames::read(&mut task)?;
    let (mut frontier, roots) = Frontier::new(is_recorded, subtrees.len());
    frontier.waiting.extend(subtrees.into_iter().map(Open::Stored).zip(roots.iter().copied()));
    let tree =
        BranchAndCut::at(Setting::from_stored(setting), frontier, Pseudocosts::inheriting(excerpt));
    tree.work_on(work, control);
    let is_choosing =
        |(open, _): &(Open, _)| matches!(open, Open::Live(node) if node.is_choosing());
    while tree.frontier().waiting.last().is_some_and(is_choosing) && !control.stopped() {
        tree.work_on(1, control);
    }

    let (frontier, mut answer) = (tree.frontier(), Vec::new());
    let pseudocosts = tree.pseudocosts.lock().expect("no thread panics").excerpt();
    frames::write(&mut answer, &(frontier.effort, pseudocosts))?;
    frontier.write(&roots, |open| open.subtree(&tree.setting, true), &mut answer)?;
    Ok(answer)
}
