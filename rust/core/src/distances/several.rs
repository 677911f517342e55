//! Each client's nearest few centers, from queries for the nearest one.

use super::query::{NO_CENTER, Trip};
use crate::base::control::Control;

/// Clients that share their nearest center ask together for the nearest of the others.
pub fn nearest_by_groups(
    clients: Option<&[u32]>,
    centers: &[u32],
    count: usize,
    control: &Control,
    nearest: impl Fn(Option<&[u32]>, &[u32]) -> Vec<Trip> + Sync + Send,
) -> Vec<Trip> {
    let first = nearest(clients, centers);
    let mut trips = vec![Trip::NONE; count * first.len()];
    trips.iter_mut().step_by(count).zip(&first).for_each(|(cell, &trip)| *cell = trip);
    let mut places: Vec<u32> = (0..first.len() as u32).collect();
    for rank in 1..count.min(centers.len()) {
        let earlier = |&place: &u32| trips[place as usize * count..][..rank].iter().map(|t| t.slot);
        let last = |&place: &u32| trips[place as usize * count + rank - 1].slot;
        places.retain(|place| last(place) != NO_CENTER);
        // The sort is stable, so places that agree in all earlier centers stay side by side.
        places.sort_by_key(last);
        control.count(20 * places.len());
        let groups = places.chunk_by(|a, b| earlier(a).eq(earlier(b)));
        let found = control.map(groups, 40 * places.len(), |group| {
            let mut slots: Vec<u32> = (0..centers.len() as u32).collect();
            earlier(&group[0]).for_each(|slot| slots[slot as usize] = NO_CENTER);
            slots.retain(|&slot| slot != NO_CENTER);
            let others: Vec<u32> = slots.iter().map(|&slot| centers[slot as usize]).collect();
            let client = |&place: &u32| clients.map_or(place, |clients| clients[place as usize]);
            let group: Vec<u32> = group.iter().map(client).collect();
            control.count(200 + 3 * centers.len());
            let mut found = nearest(Some(&group), &others);
            for trip in found.iter_mut().filter(|trip| trip.slot != NO_CENTER) {
                trip.slot = slots[trip.slot as usize];
            }
            found
        });
        for (&place, &trip) in places.iter().zip(found.iter().flatten()) {
            trips[place as usize * count + rank] = trip;
        }
    }
    trips
}
