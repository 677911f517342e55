use std::sync::Arc;

use super::components::{Prover, Verdict};
use super::cuts::CutSchedule;
use super::effort::Effort;
use super::lp::{Ascent, Basis, Lp, Model};
use super::proof::{Step, Steps};
use super::tree::{BranchAndCut, Finding, Frontier, Node, Open, Pseudocosts, Setting, perform};
use crate::base::bits::BitRows;
use crate::base::control::Control;
use crate::covering::CoverMatrix;
use crate::covering::testing::{fewest_columns, plane_matrix, random_matrix, random_multicover};

#[test]
fn agrees_with_exhaustive_search() {
    let mut rng = fastrand::Rng::with_seed(4);
    let controls = [Control::serial(), Control::new(None, 3)];
    for case in 0..4500 {
        let random = if case < 3000 { random_matrix } else { random_multicover };
        let matrix = Arc::new(random(&mut rng));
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
    for case in 0..1500 {
        let random = if case < 1000 { random_matrix } else { random_multicover };
        let matrix = Arc::new(random(&mut rng));
        let least = fewest_columns(&matrix);
        let mut prover = Prover::new(matrix.clone(), least, false);
        let wild = [f64::NAN, f64::INFINITY, -1.0, 1e30, 0.5, 1.0, 0.0];
        let duals: Vec<f64> =
            matrix.rows.iter().map(|_| wild[rng.usize(..7)] * rng.f64()).collect();
        prover.try_duals(&duals);
        prover.relax(1_000_000, &Control::serial());
        tight += usize::from(prover.lp_gap() < 1.0);
        assert_eq!(*prover.verdict(), Verdict::Open);
    }
    assert!(tight > 100, "the Lagrangian bound was too weak to test anything");
}

/// Short rows, at random: the LP is far from the least cover.
fn hard_matrix(rng: &mut fastrand::Rng, need: u32) -> Arc<CoverMatrix> {
    let (width, mut rows) = (rng.u32(24..36), BitRows::new(36));
    for _ in 0..5 * width {
        let mut row = rng.choose_multiple(0..width, 2 + need as usize);
        row.sort_unstable();
        rows.push_sorted(row);
    }
    let matrix = CoverMatrix::from_bits(&rows, &rows.transpose(), &Control::serial()).unwrap();
    Arc::new(matrix.with_needs(vec![need; rows.len()], &[]))
}

/// Whether the steps close both sides of every branch, and nothing else.
fn is_whole(steps: &Steps) -> bool {
    let steps = (0..steps.num_blocks()).flat_map(|at| steps.block(at).unwrap());
    let open = steps.into_iter().try_fold(1u32, |open, step| match step {
        _ if open == 0 => None,
        Step::Branch(_) => Some(open + 1),
        Step::Close(_) | Step::Empty(_) | Step::Lost(_) => Some(open - 1),
        Step::Cut(..) | Step::Fix(_) => Some(open),
    });
    open == Some(0)
}

/// Tasks answer in any order, late, twice or never, and the prover is saved and loaded meanwhile.
fn decide_in_pieces(matrix: &Arc<CoverMatrix>, p: usize, rng: &mut fastrand::Rng) -> (bool, u32) {
    let (record, control) = (rng.bool(), Control::serial());
    let mut prover = Prover::new(matrix.clone(), p, record);
    let (mut tasks, mut answered) = (Vec::<(u64, Vec<u8>)>::new(), 0);
    while *prover.verdict() == Verdict::Open {
        let Some(tree) = prover.tree().filter(|tree| !tree.is_over()).cloned() else {
            tasks.clear();
            prover.run(1, &control);
            continue;
        };
        match rng.u8(..40) {
            0 => {
                let mut saved = Vec::new();
                prover.save(&mut saved).unwrap();
                prover = Prover::load(matrix.clone(), &mut &saved[..]).unwrap();
                tasks.clear();
            }
            1 if !tasks.is_empty() => tree.release(tasks[rng.usize(..tasks.len())].0),
            2 => _ = tree.work_on(rng.u64(1..50_000), &control),
            3..20 => tasks.extend(tree.lease(rng.usize(1..4)).unwrap()),
            _ if tasks.is_empty() => {}
            _ => {
                let (lease, task) = tasks.swap_remove(rng.usize(..tasks.len()));
                let answer = perform(&task, rng.u64(1..100_000), &control).unwrap();
                answered += u32::from(tree.settle(lease, &answer, 1.0).unwrap() > 0);
                assert_eq!(tree.settle(lease, &answer, 1.0).unwrap(), 0);
            }
        }
    }
    let is_refuted = *prover.verdict() == Verdict::Refuted;
    if is_refuted && record {
        assert!(prover.take_proof().unwrap().iter().all(|part| is_whole(&part.steps)));
    }
    (is_refuted, answered)
}

#[test]
fn a_tree_in_pieces_agrees_with_a_whole_one() {
    let (mut rng, mut answered) = (fastrand::Rng::with_seed(11), 0);
    for case in 0..16 {
        let matrix = hard_matrix(&mut rng, 1 + case % 2);
        let has_cover = |&p: &usize| {
            let mut prover = Prover::new(matrix.clone(), p, false);
            prover.run(u64::MAX, &Control::serial());
            *prover.verdict() != Verdict::Refuted
        };
        let least = (1..).find(has_cover).unwrap();
        for p in [least - 1, least] {
            let (is_refuted, tasks) = decide_in_pieces(&matrix, p, &mut rng);
            assert_eq!(is_refuted, p < least, "case {case}");
            answered += tasks;
        }
    }
    assert!(answered > 500, "the trees were too small to test anything");
}

/// The verdict of a tree whose root has this kind of LP, whatever its size.
fn has_cover(matrix: &Arc<CoverMatrix>, budget: usize, ascends: bool, control: &Control) -> bool {
    let model = Model::of_matrix(matrix);
    let closed = vec![false; model.width()];
    let lp = match ascends {
        true => Lp::Ascent(Ascent::new(&model, closed)),
        false => Lp::Simplex(Basis::new(&model, closed)),
    };
    let (mut frontier, roots) = Frontier::new(true, 1);
    let root = Node::new(model, lp, CutSchedule::root(false));
    frontier.waiting.push((Open::Live(Box::new(root)), roots[0]));
    let setting = Setting { matrix: matrix.clone(), budget, slack: None, names: None };
    let tree = BranchAndCut::at(setting, frontier, Pseudocosts::default());
    match tree.run(u64::MAX, &mut Effort::default(), control).expect("it had all the time") {
        Finding::Cover(cover) => {
            assert!(cover.len() <= budget && matrix.is_covered_by(&cover));
            true
        }
        Finding::NoCover(steps) => {
            assert!(is_whole(&steps.unwrap()));
            false
        }
    }
}

#[test]
fn a_tree_of_ascents_agrees_with_exhaustive_search() {
    let mut rng = fastrand::Rng::with_seed(12);
    let controls = [Control::serial(), Control::new(None, 3)];
    for case in 0..1500 {
        let matrix = Arc::new(random_matrix(&mut rng));
        let (least, control) = (fewest_columns(&matrix), &controls[case % 2]);
        assert!(!has_cover(&matrix, least - 1, true, control), "case {case}");
        assert!(has_cover(&matrix, least, true, control), "case {case}");
    }
}

#[test]
fn ascents_and_the_simplex_method_agree_in_the_plane() {
    let (mut rng, control) = (fastrand::Rng::with_seed(13), Control::serial());
    for case in 0..6 {
        let matrix = plane_matrix(&mut rng, 420, 20.0 + 4.0 * f64::from(case));
        let least = (1..).find(|&p| has_cover(&matrix, p, false, &control)).unwrap();
        assert!(!Node::root(&matrix, None).lp.is_exact());
        for p in [least - 1, least] {
            assert_eq!(has_cover(&matrix, p, true, &control), p == least, "case {case}");
            assert_eq!(decide_in_pieces(&matrix, p, &mut rng).0, p < least, "case {case}");
        }
    }
}
