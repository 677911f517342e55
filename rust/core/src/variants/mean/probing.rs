//! Rules out the sites that no choice within the radius has.
//!
//! Near the least radius few choices are left, which a linear relaxation sees badly and the
//! prover sees at once. A probe opens one site, and asks whether one center fewer can cover the
//! witnesses that it does not serve. If not, then each choice needs all of its centers for those
//! witnesses, so it has no site that serves none of them.

use super::columns::Task;
use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::model::problem::Problem;
use crate::prover::{Prover, Verdict};
use crate::variants::cover::Question;

/// Probing pauses after this many sites in a row that it could not rule out.
const PROBING_PATIENCE: usize = 40;
/// The steps that the prover gets for one site.
pub const PROBE_WORK: u64 = 20_000_000;

/// What the probes so far have learnt. It is not for outliers.
pub struct Probing {
    /// The sites still to be probed, in random order.
    waiting: Vec<u32>,
    witnesses: Vec<u32>,
    rng: fastrand::Rng,
}

enum Outcome {
    /// One center fewer cannot cover these clients.
    Refuted(Vec<u32>),
    /// These centers cover every client that the site does not.
    Completed(Vec<u32>),
    Unknown,
}

impl Probing {
    pub fn new(sites: &BitSet, mut rng: fastrand::Rng) -> Self {
        let mut waiting: Vec<u32> = sites.iter().collect();
        rng.shuffle(&mut waiting);
        Self { waiting, witnesses: Vec::new(), rng }
    }

    /// Removes sites from `viable` for about `work` steps, or until that seems futile.
    pub fn run(
        &mut self,
        problem: &Problem,
        task: &Task,
        viable: &mut BitSet,
        work: u64,
        control: &Control,
    ) -> Result<(), Stopped> {
        let (end, mut failures) = (control.work().saturating_add(work), 0);
        while control.work() < end && failures < PROBING_PATIENCE {
            let Some(site) = self.waiting.pop() else { break };
            if !viable.contains(site) {
                continue;
            }
            failures += 1;
            match self.probe(problem, task, site, control)? {
                Outcome::Refuted(clients) => {
                    let sites: Vec<u32> = viable.iter().collect();
                    let counts = count_served(problem, task, &clients, &sites, control)?;
                    let useless = sites.iter().zip(counts).filter(|&(_, count)| count == 0);
                    useless.for_each(|(&site, _)| viable.remove(site));
                    self.waiting.retain(|&site| viable.contains(site));
                    failures = 0;
                }
                Outcome::Completed(others) => {
                    self.skip_completions(problem, task, &others, control)?
                }
                Outcome::Unknown => failures += PROBING_PATIENCE / 8,
            }
        }
        Ok(())
    }

    fn probe(
        &mut self,
        problem: &Problem,
        task: &Task,
        site: u32,
        control: &Control,
    ) -> Result<Outcome, Stopped> {
        let end = control.work() + PROBE_WORK;
        let mut clients = Vec::new();
        if !self.witnesses.is_empty() {
            clients = unserved(problem, task, Some(&self.witnesses), &[site], control);
        }
        while control.work() < end {
            control.check()?;
            let mut others = Vec::new();
            if !clients.is_empty() {
                if task.free == 1 {
                    return Ok(Outcome::Refuted(clients));
                }
                let question = Question::new(problem, &clients, task.radius, control)?;
                let mut prover = Prover::new(question.matrix.clone(), task.free - 1, false);
                prover.run(PROBE_WORK, control);
                control.count(prover.take_effort().work as usize);
                match prover.verdict() {
                    // The rows that dominance left are enough, since it lost no site's cover.
                    Verdict::Refuted => return Ok(Outcome::Refuted(question.clients)),
                    Verdict::Cover(columns) => others = question.sites_of(columns),
                    _ => break,
                }
            }
            let farthest = problem.farthest_clients(&[&others[..], &[site]].concat(), control);
            let missed = farthest.iter().flatten().filter(|far| far.distance > task.radius);
            let missed: Vec<u32> = missed.map(|far| far.client).collect();
            if missed.is_empty() {
                return Ok(Outcome::Completed(others));
            }
            clients.extend(&missed);
            self.witnesses.extend(missed);
        }
        Ok(Outcome::Unknown)
    }

    /// Spares a probe to each site that makes a cover together with `others`.
    fn skip_completions(
        &mut self,
        problem: &Problem,
        task: &Task,
        others: &[u32],
        control: &Control,
    ) -> Result<(), Stopped> {
        let mut clients = unserved(problem, task, None, others, control);
        self.rng.shuffle(&mut clients);
        let (mut sites, mut rest, mut batch) = (self.waiting.clone(), &clients[..], 8);
        while !rest.is_empty() && !sites.is_empty() {
            let (now, later) = rest.split_at(batch.min(rest.len()));
            let mut counts = count_served(problem, task, now, &sites, control)?.into_iter();
            sites.retain(|_| counts.next() == Some(now.len() as u32));
            (rest, batch) = (later, (4 * batch).min(1024));
        }
        sites.sort_unstable();
        self.waiting.retain(|site| sites.binary_search(site).is_err());
        Ok(())
    }
}

/// Those of `clients`, or of all, that neither `centers` nor the fixed sites serve.
fn unserved(
    problem: &Problem,
    task: &Task,
    clients: Option<&[u32]>,
    centers: &[u32],
    control: &Control,
) -> Vec<u32> {
    let trips = (0..).zip(problem.trips(clients, centers, control));
    let missed = trips.filter(|(_, trip)| trip.distance > task.radius);
    missed.map(|(at, _)| clients.map_or(at, |clients| clients[at as usize])).collect()
}

/// How many of `clients` each of `sites` serves.
fn count_served(
    problem: &Problem,
    task: &Task,
    clients: &[u32],
    sites: &[u32],
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    Ok(problem.coverage(clients, sites, task.radius, control)?.transpose().counts())
}
