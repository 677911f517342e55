//! The search for prices, in rounds that also renew the pool and the witnesses.

use fastrand::Rng;

use super::pool::{Pool, SOFTNESS};
use super::table::{Table, Yield};
use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::base::lbfgs::minimise;
use crate::model::problem::Problem;
use crate::variants::capacity::Capacities;

/// The estimates in one round.
const EVALUATIONS: usize = 24;
/// The sites for each center in the pool.
const POOL_PER_CENTER: usize = 20;
/// The sites for each center that a round brings into the pool.
const SITES_PER_ROUND: usize = 5;
/// The witnesses for each center that a round may add.
const WITNESSES_PER_ROUND: usize = 2;
/// The clients for each center that a round checks.
const CHECKED_PER_CENTER: usize = 150;
/// The logarithm of the odds with which a site joins the pool.
const FIRST_ODDS: f64 = -5.0;
/// What it costs to move the prices in one round, in proportion to how far they fall short.
const STIFFNESS: f64 = 10.0;
/// The least price of a witness that is not served, or of a group of size 1. A price of 0 would
/// have no gradient.
const LEAST_PRICE: f64 = 0.004;
/// A site that is open by less does not count in the search for witnesses.
const LEAST_OPENNESS: f64 = 0.002;

/// The columns, with their odds, and the witnesses that the next radius starts with.
type Start = (Vec<(u32, f64)>, Vec<u32>);

/// It can be resumed, and one radius starts from the prices of the last.
pub struct SplitBound {
    table: Table,
    pool: Pool,
    waiting: Option<Start>,
    /// The square roots of the prices of each group, and then of each witness.
    roots: Vec<f64>,
    /// The size of each group, where `unit` counts as 1.
    masses: Vec<f64>,
    unit: f64,
    /// The last prices, as a share of what the best sites collect.
    share: f64,
    is_refuted: bool,
    rng: Rng,
}

impl SplitBound {
    /// `sites` are distinct, and the first `num_fixed` of them are open. `groups` has a number for
    /// each client. The pool starts with `seeds`, which should lie all over.
    pub fn new(
        capacities: &Capacities,
        sites: (Vec<u32>, usize),
        free: usize,
        (groups, seeds): (&[u32], &[u32]),
        seed: u64,
    ) -> Self {
        let table = Table::new(capacities, sites, free, groups);
        let total: f64 = table.totals.iter().copied().map(f64::from).sum();
        let unit = total.max(1.0) / (table.num_fixed + table.free).max(1) as f64;
        let masses: Vec<f64> = table.totals.iter().map(|&size| f64::from(size) / unit).collect();
        let seeds = BitSet::of(capacities.capacity.len(), seeds);
        // More than `free` must be able to open.
        let is_listed = |&column: &usize| match table.free {
            0 => column < table.num_fixed,
            free => column <= table.num_fixed + free || seeds.contains(table.sites[column]),
        };
        let columns = (0..table.sites.len()).filter(is_listed).map(|at| (at as u32, FIRST_ODDS));
        Self {
            waiting: Some((columns.collect(), Vec::new())),
            roots: masses.iter().map(|mass| mass.sqrt()).collect(),
            pool: Pool::default(),
            table,
            masses,
            unit,
            share: 0.0,
            is_refuted: false,
            rng: Rng::with_seed(seed),
        }
    }

    fn centers(&self) -> usize {
        (self.table.num_fixed + self.table.free).max(1)
    }

    /// Turns to another finite radius.
    pub fn restart(&mut self, radius: f64) {
        if self.waiting.is_none() {
            let members = std::mem::take(&mut self.pool.members);
            let columns = members.iter().map(|member| (member.column, member.odds.max(FIRST_ODDS)));
            let priced = self.roots.split_off(self.masses.len());
            let priced = self.table.witnesses.iter().copied().zip(priced);
            let (witnesses, roots): (Vec<u32>, Vec<f64>) =
                priced.filter(|&(_, root)| root * root > LEAST_PRICE / 4.0).unzip();
            self.roots.extend(roots);
            self.waiting = Some((columns.collect(), witnesses));
        }
        self.table.restart(radius);
        (self.share, self.is_refuted) = (0.0, false);
    }

