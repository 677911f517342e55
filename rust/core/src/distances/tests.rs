//! Every method of every kind of distances against its plain definition on the full matrix.

use fastrand::Rng;
use ndarray::Array2;

use super::*;
use crate::base::bits::BitSet;
use crate::base::control::Control;

impl Keeper for Box<dyn Distances> {
    fn keep(distances: impl Distances + 'static) -> Self {
        Box::new(distances)
    }
}

fn matrix_of(distances: &dyn Distances) -> Vec<Vec<f64>> {
    let row = |client| {
        let mut row = vec![f64::NAN; distances.num_sites()];
        distances.fill_row(client, &mut row);
        row
    };
    (0..distances.num_clients() as u32).map(row).collect()
}

struct Check<'a> {
    distances: &'a dyn Distances,
    matrix: Vec<Vec<f64>>,
    rng: &'a mut Rng,
    control: Control,
}

impl Check<'_> {
    fn all(distances: &dyn Distances, rng: &mut Rng, most_balls: usize) {
        let control = Control::new(None, rng.usize(1..3));
        let mut check = Check { distances, matrix: matrix_of(distances), rng, control };
        for _ in 0..4 {
            (0..4).for_each(|_| check.one_ball());
            (0..4).for_each(|_| check.best_site());
            check.trips();
            check.several_trips();
            check.coverage(most_balls);
        }
    }

    fn clients(&mut self, most: usize) -> Vec<u32> {
        (0..self.rng.usize(1..=most)).map(|_| self.rng.u32(..self.matrix.len() as u32)).collect()
    }

    fn site(&mut self) -> u32 {
        self.rng.u32(..self.distances.num_sites() as u32)
    }

    /// Mostly a distance that occurs or the float next to it, where mistakes would show.
    fn radius(&mut self, client: u32) -> f64 {
        let sites: Vec<u32> = (0..1 << self.rng.u32(..5)).map(|_| self.site()).collect();
        let row = &self.matrix[client as usize];
        let near = sites.iter().fold(f64::MAX, |near, &site| near.min(row[site as usize]));
        [near, near, near, near.next_down(), near.next_up().min(f64::MAX), 0.0][self.rng.usize(..6)]
    }

    fn usable(&mut self) -> BitSet {
        let share = [1.0, 0.7, 0.1][self.rng.usize(..3)];
        let mut usable = BitSet::full(self.distances.num_sites());
        for site in 0..self.distances.num_sites() as u32 {
            if self.rng.f64() >= share {
                usable.remove(site);
            }
        }
        usable
    }

    fn one_ball(&mut self) {
        let client = self.clients(1)[0];
        let ball = Ball { client, radius: self.radius(client) };
        let limit = if self.rng.bool() { f64::INFINITY } else { self.radius(client) };
        let row = &self.matrix[client as usize];
        let mut found = Vec::new();
        self.distances
            .within(ball, &self.control, &mut |site, distance| found.push((site, distance)));
        found.sort_by_key(|&(site, _)| site);
        let inside = (0u32..).zip(row.iter().copied()).filter(|&(_, d)| d <= ball.radius);
        assert_eq!(found, inside.collect::<Vec<_>>());
        let next = row.iter().copied().filter(|&d| d > ball.radius).fold(limit, f64::min);
        assert_eq!(self.distances.next_distance(ball, limit, &self.control), next);
    }

    fn best_site(&mut self) {
        let (clients, weighted, usable) = (self.clients(5), self.rng.bool(), self.usable());
        let mut weight = || if weighted { [0.0, 0.3, 1.0, 7.0][self.rng.usize(..4)] } else { 1.0 };
        let group: Vec<(u32, f64)> = clients.iter().map(|&client| (client, weight())).collect();
        let cost = |site: u32| {
            let costs = group.iter().map(|&(client, weight)| {
                let distance = self.matrix[client as usize][site as usize];
                if distance.is_finite() { weight * distance } else { distance }
            });
            costs.fold(0.0, f64::max)
        };
        let least = usable.iter().map(cost).fold(f64::INFINITY, f64::min);
        for limit in [f64::INFINITY, least, least.next_up(), least * 1.5] {
            let best = self.distances.best_site(&group, &usable, limit, &self.control);
            assert_eq!(best.map(|best| best.1), (least < limit).then_some(least));
            assert!(best.is_none_or(|(site, _)| usable.contains(site) && cost(site) == least));
        }
    }

    fn trips(&mut self) {
        let most = [3, 60][self.rng.usize(..2)];
        let centers: Vec<u32> = (0..self.rng.usize(..=most)).map(|_| self.site()).collect();
        // What is kept from some of the centers must not change the answer for all.
        let earlier: Vec<u32> = centers.iter().copied().filter(|_| self.rng.bool()).collect();
        self.distances.nearest(None, &earlier, &self.control);
        let some = self.clients(200);
        let trip = |row: &Vec<f64>| {
            (0u32..).zip(&centers).fold(Trip::NONE, |best, (slot, &site)| {
                let distance = row[site as usize];
                if distance < best.distance { Trip { slot, distance } } else { best }
            })
        };
        let trips: Vec<Trip> = self.matrix.iter().map(trip).collect();
        assert_eq!(self.distances.nearest(None, &centers, &self.control), trips);
        let chosen: Vec<Trip> = some.iter().map(|&client| trips[client as usize]).collect();
        assert_eq!(self.distances.nearest(Some(&some), &centers, &self.control), chosen);

        let found = self.distances.farthest_clients(&centers, &self.control);
        let distances = |all: &[Option<Farthest>]| -> Vec<_> {
            all.iter().map(|worst| worst.map(|worst| worst.distance)).collect()
        };
        assert_eq!(distances(&found), distances(&farthest_clients(&trips, centers.len())));
        for (slot, worst) in found.iter().enumerate() {
            let Some(worst) = worst else { continue };
            let trip = trips[worst.client as usize];
            assert_eq!(
                (centers.len().min(trip.slot as usize), trip.distance),
                (slot, worst.distance)
            );
        }
    }

    fn several_trips(&mut self) {
        let (count, most) = (self.rng.usize(1..5), [3, 40][self.rng.usize(..2)]);
        let sites = 0..self.distances.num_sites() as u32;
        let (centers, clients) = (self.rng.choose_multiple(sites, most), self.clients(100));
        let (distances, control) = (self.distances, &self.control);
        let first = distances.nearest(Some(&clients), &centers, control);
        for found in [
            distances.several_nearest(Some(&clients), &centers, count, control),
            super::several::nearest_by_groups(
                Some(&clients),
                &centers,
                count,
                control,
                |some, open| distances.nearest(some, open, control),
            ),
        ] {
            for ((&client, trips), first) in clients.iter().zip(found.chunks(count)).zip(&first) {
                let distance = |&site: &u32| self.matrix[client as usize][site as usize];
                let mut least: Vec<f64> = centers.iter().map(distance).collect();
                least.sort_by(f64::total_cmp);
                least.resize(count, f64::INFINITY);
                assert_eq!(trips[0], *first);
                assert_eq!(trips.iter().map(|trip| trip.distance).collect::<Vec<_>>(), least);
                for (rank, trip) in trips.iter().enumerate().filter(|pair| *pair.1 != Trip::NONE) {
                    assert_eq!(distance(&centers[trip.slot as usize]), trip.distance);
                    assert!(trips[..rank].iter().all(|other| other.slot != trip.slot));
                }
            }
        }
    }

    fn coverage(&mut self, most_balls: usize) {
        let (clients, alike, usable) = (self.clients(most_balls), self.rng.bool(), self.usable());
        let shared = self.radius(clients[0]);
        let ball = |&client: &u32| Ball {
            client,
            radius: if alike { shared } else { self.radius(client) },
        };
        let balls: Vec<Ball> = clients[1..].iter().map(ball).collect();
        let holds = |ball: u32, site: u32| {
            let Ball { client, radius } = balls[ball as usize];
            self.matrix[client as usize][site as usize] <= radius
        };
        let set =
            |site| (0..balls.len() as u32).filter(|&ball| holds(ball, site)).collect::<Vec<_>>();
        let mut sites: Vec<u32> = usable.iter().collect();
        if self.rng.bool() {
            self.rng.shuffle(&mut sites);
        }
        let rows = self.distances.coverage(&balls, &sites, &self.control).unwrap();
        assert_eq!((rows.len(), rows.width()), (balls.len(), sites.len()));
        for ball in 0..balls.len() as u32 {
            let held = (0..sites.len() as u32).filter(|&at| holds(ball, sites[at as usize]));
            assert!(rows.members(ball as usize).eq(held));
        }
        let size = self.rng.usize(1..6);
        let mut groups: Vec<Vec<Ball>> = balls.chunks(size).map(<[Ball]>::to_vec).collect();
        groups.push(Vec::new());
        let mut unions = self.distances.unions(&groups, &usable, &self.control).unwrap();
        assert_eq!((unions.rows.len(), unions.rows.width()), (groups.len(), sites.len()));
        for (row, group) in groups.iter().enumerate() {
            let members = (size * row) as u32..(size * row + group.len()) as u32;
            let is_held = |&at: &u32| members.clone().any(|b| holds(b, unions.sites[at as usize]));
            assert!(unions.rows.members(row).eq((0..sites.len() as u32).filter(is_held)));
        }
        unions.sites.sort_unstable();
        assert!(usable.iter().eq(unions.sites));
        let found = self.distances.maximal_coverage(&balls, &usable, &self.control).unwrap();
        assert_eq!((found.balls.len(), found.balls.width()), (found.sites.len(), balls.len()));
        for (row, &site) in found.sites.iter().enumerate() {
            let expected = if usable.contains(site) { set(site) } else { Vec::new() };
            assert_eq!(found.balls.members(row).collect::<Vec<_>>(), expected);
        }
        for set in usable.iter().map(set).filter(|set| !set.is_empty()) {
            let dominates =
                |&site: &u32| usable.contains(site) && set.iter().all(|&ball| holds(ball, site));
            assert!(found.sites.iter().any(dominates));
        }
        if !balls.is_empty() {
            let late = Control::new(Some(0.0), 1);
            assert!(self.distances.maximal_coverage(&balls, &usable, &late).is_err());
            assert!(self.distances.coverage(&balls, &sites, &late).is_err());
        }
    }
}

