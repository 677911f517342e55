//! A smooth estimate of what a pool of sites collects, by the proximal method of multipliers.
//!
//! Whether a site opens, and how much of a group it takes, may only change at a cost from what it
//! was in the last round. So the estimate has a gradient, and is exact once the rounds converge.
//! A price of 1 is a center's share of all prices, and a size of 1 its share of the demand.

use super::table::Table;

/// A site whose value rises by this much becomes e times as likely to open.
pub const SOFTNESS: f64 = 0.04;
/// A group whose price for a unit rises by this much is taken whole instead of not at all.
const SPREAD: f32 = 0.5;
/// The least and the largest logarithm of a site's odds from one round to the next.
const ODDS: (f64, f64) = (-9.0, 4.0);
/// A round lowers that logarithm by at most this, so that a site outlasts one round's low prices.
const STEEPEST_FALL: f64 = 2.0;
/// The most steps of Newton's method in the search for a price that fills a site.
const NEWTON_STEPS: usize = 8;
const LANES: usize = 8;
type Lanes = [f32; LANES];

/// A site of the pool.
pub struct Member {
    pub column: u32,
    /// The logarithm of the odds that it opens, as of the last round.
    pub odds: f64,
    /// How far it is open at the last prices.
    pub openness: f64,
    value: f64,
    limit: f32,
    /// The price of its room, in units of [`SPREAD`].
    level: f32,
    /// The groups within reach, how much of each is, and the shares of that that it took in the
    /// last round and takes at the last prices. Empty amounts fill the last lanes.
    groups: Vec<u32>,
    amounts: Vec<f32>,
    earlier: Vec<f32>,
    shares: Vec<f32>,
    witnesses: Vec<u32>,
}

#[derive(Default)]
pub struct Pool {
    pub members: Vec<Member>,
    /// The value at which the right number of sites open.
    pub threshold: f64,
}

fn logistic(odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-odds))
}

impl Pool {
    /// The steps of one call of [`Self::estimate`].
    pub fn work(&self) -> usize {
        self.members.iter().map(|m| 200 + 3 * m.groups.len() + 2 * m.witnesses.len()).sum()
    }

    /// Adds columns, with their odds. `unit` is the size that counts as 1. Returns the work.
    pub fn add(&mut self, table: &Table, columns: &[(u32, f64)], unit: f64) -> usize {
        let first = self.members.len();
        self.members.extend(columns.iter().map(|&(column, odds)| Member {
            column,
            odds,
            openness: 0.0,
            value: 0.0,
            limit: (f64::from(table.limits[column as usize]) / unit) as f32,
            level: 0.0,
            groups: Vec::new(),
            amounts: Vec::new(),
            earlier: Vec::new(),
            shares: Vec::new(),
            witnesses: Vec::new(),
        }));
        let (members, places) = self.places(table, first);
        for (group, amounts) in (0..).zip(table.amounts.iter()) {
            for &(column, amount) in amounts {
                if let Some(member) = members.get_mut(places[column as usize] as usize) {
                    member.groups.push(group);
                    member.amounts.push((f64::from(amount) / unit) as f32);
                }
            }
        }
        for member in members {
            let len = member.groups.len().next_multiple_of(LANES);
            member.groups.resize(len, 0);
            member.amounts.resize(len, 0.0);
            (member.earlier, member.shares) = (vec![1.0; len], vec![1.0; len]);
        }
        2 * table.amounts.items().len() + self.link_witnesses(table, first, 0)
    }

    /// The members from `first` on, and each column's place among those, if it has one.
    fn places(&mut self, table: &Table, first: usize) -> (&mut [Member], Vec<u32>) {
        let (members, mut places) = (&mut self.members[first..], vec![u32::MAX; table.sites.len()]);
        (0..).zip(&*members).for_each(|(place, member)| places[member.column as usize] = place);
        (members, places)
    }

    /// Tells the members from `first` on of the witnesses from `first_row` on. Returns the work.
    pub fn link_witnesses(&mut self, table: &Table, first: usize, first_row: usize) -> usize {
        let ((members, places), mut work) = (self.places(table, first), 0);
        for row in first_row..table.rows.len() {
            table.rows.members(row).for_each(|column| {
                if let Some(member) = members.get_mut(places[column as usize] as usize) {
                    member.witnesses.push(row as u32);
                }
                work += 2;
            });
        }
        work
    }

