use super::frames;
use super::state::*;
use super::step::{Split, Step};

/// The bytes after the frame's length, in hexadecimal.
fn hex(value: &impl serde::Serialize) -> String {
    let mut frame = Vec::new();
    frames::write(&mut frame, value).unwrap();
    let (len, bytes) = frame.split_at(8);
    assert_eq!(len, (bytes.len() as u64).to_le_bytes());
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Never change the strings: files with such bytes exist.
#[test]
fn format_1_keeps_its_bytes() {
    let lists = |item| (vec![0, 1].into(), vec![item].into());
    let matrix = || CoverMatrix { rows: lists(2), columns: lists(3), needs: vec![4] };
    let (clients, sites) = (vec![6], vec![300]);
    let question =
        Question { radius: 2.0, num_asked: 5, clients, sites, matrix: matrix(), work: 7 };
    assert_eq!(hex(&question), "000000000000004005010601ac0202000101020200010103010407");

    let cover = vec![4];
    let prover =
        Prover { p: 2, record: true, solved: 3, cover, num_components: 5, has_tree: false };
    assert_eq!(hex(&prover), "02010301040500");
    let component = Component { rows: vec![2], columns: vec![3], needs: 4, has_steps: true };
    assert_eq!(hex(&component), "010201030401");

    let slack = Some(Slack { costs: vec![6], rate: 7, demands: vec![8], limit: 9 });
    let setting = Setting { matrix: matrix(), budget: 5, slack, names: Some(vec![10]) };
    assert_eq!(hex(&setting), "020001010202000101030104050101060701080901010a");

    let (zero, two, half) = ("0000000000000000", "0000000000000040", "000000000000e03f");
    let (pairs, overall) = (vec![(3, [(2.0, 0.5), (0.0, 0.0)])], [(0.0, 0.0), (0.5, 2.0)]);
    let expected = ["0103", two, half, zero, zero, zero, zero, half, two].concat();
    assert_eq!(hex(&Pseudocosts { pairs, overall }), expected);
    let cover = Some(vec![2]);
    let tally = Tally { cover, closed: 0.5, root_bound: 2.0, nodes: 3, is_recorded: true };
    assert_eq!(hex(&tally), ["010102", half, two, "0301"].concat());

    let subtree = Subtree {
        depth: 2,
        num_ids: 3,
        rows: vec![Row { id: 4, needs: 5, key: 6, is_cut: true, entries: vec![7] }],
        column_ids: vec![8],
        closed: vec![false],
        implied: vec![9],
        is_thorough: false,
        forecast: Some(2.0),
        warm_start: None,
    };
    let pieces = (Piece::Steps, Piece::Open(Box::new(subtree)), Piece::End);
    assert_eq!(hex(&pieces), ["00010203010405060101070108010001090001", two, "0002"].concat());

    for (step, bytes) in [
        (Step::Cut(vec![2], vec![3]), "0001020103"),
        (Step::Fix(vec![(2, 3)]), "01010203"),
        (Step::Close(vec![(2, 3)]), "02010203"),
        (Step::Empty(2), "0302"),
        (Step::Lost(vec![2]), "040102"),
        (Step::Branch(Split::Pair(2, 3)), "05000203"),
        (Step::Branch(Split::Column(2)), "050102"),
    ] {
        assert_eq!(hex(&step), bytes);
    }
}