fn random_cell(rng: &mut Rng, missing: f64) -> f64 {
    if rng.f64() < missing {
        [f64::NAN, f64::INFINITY, 99.0][rng.usize(..3)]
    } else {
        f64::from(rng.u8(..40)) / 3.0
    }
}

#[test]
fn dense_and_sparse_matrices() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let (shape, missing) = ((rng.usize(1..90), rng.usize(1..150)), rng.f64());
        let cells = Array2::from_shape_simple_fn(shape, || random_cell(&mut rng, missing));
        let plain = |row: ndarray::ArrayView1<f64>| -> Vec<f64> {
            row.iter().map(|&cell| if cell < 99.0 { cell } else { f64::INFINITY }).collect()
        };
        let expected: Vec<_> = cells.rows().into_iter().map(plain).collect();
        let (mut starts, mut sites, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in cells.rows() {
            let mut stored: Vec<i32> = (0..shape.1 as i32).collect();
            stored.retain(|&site| row[site as usize] < 99.0 || rng.bool());
            rng.shuffle(&mut stored);
            values.extend(stored.iter().map(|&site| row[site as usize]));
            sites.extend(stored);
            starts.push(sites.len() as i64);
        }
        let dense = Dense::new(cells.view(), Some(99.0)).unwrap();
        let sparse = Sparse::new(shape.1, &starts, &sites, &values, Some(99.0)).unwrap();
        for distances in [&dense as &dyn Distances, &sparse] {
            assert_eq!(matrix_of(distances), expected);
            Check::all(distances, &mut rng, 150);
        }
    }
}