    /// Whether some prices have shown that no plan reaches the radius.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// Lists some more of the table, or else makes a round. After a round, it returns the prices
    /// as a share of what the best sites collect, and of what the pool's open ones do. They only
    /// guide: the first rises toward the relaxation's value, and the second tends to lie above it.
    pub fn advance(
        &mut self,
        problem: &Problem,
        control: &Control,
    ) -> Result<Option<(f64, f64)>, Stopped> {
        if !self.table.is_complete() {
            return self.table.extend(problem, control).map(|()| None);
        }
        if let Some((columns, witnesses)) = &self.waiting {
            self.table.add_witnesses(problem, witnesses, control)?;
            control.count(self.pool.add(&self.table, columns, self.unit));
            self.waiting = None;
        }
        let cover = self.lower_estimate(control);
        let (found, scale) = self.test(control);
        self.is_refuted |= found.needed > found.most;
        let served: f64 = self.roots.iter().zip(&cover).map(|(z, cover)| z * z * cover).sum();
        self.pool.settle();
        self.revive(&cover);
        self.renew_witnesses(problem, control)?;
        self.renew_pool(&found, scale, control);
        self.share = found.needed as f64 / found.most.max(1) as f64;
        Ok(Some((self.share, self.centers() as f64 / served)))
    }

    /// Moves the prices, which add up to the number of centers. Returns the share of each group
    /// and witness that is then served.
    fn lower_estimate(&mut self, control: &Control) -> Vec<f64> {
        let (centers, work) = (self.centers() as f64, self.pool.work());
        // Far from the optimum the pool lacks sites, and prices would rush to where it does.
        let stiffness = STIFFNESS * (1.0 - self.share).clamp(0.02, 0.5);
        let Self { table, pool, masses, roots, .. } = self;
        let (mut prices, mut served) = (vec![0.0; roots.len()], vec![0.0; roots.len()]);
        let (mut cover, before) = (vec![0.0; roots.len()], roots.clone());
        let mass = |row: usize| masses.get(row).copied().unwrap_or(1.0);
        let scale = |roots: &[f64]| centers / roots.iter().fold(1e-300, |sum, z| sum + z * z);
        let mut estimate = |roots: &[f64], gradient: &mut [f64]| {
            let (scale, mut mean) = (scale(roots), 0.0);
            for (row, price) in prices.iter_mut().enumerate() {
                *price = (scale * roots[row] * roots[row] / mass(row)) as f32;
            }
            let mut value = pool.estimate(
                table,
                prices.split_at(masses.len()),
                served.split_at_mut(masses.len()),
            );
            for (row, cover) in cover.iter_mut().enumerate() {
                *cover = f64::from(served[row]) / mass(row);
                mean += *cover * scale * roots[row] * roots[row] / centers;
            }
            for (row, slope) in gradient.iter_mut().enumerate() {
                let change = roots[row] - before[row];
                *slope = 2.0 * scale * roots[row] * (cover[row] - mean) + stiffness * change;
                *slope *= SOFTNESS;
                value += stiffness * change * change / 2.0;
            }
            control.count(work + 20 * roots.len());
            SOFTNESS * value
        };
        minimise(roots, EVALUATIONS, 0.1, control, &mut estimate);
        let factor = scale(roots).sqrt();
        roots.iter_mut().for_each(|root| *root *= factor);
        estimate(roots, &mut []);
        cover
    }

    /// What the prices prove once they are rounded, and how many units a price of 1 then has.
    fn test(&self, control: &Control) -> (Yield, f64) {
        let (groups, witnesses) = self.roots.split_at(self.masses.len());
        let scale = f64::from(1 << 20) * self.unit.min(f64::from(1 << 18));
        let whole = |price: f64, most: u64| ((scale * price) as u64).min(most);
        let of_unit = groups.iter().zip(&self.table.totals);
        let of_unit = of_unit.map(|(root, &size)| whole(root * root / f64::from(size), 1 << 32));
        let of_witness = witnesses.iter().map(|root| whole(root * root, 1 << 40));
        let (of_unit, of_witness): (Vec<u64>, Vec<u64>) = (of_unit.collect(), of_witness.collect());
        (self.table.collect(&of_unit, &of_witness, control), scale)
    }

