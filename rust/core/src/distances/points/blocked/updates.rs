//! Every client's trip, from those to the last centers: most centers stay from one call to the next.

use super::estimates::{Blocked, Nearest};
use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::cache::lock;
use crate::distances::query::{NO_CENTER, Trip};

impl<const NORM: u8> Blocked<NORM> {
    /// A client whose one nearest center stays need only be compared with the new ones.
    pub(super) fn all_trips(&self, centers: &[u32], control: &Control) -> Vec<Trip> {
        let (earlier, mut known) = std::mem::take(&mut *lock(&self.last));
        let (slots, count) = (self.slots(centers), self.clients.len());
        let mut lost = Vec::new();
        for (client, Nearest { trip, is_tied }) in (0u32..).zip(&mut known) {
            trip.slot = slots[earlier[trip.slot as usize] as usize];
            lost.extend((*is_tied || trip.slot == NO_CENTER).then_some(client));
        }
        control.count(5 * count + slots.len() / 4);
        let mut was_center = BitSet::of(self.sites.len(), &earlier);
        if known.is_empty() || 2 * lost.len() > count {
            (known, lost) = (vec![Nearest::NONE; count], Vec::new());
            was_center = BitSet::empty(self.sites.len());
        }
        let mut added: Vec<u32> =
            centers.iter().copied().filter(|&site| was_center.insert(site)).collect();
        if self.favours_lists(&added, count) {
            (lost, added) = ((0..count as u32).collect(), Vec::new());
        }
        if !added.is_empty() {
            for (client, Nearest { trip, is_tied }) in
                self.nearer_trips(&added, &known, control).into_iter().flatten()
            {
                let (known, slot) =
                    (&mut known[client as usize], slots[added[trip.slot as usize] as usize]);
                *known = known.or(Trip { slot, ..trip });
                known.is_tied |= is_tied && known.trip.distance == trip.distance;
            }
        }
        if !lost.is_empty() {
            let found = self.trips_of(&lost, centers, control);
            lost.iter().zip(found).for_each(|(&client, found)| known[client as usize] = found);
        }
        let trips = known.iter().map(|known| known.trip).collect();
        *lock(&self.last) = (centers.to_vec(), known);
        trips
    }
}