fn held(values: &[f64], dim: usize) -> Rows {
    Rows::new(values.to_vec(), dim)
}

/// A grid full of ties, a grid blurred in its last digits, or a cloud.
fn random_rows(rng: &mut Rng, len: usize, step: f64, style: u8) -> Vec<f64> {
    let mut coordinate = || match style {
        0 => f64::from(rng.i8(-6..=6)),
        1 => f64::from(rng.i8(-5..=5)) * (1.0 + f64::from(rng.u8(..4)) * f64::EPSILON),
        _ => 12.0 * rng.f64() - 6.0,
    };
    (0..len).map(|_| coordinate() * step).collect()
}

#[test]
fn points_in_every_metric() {
    let mut rng = Rng::with_seed(2);
    for case in 0..420 {
        let rounding =
            [Rounding::Exact, Rounding::Exact, Rounding::Nearest, Rounding::Up][rng.usize(..4)];
        let flat = [Metric::Euclidean, Metric::Euclidean, Metric::Manhattan, Metric::Chebyshev];
        let (metric, dim, steps): (_, _, &[f64]) = match case % 7 {
            4 => (Metric::Att, 2, &[1.0, 50.0]),
            5 => (Metric::GreatCircle, 2, &[15.0, 15.0, 1.0, 1e-9, 1e-160]),
            6 => (Metric::Geo, 2, &[15.0, 0.01]),
            k => (
                flat[k](rounding),
                [1, 2, 2, 3, 5, 9, 40][rng.usize(..7)],
                &[1.0, 0.3, 40.0, 1e-50, 1e-320, 1e-200, 1e290],
            ),
        };
        let (step, style) = (steps[rng.usize(..steps.len())], rng.u8(..3));
        let rows = |rng: &mut Rng| {
            let most = [5, 300, 300][rng.usize(..3)];
            let len = rng.usize(1..most) * dim;
            let mut rows = random_rows(rng, len, step, style);
            if metric == Metric::GreatCircle {
                rows.iter_mut().step_by(2).for_each(|longitude| *longitude *= 2.0);
            }
            rows
        };
        let (clients, sites) = (rows(&mut rng), rng.bool().then(|| rows(&mut rng)));
        let distances: Box<dyn Distances> = points(
            held(&clients, dim),
            sites.map(|sites| held(&sites, dim)),
            metric,
            &Control::serial(),
        );
        Check::all(&*distances, &mut rng, if case % 10 == 0 { 3000 } else { 100 });
    }
}

