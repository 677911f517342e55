//! Limited-memory BFGS (Nocedal, 1980) for a fixed number of evaluations. It only steers.
//!
//! It has no line search, since each evaluation is a pass over the clients and the energy is full
//! of kinks: a step that fails is only shortened.

use std::collections::VecDeque;

use crate::base::control::Control;

const MEMORY: usize = 8;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// Lowers `value(x, gradient)`. No step changes a coordinate by more than `longest`.
pub fn minimise(
    x: &mut Vec<f64>,
    evaluations: usize,
    longest: f64,
    control: &Control,
    mut value: impl FnMut(&[f64], &mut [f64]) -> f64,
) {
    let mut gradient = vec![0.0; x.len()];
    let mut least = value(x, &mut gradient);
    // Each step, its change of gradient, and their product.
    let mut history: VecDeque<(Vec<f64>, Vec<f64>, f64)> = VecDeque::new();
    let mut damping = 1.0;
    for _ in (0..evaluations).take_while(|_| !control.stopped()) {
        let mut step: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        let mut shares = Vec::new();
        for (moved, change, product) in history.iter().rev() {
            shares.push(dot(moved, &step) / product);
            add(&mut step, -shares[shares.len() - 1], change);
        }
        let scale =
            history.back().map_or(1.0, |(_, change, product)| product / dot(change, change));
        step.iter_mut().for_each(|step| *step *= scale);
        for ((moved, change, product), share) in history.iter().zip(shares.into_iter().rev()) {
            let correction = share - dot(change, &step) / product;
            add(&mut step, correction, moved);
        }
        let length = step.iter().fold(0.0, |length, step| step.abs().max(length));
        if !length.is_normal() || damping < 1e-3 {
            return;
        }
        step.iter_mut().for_each(|step| *step *= damping * (longest / length).min(1.0));
        let (mut trial, mut slopes) = (x.clone(), vec![0.0; x.len()]);
        add(&mut trial, 1.0, &step);
        let found = value(&trial, &mut slopes);
        if found >= least {
            damping /= 3.0;
            continue;
        }
        let change: Vec<f64> = slopes.iter().zip(&gradient).map(|(new, old)| new - old).collect();
        let product = dot(&step, &change);
        if product > 0.0 {
            history.push_back((step, change, product));
            history.drain(..history.len().saturating_sub(MEMORY));
        }
        (*x, gradient, least, damping) = (trial, slopes, found, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_bottom_of_a_narrow_valley() {
        let mut x = vec![3.0; 10];
        minimise(&mut x, 200, 1.0, &Control::serial(), |x, gradient| {
            let weights = (1..).map(|k| f64::from(k * k));
            gradient.iter_mut().zip(weights.zip(x)).for_each(|(slope, (w, x))| *slope = w * x);
            dot(x, gradient) / 2.0
        });
        assert!(x.iter().all(|x| x.abs() < 1e-6));
    }
}
