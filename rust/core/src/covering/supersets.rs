//! Finds the sets that contain a given one, 256 at a time. It suits dense sets, of which no member
//! is rare.

use crate::base::bits::{BitRows, ones};
use crate::base::control::{Control, Stopped};

/// The members of a dense set that are tested first, to rule out most supersets. A multiple of 4.
const PROBES: usize = 12;

const BLOCK: usize = 256;
type Lanes = [u64; BLOCK / 64];

/// Some sets in order, and for each block of them and each member, those that have it.
pub struct Supersets<'a> {
    sets: &'a BitRows,
    order: &'a [u32],
    blocks: Vec<Vec<Lanes>>,
    frequency: Vec<u32>,
}

impl<'a> Supersets<'a> {
    /// The sets in `order` are not empty.
    pub fn new(sets: &'a BitRows, order: &'a [u32], control: &Control) -> Result<Self, Stopped> {
        let work = 40 * sets.num_words() + order.len() * sets.width() / 32;
        control.count(work);
        let blocks = control.map(order.chunks(BLOCK), work, |chosen| {
            control.check()?;
            let mut block = vec![Lanes::default(); sets.width().next_multiple_of(64)];
            sets.for_each_tile(chosen, 0..sets.width(), |strip, at, tile| {
                let lanes = block[64 * at as usize..].iter_mut();
                lanes.zip(tile).for_each(|(lanes, &bits)| lanes[strip as usize] = bits);
            });
            Ok(block)
        });
        let blocks: Vec<Vec<Lanes>> = blocks.into_iter().collect::<Result<_, _>>()?;
        let mut frequency = vec![0; sets.width()];
        for block in blocks.iter().step_by(blocks.len() / 8 + 1) {
            let counts =
                block.iter().map(|lanes| lanes.iter().map(|x| x.count_ones()).sum::<u32>());
            frequency.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        Ok(Self { sets, order, blocks, frequency })
    }

    /// The number of blocks.
    pub fn len(&self) -> usize {
        self.blocks.len()
    }

    /// The positions in the order that one block has.
    pub fn positions(&self, block: usize) -> std::ops::Range<usize> {
        BLOCK * block..self.order.len().min(BLOCK * (block + 1))
    }

    /// A few members of the set at `position` that seldom occur together: the rarest of each
    /// stretch, since neighbours tend to.
    pub fn probes(&self, position: usize, members: &mut Vec<u32>) -> [u32; PROBES] {
        members.clear();
        members.extend(self.sets.members(self.order[position] as usize));
        let rank =
            |&member: &u32| u64::from(self.frequency[member as usize]) << 32 | u64::from(member);
        std::array::from_fn(|probe| {
            let stretch = probe * 5 % PROBES;
            let (first, end) =
                (stretch * members.len() / PROBES, (stretch + 1) * members.len() / PROBES);
            members[first..end.max(first + 1)].iter().map(rank).min().unwrap_or(0) as u32
        })
    }

    /// The positions in `block` of the sets that contain the one at `position`, itself included.
    #[inline(always)]
    pub fn within(
        &self,
        block: usize,
        position: usize,
        probes: &[u32; PROBES],
    ) -> Option<impl Iterator<Item = usize> + use<>> {
        let (table, mut common) = (&self.blocks[block][..], [u64::MAX; BLOCK / 64]);
        let narrow = |common: &mut Lanes, member: u32| {
            let held = &table[member as usize];
            *common = [
                common[0] & held[0],
                common[1] & held[1],
                common[2] & held[2],
                common[3] & held[3],
            ];
        };
        let is_empty = |common: &Lanes| common[0] | common[1] | common[2] | common[3] == 0;
        for probes in probes.as_chunks::<4>().0 {
            for &member in probes {
                narrow(&mut common, member);
            }
            if is_empty(&common) {
                return None;
            }
        }
        for word in self.sets.row(self.order[position] as usize) {
            for bit in ones(word.bits) {
                narrow(&mut common, 64 * word.at + bit);
            }
            if is_empty(&common) {
                return None;
            }
        }
        let lanes = (0..BLOCK / 64)
            .flat_map(move |at| ones(common[at]).map(move |bit| 64 * at + bit as usize));
        Some(lanes.map(move |lane| BLOCK * block + lane))
    }
}

vectorised! {
    /// Those of a block's positions whose sets lie within no earlier one, and the work.
    pub fn within_no_earlier(table: &Supersets<'_>, block: usize) -> (Vec<usize>, usize) {
        let mut members = Vec::new();
        let mut left: Vec<_> =
            table.positions(block).map(|at| (at, table.probes(at, &mut members))).collect();
        let mut work = left.len() * (100 + 2 * members.len());
        for earlier in 0..=block {
            work += 6 * left.len();
            let mut kept = 0;
            for index in 0..left.len() {
                let (at, probes) = left[index];
                let first = table.within(earlier, at, &probes).and_then(|mut found| found.next());
                if first.is_none_or(|first| first >= at) {
                    left[kept] = (at, probes);
                    kept += 1;
                }
            }
            left.truncate(kept);
        }
        (left.into_iter().map(|(at, _)| at).collect(), work)
    }
}

vectorised! {
    /// Reports each later position whose set contains that of one of `positions`, which lie in
    /// `block`. Returns the work.
    pub fn report_later(
        table: &Supersets<'_>,
        block: usize,
        positions: &[usize],
        report: &dyn Fn(usize),
    ) -> usize {
        let mut members = Vec::new();
        let probes: Vec<_> = positions.iter().map(|&at| table.probes(at, &mut members)).collect();
        for later in block..table.len() {
            for (&at, probes) in positions.iter().zip(&probes) {
                if let Some(found) = table.within(later, at, probes) {
                    found.filter(|&other| other > at).for_each(report);
                }
            }
        }
        positions.len() * (100 + 4 * members.len() + 8 * (table.len() - block))
    }
}