#[test]
fn points_enough_for_several_tasks() {
    let mut rng = Rng::with_seed(3);
    for (dim, num_clients, num_sites) in [(2, 70_000, 40), (5, 70_000, 40), (5, 20, 70_000)] {
        let clients = random_rows(&mut rng, num_clients * dim, 1.0, 2);
        let sites = random_rows(&mut rng, num_sites * dim, 1.0, 2);
        let (metric, control) = (Metric::Euclidean(Rounding::Exact), Control::new(None, 2));
        let distances: Box<dyn Distances> =
            points(held(&clients, dim), Some(held(&sites, dim)), metric, &control);
        Check::all(&*distances, &mut rng, 20);
    }
}

/// The lengths of the shortest paths from `source`.
fn bellman_ford(
    nodes: usize,
    ends: (&[u32], &[u32]),
    lengths: &[f64],
    directed: bool,
    source: u32,
) -> Vec<f64> {
    let (mut row, mut before) = (vec![f64::INFINITY; nodes], Vec::new());
    row[source as usize] = 0.0;
    while row != before {
        before.clone_from(&row);
        for ((&tail, &head), &length) in ends.0.iter().zip(ends.1).zip(lengths) {
            for (from, to) in
                [(tail, head), (head, tail)].into_iter().take(if directed { 1 } else { 2 })
            {
                row[to as usize] = row[to as usize].min(row[from as usize] + length);
            }
        }
    }
    row
}

/// Gives the arcs lengths of the kind that `case` picks, and some nodes clients and sites.
fn check_graph(rng: &mut Rng, case: u32, nodes: u32, ends: (&[u32], &[u32]), directed: bool) {
    let length = |_| match case % 4 {
        0 => f64::from(rng.u8(..3)),
        3 => f64::from(rng.u32(..) >> rng.u32(..32)),
        1 => f64::from(rng.u8(..30)) / 10.0,
        _ => rng.f64() * 10f64.powi(rng.i32(-3..3)),
    };
    let lengths: Vec<f64> = ends.0.iter().map(length).collect();
    let mut subset = || {
        let mut chosen: Vec<u32> = (0..nodes).collect();
        rng.shuffle(&mut chosen);
        chosen.truncate(rng.usize(1..2 * nodes as usize));
        chosen
    };
    let (clients, sites) = (subset(), subset());
    let found: Box<dyn Distances> =
        graph(nodes as usize, ends, &lengths, directed, clients.clone(), sites.clone()).unwrap();
    for (row, &client) in matrix_of(&*found).iter().zip(&clients) {
        let expected = bellman_ford(nodes as usize, ends, &lengths, directed, client);
        for (&distance, &site) in row.iter().zip(&sites) {
            let expected = expected[site as usize];
            assert!(distance == expected || (distance / expected - 1.0).abs() < 1e-12);
        }
    }
    Check::all(&*found, rng, 150);
}

