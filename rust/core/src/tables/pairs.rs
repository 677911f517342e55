//! From the rows of a long table to compressed sparse rows, by a counting sort.

/// The pairs that have a route, grouped by client.
pub struct Compressed {
    /// Where each client's pairs start, and where the last one's end.
    pub starts: Vec<i64>,
    /// Each pair's site.
    pub sites: Vec<i32>,
    /// Each pair's distance.
    pub distances: Vec<f64>,
}

/// Drops repeats and infinite distances, or returns two rows that disagree about one pair.
///
/// The three slices are equally long and shorter than `u32::MAX`, every position lies within
/// `shape`, and no distance is NaN.
pub fn compress(
    clients: &[u32],
    sites: &[u32],
    distances: &[f64],
    shape: (usize, usize),
) -> Result<Compressed, (usize, usize)> {
    let mut ends = vec![0; shape.0 + 1];
    for &client in clients {
        ends[client as usize + 1] += 1;
    }
    for client in 0..shape.0 {
        ends[client + 1] += ends[client];
    }
    let mut order = vec![0u32; clients.len()];
    for (row, &client) in clients.iter().enumerate() {
        order[ends[client as usize]] = row as u32;
        ends[client as usize] += 1;
    }

    let mut kept = Compressed {
        starts: vec![0],
        sites: Vec::with_capacity(order.len()),
        distances: Vec::with_capacity(order.len()),
    };
    let mut start = 0;
    for &end in &ends[..shape.0] {
        let rows = &mut order[start..end];
        rows.sort_by_key(|&row| sites[row as usize]);
        for repeats in rows.chunk_by(|&a, &b| sites[a as usize] == sites[b as usize]) {
            let first = repeats[0] as usize;
            let differs = |row: &&u32| distances[**row as usize] != distances[first];
            if let Some(&other) = repeats.iter().find(differs) {
                return Err((first, other as usize));
            }
            if distances[first].is_finite() {
                kept.sites.push(sites[first] as i32);
                kept.distances.push(distances[first]);
            }
        }
        kept.starts.push(kept.sites.len() as i64);
        start = end;
    }
    Ok(kept)
}
