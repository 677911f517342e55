//! Hands a partial cover to the prover's branch and bound. [`Slack`] says how.

use std::sync::Arc;

use super::PartialCover;
use crate::base::bits::BitRows;
use crate::base::control::{Control, Stopped};
use crate::covering::CoverMatrix;
use crate::prover::bound::SCALE;
use crate::prover::{BranchAndCut, SITE_COST, Setting, Slack};

/// Whether the question is small enough for [`tree`].
pub fn fits_tree(question: &PartialCover) -> bool {
    let (height, width) = (question.rows.len(), question.sites.len());
    // A slack column is in the kernel only while its row is left out in part, as most are not.
    BranchAndCut::fits((height + 1).min(width + height / 2), height + width, false)
}

/// The search for an answer, and the rate of its proof. Any `allowance_price` is valid, but the
/// tree steers best if it is in centers, as the LP values them.
pub fn tree(
    question: &PartialCover,
    allowance_price: f32,
    record: bool,
    control: &Control,
) -> Result<(BranchAndCut, u32), Stopped> {
    let (height, width) = (question.rows.len() as u32, question.sites.len() as u32);
    let allowance = &question.allowance;
    let rate = ((allowance_price * SCALE as f32) as u32).clamp(SITE_COST / 1024, SITE_COST / 2);
    let rate = if allowance.limit() == 0 { 0 } else { rate };
    let mut costs = vec![SITE_COST; width as usize];
    let mut rows = BitRows::new((width + height) as usize);
    for row in 0..height {
        control.check()?;
        let penalty = allowance.penalty(row, rate);
        costs.push(penalty.unwrap_or(SITE_COST));
        rows.push_sorted(question.rows.members(row as usize).chain(penalty.map(|_| width + row)));
    }
    rows.push_sorted(0..width);
    let p = question.p.min(width as usize);
    let needs = (0..height).map(|_| 1).chain([p as u32]).collect();
    let matrix = CoverMatrix::from_bits(&rows, &rows.transpose(), control)?.with_needs(needs, &[]);
    let demands = (0..height).map(|row| allowance.units(row)).collect();
    let slack = Slack { costs: costs.into(), rate, demands, limit: allowance.limit() };
    control.count(20 * matrix.size());
    let setting = Setting { matrix: Arc::new(matrix), budget: p, slack: Some(slack), names: None };
    Ok((BranchAndCut::new(setting, record), rate))
}