#[test]
fn graphs() {
    let mut rng = Rng::with_seed(4);
    for case in 0..200 {
        let nodes = rng.u32(1..100);
        let count = rng.u32(0..4 * nodes);
        let mut ends = || (0..count).map(|_| rng.u32(..nodes)).collect::<Vec<_>>();
        let (tails, heads, directed) = (ends(), ends(), rng.bool());
        check_graph(&mut rng, case, nodes, (&tails, &heads), directed);
    }
}

/// Streets: chains, rings, dead ends, parallel arcs, loops and one-way stretches between junctions.
fn random_streets(rng: &mut Rng, junctions: u32, directed: bool) -> (u32, Vec<u32>, Vec<u32>) {
    let (mut nodes, mut tails, mut heads) = (junctions, Vec::new(), Vec::new());
    for _ in 0..rng.u32(1..=3 * junctions) {
        let among = if rng.u8(..4) == 0 { nodes } else { junctions };
        let inner = [0, 1, 2, 5, 90][rng.usize(..4) + usize::from(rng.u8(..12) == 0)];
        let mut chain = vec![rng.u32(..among)];
        chain.extend(nodes..nodes + inner);
        nodes += inner;
        chain.extend([None, Some(chain[0]), Some(rng.u32(..among))][rng.usize(..8).min(2)]);
        let two_way = if directed { [0.0, 0.9, 1.0, 1.0][rng.usize(..4)] } else { 0.05 };
        for pair in chain.windows(2) {
            let arcs = 1 + usize::from(rng.f64() < two_way);
            tails.extend(&[pair[0], pair[1]][..arcs]);
            heads.extend(&[pair[1], pair[0]][..arcs]);
        }
    }
    let mut numbers: Vec<u32> = (0..nodes).collect();
    rng.shuffle(&mut numbers);
    tails.iter_mut().chain(&mut heads).for_each(|node| *node = numbers[*node as usize]);
    (nodes, tails, heads)
}

#[test]
fn streets() {
    let mut rng = Rng::with_seed(7);
    for case in 0..150 {
        let (junctions, directed) = (rng.u32(1..30), rng.bool());
        let (nodes, tails, heads) = random_streets(&mut rng, junctions, directed);
        check_graph(&mut rng, case, nodes, (&tails, &heads), directed);
    }
}

/// So many junctions that they are ordered, and that a search for a few clients ends early.
#[test]
fn streets_with_many_junctions() {
    let mut rng = Rng::with_seed(8);
    for directed in [false, true, false] {
        let (nodes, tails, heads) = random_streets(&mut rng, 3000, directed);
        let lengths: Vec<f64> = tails.iter().map(|_| f64::from(rng.u8(..4))).collect();
        let (clients, sites) =
            (rng.choose_multiple(0..nodes, 40), rng.choose_multiple(0..nodes, 900));
        let ends = (&tails[..], &heads[..]);
        let found: Box<dyn Distances> =
            graph(nodes as usize, ends, &lengths, directed, clients.clone(), sites.clone())
                .unwrap();
        for (row, &client) in matrix_of(&*found).iter().zip(&clients).take(4) {
            let expected = bellman_ford(nodes as usize, ends, &lengths, directed, client);
            assert!(row.iter().eq(sites.iter().map(|&site| &expected[site as usize])));
        }
        (0..4).for_each(|_| Check::all(&*found.fork().unwrap(), &mut rng, 30));
    }
}

