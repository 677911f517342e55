//! A formulation applied to a matrix: counted, assembled, named, or searched for violated rows.
//!
//! Rows come in groups. Group 0 holds the rows that belong to no client; group `i + 1` is client
//! `i`'s.

use std::sync::Arc;

use super::formulations::{Client, Formulation, Shape, Variable};
use super::ranked::Ranked;
use super::rows::{Csr, Row, Sink, Size, Span};
use crate::base::control::{Control, Stopped};

/// Above HiGHS's own tolerance, which is 1e-7.
const VIOLATION: f64 = 1e-6;
/// A hopeless model is counted no further than this many rows.
const MOST_COUNTED_ROWS: usize = 1 << 25;

/// A group, and the place of a row in it.
pub type RowId = (usize, usize);

/// The columns by rank, and for each rank that occurs, how many columns lie below it.
struct Nearness {
    order: Vec<i32>,
    steps: Vec<(u32, u32)>,
}

impl Nearness {
    fn new(ranks: &[u32], top: u32) -> Self {
        let mut steps = Vec::new();
        if top as usize > 4 * ranks.len() {
            let mut order: Vec<i32> = (0..ranks.len() as i32).collect();
            order.sort_by_key(|&column| ranks[column as usize]);
            steps.extend(order.iter().map(|&column| ranks[column as usize]).zip(0..));
            steps.dedup_by_key(|step| step.0);
            return Self { order, steps };
        }
        // After clamping most ranks are the top one, and a counting sort is slow on equal keys.
        // So those columns are set aside first, by always writing and only sometimes advancing.
        let (mut order, mut near) = (vec![0; ranks.len()], vec![(0, 0); ranks.len()]);
        let (mut num_near, mut far) = (0, ranks.len());
        for (column, &rank) in ranks.iter().enumerate().rev() {
            (near[num_near], order[far - 1]) = ((rank, column as i32), column as i32);
            num_near += usize::from(rank < top);
            far -= usize::from(rank >= top);
        }
        let mut places = vec![0; top as usize + 1];
        places[top as usize] = (ranks.len() - num_near) as u32;
        near[..num_near].iter().for_each(|&(rank, _)| places[rank as usize] += 1);
        let mut below = 0;
        for (rank, place) in (0..).zip(&mut places) {
            steps.extend((*place > 0).then_some((rank, below)));
            below += std::mem::replace(place, below);
        }
        for &(rank, column) in near[..num_near].iter().rev() {
            order[places[rank as usize] as usize] = column;
            places[rank as usize] += 1;
        }
        Self { order, steps }
    }
}

/// It takes the room of the matrix, however large the model is.
pub struct Model {
    formulation: &'static dyn Formulation,
    shape: Shape,
    nearness: Vec<Nearness>,
}

impl Model {
    /// `level_costs` are what each level counts for in the objective.
    pub fn new(
        formulation: &'static dyn Formulation,
        ranked: Arc<Ranked>,
        p: usize,
        level_costs: Vec<f64>,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let nearness = control.map(ranked.rows(), ranked.ranks.len() * 4, |ranks| {
            control.check().map(|()| Nearness::new(ranks, ranked.top()))
        });
        let nearness = nearness.into_iter().collect::<Result<_, _>>()?;
        Ok(Self { formulation, shape: Shape { ranked, p, level_costs }, nearness })
    }

    /// The number of variables.
    pub fn num_variables(&self) -> usize {
        self.shape.sites() + self.formulation.num_variables(&self.shape)
    }