    /// What the pool collects, up to a constant, at a price for a unit of each group and for each
    /// witness. Writes the size of each group that it serves, and how often it serves each witness.
    pub fn estimate(
        &mut self,
        table: &Table,
        (of_unit, of_witness): (&[f32], &[f32]),
        (served, covered): (&mut [f32], &mut [f32]),
    ) -> f64 {
        for member in &mut self.members {
            let spikes: f32 = member.witnesses.iter().map(|&row| of_witness[row as usize]).sum();
            member.value = f64::from(fill(member, of_unit)) + f64::from(spikes);
        }
        self.open(table);
        let mut total = table.free as f64 * self.threshold;
        served.fill(0.0);
        covered.fill(0.0);
        for member in &self.members {
            total += match (member.column as usize) < table.num_fixed {
                true => member.value,
                false => {
                    let odds = self.odds(member);
                    SOFTNESS * (odds.max(0.0) + libm::log1p(libm::exp(-odds.abs())))
                }
            };
            let openness = member.openness as f32;
            if openness > 1e-5 {
                let taken = member.amounts.iter().zip(&member.shares);
                for (&group, (amount, share)) in member.groups.iter().zip(taken) {
                    served[group as usize] += openness * amount * share;
                }
                member.witnesses.iter().for_each(|&row| covered[row as usize] += openness);
            }
        }
        total
    }

    fn odds(&self, member: &Member) -> f64 {
        member.odds + (member.value - self.threshold) / SOFTNESS
    }

    /// Finds the threshold by Newton's method, and how far each member opens.
    fn open(&mut self, table: &Table) {
        let (mut low, mut high, mut step) = (f64::NEG_INFINITY, f64::INFINITY, SOFTNESS);
        for _ in 0..60 {
            let (mut excess, mut slope) = (-(table.free as f64), 1e-9);
            for at in 0..self.members.len() {
                let is_fixed = (self.members[at].column as usize) < table.num_fixed;
                let openness = if is_fixed { 1.0 } else { logistic(self.odds(&self.members[at])) };
                self.members[at].openness = openness;
                excess += if is_fixed { 0.0 } else { openness };
                slope += openness * (1.0 - openness);
            }
            if excess.abs() < 1e-4 {
                return;
            }
            *if excess > 0.0 { &mut low } else { &mut high } = self.threshold;
            step *= 2.0;
            let next = self.threshold + (SOFTNESS * excess / slope).clamp(-step, step);
            self.threshold = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
    }

    /// Ends a round: what the last prices chose is what the next ones start from.
    pub fn settle(&mut self) {
        for at in 0..self.members.len() {
            let odds = self
                .odds(&self.members[at])
                .max(self.members[at].odds - STEEPEST_FALL)
                .clamp(ODDS.0, ODDS.1);
            let member = &mut self.members[at];
            member.odds = odds;
            member.earlier.clone_from(&member.shares);
        }
    }
}

vectorised! {
    /// Chooses the member's shares, and returns their value less the cost of the change.
    fn fill(member: &mut Member, of_unit: &[f32]) -> f32 {
        let Member { groups, amounts, earlier, shares, level, limit, .. } = member;
        for (at, share) in shares.iter_mut().enumerate() {
            *share = earlier[at] + of_unit[groups[at] as usize] * (1.0 / SPREAD);
        }
        let (amounts, wishes) = (amounts.as_chunks::<LANES>().0, shares.as_chunks_mut::<LANES>().0);
        let (mut low, mut high) = (-1.0f32, f32::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let (mut load, mut slope) = (Lanes::default(), Lanes::default());
            for (amounts, wishes) in amounts.iter().zip(&*wishes) {
                for lane in 0..LANES {
                    let (wish, amount) = (wishes[lane] - *level, amounts[lane]);
                    let share = wish.clamp(0.0, 1.0);
                    load[lane] += amount * share;
                    slope[lane] += if share == wish { amount } else { 0.0 };
                }
            }
            let excess = load.iter().sum::<f32>() - *limit;
            if excess.abs() <= 1e-3 * *limit || (excess < 0.0 && *level == 0.0) {
                break;
            }
            *if excess > 0.0 { &mut low } else { &mut high } = *level;
            let step = excess / (slope.iter().sum::<f32>() + 1e-9);
            let next = (*level + step.min(1.0 + *level)).max(0.0);
            *level = if low < next && next < high { next } else { (low.max(0.0) + high) / 2.0 };
        }
        let mut value = Lanes::default();
        for ((amounts, wishes), earlier) in amounts.iter().zip(wishes).zip(earlier.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                let wish = wishes[lane] - *level;
                let share = wish.clamp(0.0, 1.0);
                let change = share - earlier[lane];
                value[lane] += amounts[lane] * (share * (wish - earlier[lane]) - 0.5 * change * change);
                wishes[lane] = share;
            }
        }
        SPREAD * (value.iter().sum::<f32>() + *level * *limit)
    }
}