/// Clusters of every width and at every offset, which strain the bound on the estimates' error.
#[test]
fn blocked_points_have_the_floats_of_the_plain_formula() {
    let mut rng = Rng::with_seed(5);
    for case in 0..90 {
        let (dim, len) = ([5, 16, 33, 200][rng.usize(..4)], rng.usize(1..700));
        let middles: Vec<Vec<f64>> = (0..rng.usize(1..6))
            .map(|_| {
                let size = 10f64.powi(rng.i32(-30..9));
                random_rows(&mut rng, dim, size, 2)
            })
            .collect();
        let (width, style) = (10f64.powi(rng.i32(-40..2)), rng.u8(..3));
        let mut rows = random_rows(&mut rng, len * dim, width, style);
        for row in rows.chunks_mut(dim) {
            row.iter_mut().zip(&middles[rng.usize(..middles.len())]).for_each(|(x, m)| *x += m);
        }
        let metric = [Metric::Euclidean, Metric::Manhattan, Metric::Chebyshev][case % 3];
        let distances: Box<dyn Distances> =
            points(held(&rows, dim), None, metric(Rounding::Exact), &Control::serial());
        let plain = |other: &[f64]| {
            let differences = rows.iter().zip(other).map(|(a, b)| (a - b).abs());
            match case % 3 {
                0 => differences.fold(0.0, |sum, x| sum + x * x).sqrt(),
                1 => differences.fold(0.0, |sum, x| sum + x),
                _ => differences.fold(0.0, f64::max),
            }
        };
        let mut row = vec![0.0; len];
        distances.fill_row(0, &mut row);
        assert_eq!(row, rows.chunks(dim).map(plain).collect::<Vec<_>>());
        Check::all(&*distances, &mut rng, 40);
    }
}

/// With few sites and balls that are new to it, a graph searches from the sites, against its arcs.
#[test]
fn a_graph_covers_many_balls_from_few_sites() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..40 {
        let mut nodes = |count| (0..count).map(|_| rng.u32(..30)).collect::<Vec<_>>();
        let (tails, heads, clients, sites) = (nodes(70), nodes(70), nodes(150), nodes(20));
        let lengths: Vec<f64> = (0..70).map(|_| f64::from(rng.u8(..30)) / 10.0).collect();
        let all: Vec<u32> = (0..30).collect();
        let distances: Box<dyn Distances> =
            graph(30, (&tails, &heads), &lengths, true, all.clone(), all).unwrap();
        let matrix = matrix_of(&*distances);
        // Several balls share a node, each with a radius that a site lies at, or just beyond.
        let ball = |client: u32| {
            let radius = matrix[client as usize][sites[rng.usize(..20)] as usize].min(f64::MAX);
            Ball { client, radius: if rng.bool() { radius } else { radius.next_down() } }
        };
        let balls: Vec<Ball> = clients.into_iter().map(ball).collect();
        let rows = distances.coverage(&balls, &sites, &Control::serial()).unwrap();
        for (row, ball) in balls.iter().enumerate() {
            let distance = |at: u32| matrix[ball.client as usize][sites[at as usize] as usize];
            assert!(rows.members(row).eq((0..20).filter(|&at| distance(at) <= ball.radius)));
        }
    }
}

#[test]
fn a_graph_large_enough_for_several_tasks() {
    let nodes: Vec<u32> = (0..100_000).collect();
    let (ends, lengths) = ((&nodes[1..], &nodes[..99_999]), vec![1.0; 99_999]);
    let path: Box<dyn Distances> =
        graph(100_000, ends, &lengths, false, nodes.clone(), nodes.clone()).unwrap();
    let balls: Vec<Ball> = (0..30_000).map(|k| Ball { client: 3 * k, radius: 2.0 }).collect();
    let mut usable = BitSet::full(100_000);
    usable.remove(7);
    let found = path.maximal_coverage(&balls, &usable, &Control::new(None, 2)).unwrap();
    // Of the two sites between neighbouring balls' middles, one stands for both.
    let between = (0..29_999).map(|k| if k == 2 { 8 } else { 3 * k + 1 });
    assert_eq!(found.sites, between.collect::<Vec<_>>());
    assert!((0..29_999).all(|k| found.balls.members(k as usize).eq([k, k + 1])));
}
