//! What each site reaches of each group at one radius, and what it can collect.

use crate::base::bits::{BYTE_MASKS, BitRows, Word, ones};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::model::problem::Problem;
use crate::variants::capacity::Capacities;

/// The sum of all sizes is below this.
const LARGEST_TOTAL: i128 = 1 << 30;
/// The bits of about this many pairs of a client and a site are held at a time.
const BATCH_PAIRS: usize = 1 << 26;
const GROUPS_PER_TASK: usize = 16;

/// A *column* is a position among the sites. The fixed sites come first.
pub struct Table {
    pub sites: Vec<u32>,
    pub num_fixed: usize,
    /// How many columns may open besides the fixed ones.
    pub free: usize,
    /// Demands in a coarser unit, rounded down.
    sizes: Vec<u32>,
    /// Capacities likewise. Whatever fits a capacity fits its limit, since the sum of rounded
    /// sizes is whole and no larger than the true sum.
    pub limits: Vec<u32>,
    members: Lists<u32>,
    /// The size of each group.
    pub totals: Vec<u32>,
    pub radius: f64,
    /// For each group so far, the columns that reach some of its size, and how much.
    pub amounts: Lists<(u32, u32)>,
    pub witnesses: Vec<u32>,
    /// The columns that reach each witness.
    pub rows: BitRows,
}

/// What whole prices prove.
pub struct Yield {
    /// No less than what each column can collect.
    pub of_column: Vec<u64>,
    /// What a plan collects.
    pub needed: u128,
    /// No less than what any sites that may open together can.
    pub most: u128,
}

impl Table {
    /// `groups` has a number for each client, and `sites` are distinct.
    pub fn new(
        capacities: &Capacities,
        (sites, num_fixed): (Vec<u32>, usize),
        free: usize,
        groups: &[u32],
    ) -> Self {
        let step = capacities.demand.iter().sum::<i128>() / LARGEST_TOTAL + 1;
        let sizes: Vec<u32> = capacities.demand.iter().map(|units| (units / step) as u32).collect();
        let limits =
            sites.iter().map(|&s| (capacities.capacity[s as usize] / step) as u32).collect();
        let mut order: Vec<u32> = (0..sizes.len() as u32).collect();
        order.retain(|&client| sizes[client as usize] > 0);
        order.sort_by_key(|&client| groups[client as usize]);
        let mut members = Lists::default();
        let same = |&a: &u32, &b: &u32| groups[a as usize] == groups[b as usize];
        order.chunk_by(same).for_each(|group| members.push_slice(group));
        let total = |group: &[u32]| group.iter().map(|&client| sizes[client as usize]).sum();
        let totals = members.iter().map(total).collect();
        let (num_fixed, free) =
            if num_fixed + free < sites.len() { (num_fixed, free) } else { (sites.len(), 0) };
        let (amounts, witnesses, rows) = (Lists::default(), Vec::new(), BitRows::new(sites.len()));
        let radius = 0.0;
        Self {
            sites,
            num_fixed,
            free,
            sizes,
            limits,
            members,
            totals,
            radius,
            amounts,
            witnesses,
            rows,
        }
    }

    /// Forgets all that holds for another radius.
    pub fn restart(&mut self, radius: f64) {
        (self.radius, self.amounts) = (radius, Lists::default());
        (self.witnesses, self.rows) = (Vec::new(), BitRows::new(self.sites.len()));
    }

    /// Whether it has the amounts of all groups.
    pub fn is_complete(&self) -> bool {
        self.amounts.len() == self.members.len()
    }

    /// Adds the amounts of some more groups.
    pub fn extend(&mut self, problem: &Problem, control: &Control) -> Result<(), Stopped> {
        let (first, starts) = (self.amounts.len(), self.members.starts());
        let most = starts[first] + BATCH_PAIRS / self.sites.len().max(1);
        let end = (starts.partition_point(|&start| start <= most) - 1).max(first + 1);
        let clients = &self.members.items()[starts[first]..starts[end]];
        let rows = problem.coverage(clients, &self.sites, self.radius, control)?;
        let work = 10 * rows.num_words();
        control.count(work);
        let parts = control.map((first..end).step_by(GROUPS_PER_TASK), work, |from| {
            let mut amounts = vec![[0; 64]; self.sites.len().div_ceil(64)];
            let (mut reached, mut lists) = (vec![0; amounts.len()], Lists::default());
            for group in from..end.min(from + GROUPS_PER_TASK) {
                for (row, &client) in (starts[group] - starts[first]..).zip(&self.members[group]) {
                    add(rows.row(row), self.sizes[client as usize], &mut amounts, &mut reached);
                }
                let words = (0..).zip(&mut reached).map(|(at, bits)| (at, std::mem::take(bits)));
                let columns = words.flat_map(|(at, bits)| ones(bits).map(move |bit| 64 * at + bit));
                let amounts = amounts.as_flattened_mut();
                lists.push(columns.map(|at: u32| (at, std::mem::take(&mut amounts[at as usize]))));
            }
            control.count(5 * lists.items().len() + amounts.len() * (8 + lists.len()));
            lists
        });
        parts.iter().flat_map(Lists::iter).for_each(|list| self.amounts.push_slice(list));
        Ok(())
    }

    pub fn add_witnesses(
        &mut self,
        problem: &Problem,
        clients: &[u32],
        control: &Control,
    ) -> Result<(), Stopped> {
        self.rows.append(&problem.coverage(clients, &self.sites, self.radius, control)?);
        self.witnesses.extend(clients);
        Ok(())
    }

    /// For the price of a unit of each group, below 2^32, and of each witness, below 2^40.
    pub fn collect(&self, of_unit: &[u64], of_witness: &[u64], control: &Control) -> Yield {
        // Every site fills up with the dearest demand first.
        let mut order: Vec<usize> = (0..of_unit.len()).filter(|&g| of_unit[g] > 0).collect();
        order.sort_unstable_by_key(|&group| std::cmp::Reverse(of_unit[group]));
        let (mut room, mut of_column) = (self.limits.clone(), vec![0u64; self.sites.len()]);
        let (mut needed, mut work) = (0, 20 * self.sites.len());
        for group in order {
            needed += u128::from(of_unit[group]) * u128::from(self.totals[group]);
            for &(column, amount) in &self.amounts[group] {
                let taken = amount.min(room[column as usize]);
                room[column as usize] -= taken;
                of_column[column as usize] += of_unit[group] * u64::from(taken);
            }
            work += 2 * self.amounts[group].len();
        }
        for (row, &price) in of_witness.iter().enumerate().filter(|&(_, &price)| price > 0) {
            needed += u128::from(price);
            self.rows.members(row).for_each(|column| {
                of_column[column as usize] += price;
                work += 2;
            });
        }
        control.count(work);
        let mut best = of_column.clone();
        best[self.num_fixed..].sort_unstable_by(|a, b| b.cmp(a));
        let most = best[..self.num_fixed + self.free].iter().copied().map(u128::from).sum();
        Yield { of_column, needed, most }
    }
}

vectorised! {
    /// Adds `size` to the amounts of a row's columns, and those to `reached`.
    fn add(row: &[Word], size: u32, amounts: &mut [[u32; 64]], reached: &mut [u64]) {
        for word in row {
            reached[word.at as usize] |= word.bits;
            let amounts = amounts[word.at as usize].as_chunks_mut::<8>().0;
            for (amounts, byte) in amounts.iter_mut().zip(word.bits.to_le_bytes()) {
                for (amount, mask) in amounts.iter_mut().zip(BYTE_MASKS[byte as usize]) {
                    *amount += size & mask;
                }
            }
        }
    }
}
