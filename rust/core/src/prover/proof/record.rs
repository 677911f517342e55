//! Where a proof is kept: in memory while it is small, and then in a temporary file.
//!
//! Nodes finish in any order, but a proof lists each node's steps before its "some" side's, and
//! those before its "none" side's. So steps go to the end of a log, and a linked list orders them.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use tempfile::SpooledTempFile;

use crate::stored::{Step, frames};

/// A proof that outgrows this moves to a temporary file.
const PROOF_BYTES: usize = 64 << 20;
/// About the most of a proof that is read at once.
const BLOCK_BYTES: u64 = 1 << 18;

/// Some steps, encoded one after the other.
#[derive(Default)]
pub(crate) struct Block {
    pub count: u64,
    pub bytes: Vec<u8>,
}

impl Block {
    pub fn of(steps: impl IntoIterator<Item = Step>) -> Self {
        steps.into_iter().fold(Self::default(), |block, step| Self {
            count: block.count + 1,
            bytes: postcard::to_extend(&step, block.bytes).expect("a vector takes any step"),
        })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        frames::write(out, &self.count)?;
        frames::write_bytes(out, &self.bytes)
    }

    pub fn read(input: &mut dyn Read) -> io::Result<Self> {
        Ok(Self { count: frames::read(input)?, bytes: frames::read_bytes(input)? })
    }
}

/// Where a block lies in the log.
#[derive(Clone, Copy, Default)]
struct Extent {
    start: u64,
    len: u64,
    count: u64,
}

/// A position in the list. An open node's steps will follow its place.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place(usize);

/// A proof that is being written.
pub(crate) struct Record {
    log: Mutex<SpooledTempFile>,
    len: u64,
    /// Each extent, and the one after it. The first place is never that, so it marks an end.
    links: Vec<(Extent, Place)>,
}

impl Record {
    pub fn new() -> Self {
        Self::spilling_after(PROOF_BYTES)
    }

    fn spilling_after(bytes: usize) -> Self {
        Self { log: SpooledTempFile::new(bytes).into(), len: 0, links: Vec::new() }
    }

    /// The start of a new list.
    pub fn begin(&mut self) -> Place {
        self.links.push(Default::default());
        Place(self.links.len() - 1)
    }

    /// A place that follows whatever will be appended at `place`.
    pub fn fork(&mut self, place: Place) -> Place {
        let new = self.begin();
        self.links[new.0].1 = std::mem::replace(&mut self.links[place.0].1, new);
        new
    }

    /// Puts a block after `place`, and returns the place after it.
    pub fn append(&mut self, mut place: Place, block: &Block) -> io::Result<Place> {
        if block.count == 0 {
            return Ok(place);
        }
        let log = self.log.get_mut().expect("no thread panics");
        log.seek(SeekFrom::Start(self.len))?;
        log.write_all(&block.bytes)?;
        let last = self.links[place.0].0;
        if last.len > 0 && (last.start + last.len != self.len || last.len >= BLOCK_BYTES) {
            place = self.fork(place);
        }
        let extent = &mut self.links[place.0].0;
        if extent.len == 0 {
            extent.start = self.len;
        }
        extent.len += block.bytes.len() as u64;
        extent.count += block.count;
        self.len += block.bytes.len() as u64;
        Ok(place)
    }

    /// The places of the list that starts at `first`.
    pub fn places(&self, first: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(first), |at| Some(self.links[at.0].1).filter(|next| next.0 > 0))
    }

    /// The steps that end at `place`.
    pub fn block(&self, place: Place) -> io::Result<Block> {
        let Extent { start, len, count } = self.links[place.0].0;
        let mut bytes = vec![0; len as usize];
        let mut log = self.log.lock().expect("no thread panics");
        log.seek(SeekFrom::Start(start))?;
        log.read_exact(&mut bytes)?;
        Ok(Block { count, bytes })
    }

    /// The first list, which must be complete.
    pub fn finish(self) -> Steps {
        let places = self.places(Place(0)).filter(|at| self.links[at.0].0.count > 0).collect();
        Steps { record: self, places }
    }
}

/// A finished proof, to be read a block at a time.
pub struct Steps {
    record: Record,
    places: Vec<Place>,
}

impl Steps {
    /// A proof of one step.
    pub fn of(step: Step) -> Self {
        let mut record = Record::spilling_after(usize::MAX);
        let place = record.begin();
        record.append(place, &Block::of([step])).expect("memory takes any block");
        record.finish()
    }

    /// How many there are.
    pub fn count(&self) -> u64 {
        self.places.iter().map(|at| self.record.links[at.0].0.count).sum()
    }

    /// How many blocks they come in.
    pub fn num_blocks(&self) -> usize {
        self.places.len()
    }

    /// The steps of one block.
    pub fn block(&self, at: usize) -> io::Result<Vec<Step>> {
        let Block { count, bytes } = self.record.block(self.places[at])?;
        let (mut steps, mut rest) = (Vec::new(), &bytes[..]);
        for _ in 0..count {
            let step;
            (step, rest) = postcard::take_from_bytes(rest).map_err(io::Error::other)?;
            steps.push(step);
        }
        Ok(steps)
    }

    /// Writes what [`Self::load`] reads.
    pub fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        frames::write(out, &self.places.len())?;
        self.places.iter().try_for_each(|&place| self.record.block(place)?.write(out))
    }

    /// Reads what [`Self::save`] wrote.
    pub fn load(input: &mut dyn Read) -> io::Result<Self> {
        let mut record = Record::new();
        let mut place = record.begin();
        for _ in 0..frames::read::<usize>(input)? {
            place = record.append(place, &Block::read(input)?)?;
        }
        Ok(record.finish())
    }
}

/// Rows that share no column with any other part, and why they need so many columns.
pub struct Part {
    /// Rows of the question, in the order in which the steps number them.
    pub rows: Vec<u32>,
    /// No fewer columns cover them.
    pub needs: usize,
    /// The refutation of one column less. Columns are the question's.
    pub steps: Steps,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all(steps: &Steps) -> Vec<Step> {
        (0..steps.num_blocks()).flat_map(|at| steps.block(at).unwrap()).collect()
    }

    #[test]
    fn steps_come_back_in_order_from_memory_and_from_disk() {
        let mut rng = fastrand::Rng::with_seed(1);
        for memory in [0, 500, usize::MAX] {
            let mut record = Record::spilling_after(memory);
            // Each open node with its steps, in the proof's order.
            let mut nodes = vec![(record.begin(), Vec::new())];
            for number in 0..2000 {
                let at = rng.usize(..nodes.len());
                if rng.u8(..10) == 0 {
                    nodes.insert(at + 1, (record.fork(nodes[at].0), Vec::new()));
                }
                let steps = vec![Step::Close(vec![(number, rng.u32(..))]); rng.usize(..3)];
                nodes[at].0 = record.append(nodes[at].0, &Block::of(steps.clone())).unwrap();
                nodes[at].1.extend(steps);
                record.block(nodes[0].0).unwrap();
            }
            assert_eq!(record.log.get_mut().unwrap().is_rolled(), memory < usize::MAX);
            let expected: Vec<Step> = nodes.into_iter().flat_map(|node| node.1).collect();
            let (steps, mut saved) = (record.finish(), Vec::new());
            assert_eq!((steps.count(), all(&steps)), (expected.len() as u64, expected.clone()));
            steps.save(&mut saved).unwrap();
            assert_eq!(all(&Steps::load(&mut &saved[..]).unwrap()), expected);
        }
    }
}
