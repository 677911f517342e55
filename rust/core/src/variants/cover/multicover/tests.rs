use fastrand::Rng;

use super::reduction::{Row, reduce};
use crate::base::bits::BitRows;
use crate::base::control::Control;
use crate::covering::testing::{fewest_columns, random_multicover};

#[test]
fn reduction_keeps_the_least_cover() {
    let (mut rng, mut dropped) = (Rng::with_seed(11), [0; 2]);
    for _ in 0..3000 {
        let matrix = random_multicover(&mut rng);
        let (mut rows, mut bits) = (Vec::new(), BitRows::new(matrix.columns.len()));
        for (name, columns) in (0..).zip(matrix.rows.iter()) {
            let own = columns.chunk_by(|a, b| a == b).find(|same| same.len() > 1);
            let own = own.map(|same| (same[0], same.len() as u32));
            rows.push(Row { name, need: matrix.need(name as usize), own });
            bits.push_sorted(columns.iter().copied());
        }
        let sites = (0..matrix.columns.len() as u32).collect();
        let (rows, sites, reduced) = reduce(rows, sites, bits, &Control::serial()).unwrap();
        assert_eq!(fewest_columns(&reduced), fewest_columns(&matrix));
        dropped[0] += matrix.rows.len() - rows.len();
        let used = matrix.columns.iter().filter(|rows| !rows.is_empty()).count();
        dropped[1] += used - sites.len();
    }
    assert!(dropped.iter().all(|&count| count > 500), "too little was dropped to test anything");
}
