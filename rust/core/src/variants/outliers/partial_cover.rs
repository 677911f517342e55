//! "Can p sites leave no more than the allowance uncovered?"
//!
//! Any clients may be asked about, with the whole allowance: what they lose, all clients lose.

use std::sync::OnceLock;

use super::Allowance;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::covering::dominance::maximal_rows;
use crate::distances::Unions;
use crate::model::problem::Problem;

/// The covering question at one radius. Rows are groups of clients, and columns are sites.
pub struct PartialCover {
    /// How many columns may open.
    pub p: usize,
    /// The site of each column.
    pub sites: Vec<u32>,
    /// The clients of each row.
    pub clients: Lists<u32>,
    /// The clients that no column covers.
    pub stranded: Vec<u32>,
    /// The columns that cover each row. None is empty.
    pub rows: BitRows,
    columns: OnceLock<BitRows>,
    /// The rows' demand, and what the stranded clients leave of the allowance.
    pub allowance: Allowance,
    /// Whether the stranded clients are too much already.
    pub hopeless: bool,
}

/// The clients of each row, and the rows' demand.
struct Groups {
    clients: Lists<u32>,
    allowance: Allowance,
}

impl Groups {
    fn of_one(clients: &[u32], allowance: &Allowance) -> Self {
        let mut lists = Lists::with_capacity(clients.len(), clients.len());
        clients.iter().for_each(|&client| lists.push([client]));
        let units = clients.iter().map(|&client| allowance.units(client));
        Self { clients: lists, allowance: Allowance::of(units, allowance.limit()) }
    }
}

impl PartialCover {
    /// Asks about `clients`, and the usable sites that are not dominated.
    pub fn new(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        clients: &[u32],
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let (unserved, coverage) = problem.maximal_coverage(clients, radius, control)?;
        let groups = Groups::of_one(&unserved, allowance);
        Self::undominated(p, &coverage.sites, &groups, &coverage.balls, control)
    }

    /// Asks about `clients` and the usable `sites`, dominated or not. It is far quicker to build,
    /// and as good for the LP. It proves nothing unless those are all the usable sites.
    pub fn among(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        (clients, sites): (&[u32], Vec<u32>),
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let unserved = problem.unserved(clients, radius);
        let rows = problem.coverage(&unserved, &sites, radius, control)?;
        let Groups { clients, allowance } = Groups::of_one(&unserved, allowance);
        Ok(Self::merged(p, sites, (&clients, &allowance), &rows, control))
    }

    /// Asks about a `sample` of clients, each with a factor on its demand, and some usable `sites`.
    /// It estimates the question for all clients, and proves nothing.
    ///
    /// If neighbouring clients stand side by side in the sample, so do the columns.
    pub fn sampled(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        (sample, sites): (&[(u32, f64)], &[u32]),
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        const FINENESS: u128 = 16;
        let unserved = sample.iter().filter(|&&(client, _)| problem.fixed_cost(client) > radius);
        let clients: Vec<u32> = unserved.clone().map(|&(client, _)| client).collect();
        let units = unserved.map(|&(client, factor)| {
            ((allowance.units(client) * FINENESS) as f64 * factor) as u128
        });
        let estimate = Allowance::of(units, (allowance.limit() + 1) * FINENESS - 1);
        let all: Vec<u32> = (0..clients.len() as u32).collect();
        let rows = problem.coverage(&clients, sites, radius, control)?;
        let columns = rows.transpose_in_parallel(&all, control)?;
        let mut order: Vec<u32> = (0..sites.len() as u32).collect();
        order.sort_by_cached_key(|&column| {
            let words = columns.row(column as usize);
            words.get(words.len() / 2).map(|word| word.at)
        });
        let rows = columns.transpose_in_parallel(&order, control)?;
        let sites = order.iter().map(|&column| sites[column as usize]).collect();
        let members = Groups::of_one(&clients, allowance).clients;
        Ok(Self::merged(p, sites, (&members, &estimate), &rows, control))
    }

    /// Asks about groups of clients and all usable sites, where a row for each client would be too
    /// many. No client is in two groups.
    ///
    /// A group counts as covered once any member is. That can only lower the demand left out, so
    /// a "no" holds for the clients themselves, though a "yes" need not.
    pub fn coarse(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        groups: &[&[u32]],
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let mut clients = Lists::default();
        groups.iter().for_each(|group| clients.push(problem.unserved(group, radius)));
        let Unions { sites, rows } = problem.unions(clients.iter(), radius, control)?;
        let units = clients.iter().map(|group| group.iter().map(|&c| allowance.units(c)).sum());
        let allowance = Allowance::of(units, allowance.limit());
        Ok(Self::merged(p, sites, (&clients, &allowance), &rows, control))
    }

