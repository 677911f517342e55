use super::ascent::Ascent;
use super::basis::Basis;
use super::elimination::factorise;
use super::inverse::{Inverse, Scratch};
use super::model::Model;
use super::relaxation::{Lp, Purpose};
use super::simplex::{Status, Workspace};
use crate::base::bits::BitRows;
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::covering::CoverMatrix;
use crate::covering::testing::plane_matrix;
use crate::prover::bound::{Bound, to_integer};

/// Short rows, and a few long ones as cuts are.
fn random_kernel(rng: &mut fastrand::Rng) -> Lists<u16> {
    let (size, mut rows) = (rng.u16(1..200), Lists::default());
    for row in 0..size {
        let others = if rng.u8(..10) == 0 { 30 } else { 2 };
        rows.push((0..others).map(|_| rng.u16(..size)).chain([row]));
    }
    rows
}

#[test]
fn factors_invert_their_matrix() {
    let (mut rng, mut scratch, mut zeros) = (fastrand::Rng::with_seed(7), Scratch::new(), vec![]);
    let (mut sparse_pivots, mut row, mut pairs) = (0, Vec::new(), Vec::new());
    for _ in 0..300 {
        let kernel = random_kernel(&mut rng);
        let factors = factorise(&kernel, &mut zeros, &Control::serial());
        assert!(zeros.iter().all(|&cell| cell == 0.0));
        let Some(factors) = factors else { continue };
        sparse_pivots += factors.pivots.len();
        let inverse = Inverse::new(factors, (0..kernel.len() as u16).collect());

        let chosen = rng.usize(..kernel.len());
        let unit = |at: usize| f64::from(at == chosen);
        inverse.sum_rows(&kernel[chosen], &mut scratch, &mut row);
        assert!(row.iter().enumerate().all(|(at, cell)| (cell - unit(at)).abs() < 1e-6));

        let b: Vec<f64> = kernel.iter().map(|_| rng.f64()).collect();
        inverse.multiply(&[chosen as u16], -1.0, &b, &mut scratch, &mut pairs);
        for (at, columns) in kernel.iter().enumerate() {
            let sum = |side: usize| columns.iter().map(|&s| pairs[s as usize][side]).sum::<f64>();
            assert!((sum(0) + unit(at)).abs() < 1e-6 && (sum(1) - b[at]).abs() < 1e-6);
        }
    }
    assert!(sparse_pivots > 5000, "nearly everything was singular or dense");
}

#[test]
fn a_singular_matrix_has_no_factors() {
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..100 {
        let mut kernel = random_kernel(&mut rng);
        let size = kernel.len() as u16;
        kernel.push([0, size, size + 1]);
        let sum = [&kernel[0], &kernel[size as usize]].concat();
        kernel.push_slice(&sum);
        assert!(factorise(&kernel, &mut Vec::new(), &Control::serial()).is_none());
    }
}

/// Wrong updates would cost time and nothing else, so only the LP's own optimality shows them.
#[test]
fn the_simplex_method_ends_with_equal_primal_and_dual_values() {
    let (mut rng, mut space) = (fastrand::Rng::with_seed(9), Workspace::new());
    for case in 0..40 {
        let (size, mut rows) = (rng.u32(100..400), BitRows::new(440));
        for row in 0..size {
            rows.push_sorted((row..row + 40).filter(|&column| column == row || rng.u8(..6) == 0));
        }
        let matrix = CoverMatrix::from_bits(&rows, &rows.transpose(), &Control::serial()).unwrap();
        let needs: Vec<u32> =
            rows.counts().iter().map(|&count| count.min(1 + case % 2 * 2)).collect();
        let model = Model::of_matrix(&matrix.with_needs(needs.clone(), &[]));
        let mut basis = Basis::new(&model, vec![false; model.width()]);
        let status = basis.solve(&model, f64::INFINITY, 10_000, &mut space, &Control::serial());
        assert_eq!(status, Status::Optimal);

        let x = Lp::Simplex(basis.clone()).solution();
        let covered = |row: &[u16]| row.iter().map(|&column| x[column as usize]).sum::<f64>();
        assert!(x.iter().all(|&x| x > -1e-5 && x < 1.001));
        assert!(model.rows.iter().zip(&needs).all(|(row, &n)| covered(row) > n as f64 - 1e-4));
        let duals = basis.tight.iter().zip(&basis.duals);
        let duals = duals.map(|(&row, &y)| {
            (to_integer(y as f32), needs[row as usize], &model.rows[row as usize])
        });
        assert!(x.iter().sum::<f64>() - Bound::new(model.width(), duals, |_| true).value() < 0.01);
    }
}

/// A poor ascent would cost time and nothing else, so only the LP's value shows it.
#[test]
fn an_ascent_comes_close_to_the_value_of_the_lp() {
    let (mut rng, mut space) = (fastrand::Rng::with_seed(14), Workspace::new());
    for reach in [8.0, 20.0, 60.0] {
        let model = Model::of_matrix(&plane_matrix(&mut rng, 600, reach));
        let (closed, control) = (vec![false; model.width()], Control::serial());
        let mut basis = Basis::new(&model, closed.clone());
        basis.solve(&model, f64::INFINITY, 100_000, &mut space, &control);
        let mut lp = Lp::Ascent(Ascent::new(&model, closed));
        lp.solve(&model, f64::INFINITY, Purpose::Turn, &mut space, &control);
        let duals = lp.duals(&model, 0.0, &mut space);
        let rows = duals.iter().map(|&(row, dual)| (dual, 1, &model.rows[row as usize]));
        for value in [lp.objective(), Bound::new(model.width(), rows, |_| true).value()] {
            assert!((value / basis.objective - 1.0).abs() < 0.005, "{value}, {}", basis.objective);
        }
    }
}
