//! The steps of coordinate ascent on the augmented Lagrangian of a covering LP's dual.
//!
//! A column's *load* is the sum of its rows' duals, and should be at most 1. The multiplier `x` of
//! that constraint tends to the column's value in a fractional cover. Its *trial* value is
//! `x + penalty * (load - 1)`, which gives the next `x` once it is clamped to the bounds on `x`.

const LANES: usize = 4;

/// Too high a penalty makes the ascent oscillate, and the sooner the longer the rows are.
pub fn penalty(entries: usize, rows: usize) -> f32 {
    let row_length = entries as f32 / rows.max(1) as f32;
    (2.2 / row_length.sqrt()).clamp(0.18, 0.45)
}

/// The `x` that a trial value gives. If `BOUNDED`, it stops at 1.
#[inline(always)]
fn clamp<const BOUNDED: bool>(trial: f32) -> f32 {
    if BOUNDED && trial > 1.0 { 1.0 } else { larger(trial, 0.0) }
}

/// The change of its columns' trial values that would just give a row its `need`, damped for the
/// columns that are about to open.
#[inline(always)]
pub fn newton_step<const BOUNDED: bool>(trials: &[f32], columns: &[u32], need: f32) -> f32 {
    let (mut covered, mut active, mut highest) = ([0.0; LANES], [0; LANES], [f32::MIN; LANES]);
    gather(trials, columns, f32::MIN, |lane, trial| {
        covered[lane] += clamp::<BOUNDED>(trial);
        let trial = if BOUNDED && trial > 1.1 { f32::MIN } else { trial };
        active[lane] += u32::from(trial > -0.1);
        highest[lane] = larger(trial, highest[lane]);
    });
    let (lack, active) = (need - covered.iter().sum::<f32>(), active.iter().sum::<u32>());
    let highest = highest.into_iter().fold(f32::MIN, larger);
    let idle = if BOUNDED && lack < 0.5 { 0.0 } else { (-highest).max(0.0) };
    lack / (active as f32 + 1.0) + idle
}

/// Adds `change` to a row's dual, and `factor` times as much to the values of its columns.
#[inline(always)]
pub fn move_dual(dual: &mut f32, change: f32, values: &mut [f32], columns: &[u32], factor: f32) {
    if change != 0.0 {
        *dual += change;
        columns.iter().for_each(|&column| values[column as usize] += change * factor);
    }
}

/// Ends a sweep: each `x` moves to its trial value, and that moves with it.
#[inline(always)]
pub fn update_multipliers<const BOUNDED: bool>(trials: &mut [f32], multipliers: &mut [f32]) {
    for (trial, x) in trials.iter_mut().zip(multipliers) {
        let next = clamp::<BOUNDED>(*trial);
        *trial += next - *x;
        *x = next;
    }
}

/// Lowers the duals where they overload a column, and then raises each toward `most(row)`.
///
/// `rows` lists each row with its columns. `room(row, columns, loads)` is how far its dual can
/// rise.
pub fn repair<'a, Rows: Iterator<Item = (usize, &'a [u32])>>(
    rows: impl Fn() -> Rows,
    duals: &mut [f32],
    loads: &mut [f32],
    most: impl Fn(usize) -> f32,
    mut room: impl FnMut(usize, &[u32], &[f32]) -> f32,
) {
    for raise in [false, true] {
        for (row, columns) in rows() {
            let dual = &mut duals[row];
            let (low, high) = if raise { (0.0, most(row) - *dual) } else { (-*dual, 0.0) };
            if low < high {
                move_dual(dual, room(row, columns, loads).max(low).min(high), loads, columns, 1.0);
            }
        }
    }
}

/// Visits the values at `places`, in lanes, so that no addition waits for the one before. The last
/// lanes get `padding`.
#[inline(always)]
fn gather(values: &[f32], places: &[u32], padding: f32, mut visit: impl FnMut(usize, f32)) {
    let (chunks, rest) = places.as_chunks::<LANES>();
    let mut visit_all =
        |values: [f32; LANES]| (0..LANES).for_each(|lane| visit(lane, values[lane]));
    chunks.iter().for_each(|chunk| visit_all(chunk.map(|at| values[at as usize])));
    visit_all(std::array::from_fn(|lane| {
        rest.get(lane).map_or(padding, |&at| values[at as usize])
    }));
}

/// The sum of the values at `places`.
pub fn sum(values: &[f32], places: &[u32]) -> f32 {
    let mut sums = [0.0; LANES];
    gather(values, places, 0.0, |lane, value| sums[lane] += value);
    sums.iter().sum()
}

/// The largest of the values at `places`, or 0.
pub fn largest(values: &[f32], places: &[u32]) -> f32 {
    let mut most = [0.0; LANES];
    gather(values, places, 0.0, |lane, value| most[lane] = larger(value, most[lane]));
    most.into_iter().fold(0.0, larger)
}

/// One instruction, unlike `f32::max`, which must look out for NaN.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