    /// What p of these `columns` can add to the `others`, which stay open. It proves nothing.
    pub(super) fn patch(
        &self,
        p: usize,
        columns: &[u32],
        others: &[u32],
        control: &Control,
    ) -> Self {
        let (rows, mut units) = (self.columns().transpose_rows(columns), vec![0; self.rows.len()]);
        for row in self.left_out(others) {
            if !rows.row(row as usize).is_empty() {
                units[row as usize] = self.allowance.units(row);
            }
        }
        control.count(30 * (rows.len() + rows.num_words()));
        let sites = columns.iter().map(|&column| self.sites[column as usize]).collect();
        let allowance = Allowance::of(units, self.allowance.limit());
        Self::merged(p, sites, (&self.clients, &allowance), &rows, control)
    }

    /// The same rows with those of these columns that are not dominated. It proves nothing unless
    /// all columns are given.
    pub fn narrowed(&self, kept: &[u32], control: &Control) -> Result<Self, Stopped> {
        let sites: Vec<u32> = kept.iter().map(|&column| self.sites[column as usize]).collect();
        let groups = Groups { clients: self.clients.clone(), allowance: self.allowance.clone() };
        let mut narrowed =
            Self::undominated(self.p, &sites, &groups, &self.columns().select(kept), control)?;
        narrowed.hopeless |= self.hopeless;
        narrowed.stranded.extend(&self.stranded);
        Ok(narrowed)
    }

    /// A site whose rows all belong to another can be swapped for it at no loss.
    fn undominated(
        p: usize,
        sites: &[u32],
        groups: &Groups,
        columns: &BitRows,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let kept = maximal_rows(columns, control)?;
        let rows = columns.transpose_in_parallel(&kept, control)?;
        let sites = kept.iter().map(|&column| sites[column as usize]).collect();
        let question = Self::merged(p, sites, (&groups.clients, &groups.allowance), &rows, control);
        let all: Vec<u32> = (0..question.rows.len() as u32).collect();
        Ok(Self { columns: question.rows.transpose_in_parallel(&all, control)?.into(), ..question })
    }

    /// Rows with equal columns are covered together, so they merge. A row that is merely easier to
    /// cover than another must stay, unlike in a full cover: the other one may be left out.
    fn merged(
        p: usize,
        sites: Vec<u32>,
        (members, allowance): (&Lists<u32>, &Allowance),
        rows: &BitRows,
        control: &Control,
    ) -> Self {
        let key = |row: u32| rows.row(row as usize).iter().map(|word| (word.at, word.bits));
        let mut order: Vec<u32> =
            (0..rows.len() as u32).filter(|&row| allowance.units(row) > 0).collect();
        order.sort_by(|&a, &b| key(a).cmp(key(b)));
        control.count(200 * order.len() + 4 * rows.num_words());
        let (mut firsts, mut units, mut lost) = (Vec::new(), Vec::new(), 0);
        let (mut clients, mut stranded) = (Lists::default(), Vec::new());
        for equal in order.chunk_by(|&a, &b| key(a).eq(key(b))) {
            let demand: u128 = equal.iter().map(|&row| allowance.units(row)).sum();
            let members = equal.iter().flat_map(|&row| &members[row as usize]).copied();
            if key(equal[0]).next().is_none() {
                (lost, stranded) = (demand, members.collect());
            } else {
                firsts.push(equal[0]);
                units.push(demand);
                clients.push(members);
            }
        }
        Self {
            p,
            sites,
            clients,
            stranded,
            rows: rows.select(&firsts),
            columns: OnceLock::new(),
            allowance: Allowance::of(units, allowance.limit().saturating_sub(lost)),
            hopeless: lost > allowance.limit(),
        }
    }

    /// The rows that each column covers.
    pub fn columns(&self) -> &BitRows {
        self.columns.get_or_init(|| self.rows.transpose())
    }

    /// The rows that none of `open` covers.
    pub fn left_out(&self, open: &[u32]) -> Vec<u32> {
        let mut missed = BitSet::full(self.rows.len());
        for &column in open {
            self.columns().members(column as usize).for_each(|row| missed.remove(row));
        }
        missed.iter().collect()
    }

    /// For each center, a column that covers most of the rows it serves within `radius`.
    pub fn columns_like(
        &self,
        problem: &Problem,
        centers: &[u32],
        radius: f64,
        control: &Control,
    ) -> Vec<u32> {
        let firsts: Vec<u32> = self.clients.iter().map(|clients| clients[0]).collect();
        let trips = problem.trips(Some(&firsts), centers, control);
        let mut served: Vec<(u32, u32)> = (0..)
            .zip(&trips)
            .filter(|(_, trip)| trip.distance <= radius)
            .map(|(row, trip)| (trip.slot, row))
            .collect();
        served.sort_unstable();
        let mut overlap = vec![0u32; self.sites.len()];
        let mut columns: Vec<u32> = served
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(|group| {
                overlap.fill(0);
                let holders = group.iter().flat_map(|&(_, row)| self.rows.members(row as usize));
                control.count(2 * holders.map(|column| overlap[column as usize] += 1).count());
                let best = (0u32..).zip(&overlap).max_by_key(|&(_, count)| count);
                best.map(|(column, _)| column)
            })
            .collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}