    /// The variables in order, starting with one `y` for each site.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        let sites = self.shape.ranked.sites.iter();
        let own = 0..self.formulation.num_variables(&self.shape);
        sites
            .map(|&site| Variable::binary("y", site as usize, 0.0))
            .chain(own.map(|index| self.formulation.variable(&self.shape, index)))
    }

    /// The constant term of the objective.
    pub fn offset(&self) -> f64 {
        self.formulation.offset(&self.shape)
    }

    /// See [`Formulation::is_lazy`].
    pub fn is_lazy(&self) -> bool {
        self.formulation.is_lazy()
    }

    fn order(&self, group: usize) -> &[i32] {
        group.checked_sub(1).map_or(&[], |row| &self.nearness[row].order)
    }

    fn describe(&self, group: usize, sink: Sink<'_>) {
        let shape = &self.shape;
        if let Some(row) = group.checked_sub(1) {
            let client = Client { row, sites: shape.sites(), steps: &self.nearness[row].steps };
            return self.formulation.client_rows(shape, &client, sink);
        }
        let open = [Span { first: 0, len: shape.sites(), factor: 1.0 }];
        sink(Row::new("at_most_p", f64::NEG_INFINITY, &open, shape.p as f64));
        self.formulation.shared_rows(shape, sink);
    }

    /// The size of one group.
    pub fn size(&self, group: usize) -> Size {
        let mut size = Size::default();
        self.describe(group, &mut |row| size.count(&row));
        size
    }

    /// The size of each group; only of the first few if those are far too many already.
    pub fn sizes(&self, control: &Control) -> Result<Vec<Size>, Stopped> {
        let (mut sizes, mut total) = (Vec::new(), Size::default());
        for group in 0..=self.nearness.len() {
            control.check()?;
            if group > 1 && total.rows > MOST_COUNTED_ROWS && total.nonzeros > i32::MAX as usize {
                break;
            }
            sizes.push(self.size(group));
            total = Size::total(&[total, sizes[group]]);
        }
        Ok(sizes)
    }

    /// Writes the first groups, whose `sizes` are given.
    pub fn assemble(&self, sizes: &[Size], mut csr: Csr, control: &Control) -> Result<(), Stopped> {
        let work = csr.index.len();
        let parts = sizes.iter().map(|&size| csr.take(size)).enumerate();
        control.map(parts, work, |(group, mut part)| {
            if !control.stopped() {
                self.describe(group, &mut |row| part.push(&row, self.order(group)));
            }
        });
        control.check()
    }

    /// Calls `visit` on each of the rows `ids`.
    fn visit(&self, ids: &[RowId], mut visit: impl FnMut(&Row<'_>, &[i32])) {
        for &(group, wanted) in ids {
            let mut places = 0..;
            self.describe(group, &mut |row| {
                if places.next() == Some(wanted) {
                    visit(&row, self.order(group));
                }
            });
        }
    }

    /// The room that the rows `ids` take.
    pub fn size_of(&self, ids: &[RowId]) -> Size {
        let mut size = Size::default();
        self.visit(ids, |row, _| size.count(row));
        size
    }

    /// Writes the rows `ids`.
    pub fn assemble_only(&self, ids: &[RowId], mut csr: Csr) {
        self.visit(ids, |row, order| csr.push(row, order));
    }

    /// Each client's row that `values` violates most, worst first, passing over those `taken`.
    pub fn violated(
        &self,
        values: &[f64],
        taken: impl Fn(RowId) -> bool + Sync,
        control: &Control,
    ) -> Result<Vec<RowId>, Stopped> {
        let sums = running_sums(values.iter().copied());
        let work = self.shape.ranked.ranks.len();
        let worst = control.map(1..=self.nearness.len(), work, |group| {
            if control.stopped() {
                return None;
            }
            let near = running_sums(self.order(group).iter().map(|&y| values[y as usize]));
            let (mut place, mut most, mut worst) = (0, VIOLATION, None);
            self.describe(group, &mut |row| {
                let term = |s: &Span| s.factor * (sums[s.first + s.len] - sums[s.first]);
                let sum = row.factor * near[row.nearest] + row.spans.iter().map(term).sum::<f64>();
                let violation = (row.lower - sum).max(sum - row.upper);
                // Of equally violated rows the last has the highest level, which says the most.
                if violation >= most && !taken((group, place)) {
                    (most, worst) = (violation, Some((violation, row.nearest, (group, place))));
                }
                place += 1;
            });
            worst
        });
        control.check()?;
        let mut worst: Vec<_> = worst.into_iter().flatten().collect();
        worst.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        Ok(worst.into_iter().map(|(.., id)| id).collect())
    }

    /// The rows' names, such as `cover_12_3` for client 12 and level 3.
    pub fn row_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for group in 0..=self.nearness.len() {
            let client = group.checked_sub(1).map(|row| self.shape.ranked.clients[row] as usize);
            self.describe(group, &mut |row| names.push(name(row.family, [client, row.number])));
        }
        names
    }

    /// The variables' names, such as `y_7` for site 7.
    pub fn variable_names(&self) -> Vec<String> {
        self.variables().map(|variable| name(variable.letter, variable.numbers)).collect()
    }

    /// The values of all variables with the problem's `centers` open, if the model allows that.
    pub fn solution(&self, centers: &[u32]) -> Option<Vec<f64>> {
        let ranked = &self.shape.ranked;
        let open = centers.iter().filter_map(|&site| ranked.column(site));
        let open: Vec<usize> = open.map(|column| column as usize).collect();
        let trips = ranked.rows().map(|row| open.iter().map(|&y| (row[y] as usize, y)).min());
        let (ranks, nearest): (Vec<usize>, Vec<usize>) = trips.collect::<Option<_>>()?;
        let mut values = vec![0.0; self.num_variables()];
        open.iter().for_each(|&y| values[y] = 1.0);
        let own = &mut values[self.shape.sites()..];
        self.formulation.express(&self.shape, ranks.into_iter().max()?, &nearest, own);
        let allowed = self.variables().zip(&values).all(|(of, &value)| value <= of.upper);
        allowed.then_some(values)
    }
}

fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let add = |value| {
        sum += value;
        sum
    };
    std::iter::once(0.0).chain(values).map(add).collect()
}

fn name(stem: &str, numbers: [Option<usize>; 2]) -> String {
    numbers.iter().flatten().fold(stem.to_owned(), |name, number| format!("{name}_{number}"))
}
