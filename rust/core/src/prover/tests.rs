use std::sync::Arc;

use super::*;
use crate::control::Control;
use crate::cover::testing::{fewest_columns, random_matrix};

#[test]
fn agrees_with_exhaustive_search() {
    let mut rng = fastrand::Rng::with_seed(4);
    let controls = [Control::serial(), Control::new(None, 3)];
    for case in 0..3000 {
        let matrix = Arc::new(random_matrix(&mut rng));
        let least = fewest_columns(&matrix);
        for p in [least - 1, least] {
            let mut prover = Prover::new(matrix.clone(), p, true);
            while *prover.verdict() == Verdict::Open {
                prover.run(rng.u64(1..100_000), &controls[case % 2]);
            }
            match prover.verdict().clone() {
                Verdict::Cover(cover) => assert!(cover.len() <= p && matrix.is_covered_by(&cover)),
                _ => {
                    assert!(p < least, "case {case} was refuted, but has a cover");
                    let parts = prover.take_proof().expect("a proof was asked for");
                    assert!(parts.iter().map(|part| part.needs).sum::<usize>() > p);
                }
            }
        }
    }
}

#[test]
fn no_duals_refute_a_question_that_has_a_cover() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut tight = 0;
    for _ in 0..1000 {
        let matrix = Arc::new(random_matrix(&mut rng));
        let least = fewest_columns(&matrix);
        let mut prover = Prover::new(matrix.clone(), least, false);
        let wild = [f64::NAN, f64::INFINITY, -1.0, 1e30, 0.5, 1.0, 0.0];
        let duals: Vec<f64> =
            matrix.rows.iter().map(|_| wild[rng.usize(..7)] * rng.f64()).collect();
        prover.try_duals(&duals);
        prover.relax(1_000_000, &Control::serial());
        tight += usize::from(prover.shortfall() < 1.0);
        assert_eq!(*prover.verdict(), Verdict::Open);
    }
    assert!(tight > 100, "the Lagrangian bound was too weak to test anything");
}