    /// Gives a price again to what is served too little.
    fn revive(&mut self, cover: &[f64]) {
        for (row, root) in self.roots.iter_mut().enumerate().filter(|&(row, _)| cover[row] < 0.98) {
            *root = root.max((LEAST_PRICE * self.masses.get(row).unwrap_or(&1.0)).sqrt());
        }
    }

    /// Adds some of the clients that the open sites reach least.
    fn renew_witnesses(&mut self, problem: &Problem, control: &Control) -> Result<(), Stopped> {
        let open = self.pool.members.iter().filter(|member| member.openness > LEAST_OPENNESS);
        let (sites, openness): (Vec<u32>, Vec<f64>) =
            open.map(|member| (self.table.sites[member.column as usize], member.openness)).unzip();
        let known = BitSet::of(problem.num_clients(), &self.table.witnesses);
        let count = CHECKED_PER_CENTER * self.centers();
        let mut clients = self.rng.choose_multiple(0..problem.num_clients() as u32, count);
        clients.retain(|&client| !known.contains(client));
        let rows = problem.coverage(&clients, &sites, self.table.radius, control)?;
        let cover = |row| rows.members(row).map(|at| openness[at as usize]).sum::<f64>();
        let mut missed: Vec<(f64, u32)> = (0..clients.len()).map(cover).zip(clients).collect();
        control.count(5 * problem.num_clients() + 30 * rows.num_words());
        missed.retain(|&(cover, _)| cover < 0.95);
        missed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The very worst lie side by side, so a random half of twice as many is better.
        let count = WITNESSES_PER_ROUND * self.centers();
        let worst = missed.into_iter().take(2 * count).map(|(_, client)| client);
        let (added, first) = (self.rng.choose_multiple(worst, count), self.table.witnesses.len());
        self.table.add_witnesses(problem, &added, control)?;
        self.roots.extend(added.iter().map(|_| LEAST_PRICE.sqrt()));
        control.count(self.pool.link_witnesses(&self.table, 0, first));
        Ok(())
    }

    /// Trades the members that are least open for sites that collect much.
    fn renew_pool(&mut self, found: &Yield, scale: f64, control: &Control) {
        let (table, members) = (&self.table, &mut self.pool.members);
        let value = |column: u32| found.of_column[column as usize] as f64 / scale;
        let mut is_listed = BitSet::empty(table.sites.len());
        members.iter().for_each(|member| _ = is_listed.insert(member.column));
        // Near twins collect alike, so chance decides among the best.
        let rank = |column| match is_listed.contains(column) {
            true => f64::NEG_INFINITY,
            false => value(column) + SOFTNESS / 2.0 * self.rng.f64(),
        };
        let ranks: Vec<f64> = (0..table.sites.len() as u32).map(rank).collect();
        let order = |a: &u32, b: &u32| ranks[*a as usize].total_cmp(&ranks[*b as usize]);
        // The very best lie side by side, so each is the best around some group or witness.
        let (mut others, mut work) = (Vec::new(), 20 * ranks.len());
        let rows = 0..self.roots.len();
        for row in self.rng.choose_multiple(rows, 3 * SITES_PER_ROUND * table.free) {
            let columns: Vec<u32> = match row.checked_sub(self.masses.len()) {
                Some(witness) => table.rows.members(witness).collect(),
                None => table.amounts[row].iter().map(|&(column, _)| column).collect(),
            };
            work += 3 * columns.len();
            let others_only = columns.into_iter().filter(|&column| !is_listed.contains(column));
            others
                .extend(others_only.max_by(order).inspect(|&column| _ = is_listed.insert(column)));
        }
        others.sort_unstable_by(|a, b| order(b, a));
        others.truncate(SITES_PER_ROUND * table.free);
        control.count(work);
        let worth = |column: u32, odds: f64| match (column as usize) < table.num_fixed {
            true => f64::INFINITY,
            false => odds + 3.0 * value(column).min(1.0),
        };
        members.sort_by(|a, b| worth(b.column, b.odds).total_cmp(&worth(a.column, a.odds)));
        members.truncate(table.num_fixed + POOL_PER_CENTER * table.free);
        let added: Vec<(u32, f64)> = others.iter().map(|&column| (column, FIRST_ODDS)).collect();
        control.count(self.pool.add(table, &added, self.unit));
    }
}
