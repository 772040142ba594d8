//! Engines with tables so small that growth, collection and sweeps happen all the time.

use std::collections::HashSet;

use bddlab_engine::{Choice, ClassicSettings, Engine, SweepSettings};

fn pick<C: Choice>(position: usize) -> C {
    C::ALL[position % C::ALL.len()].0
}

/// Seeded rows of choices in which every value of an axis meets every value of each other axis.
fn pairwise<const AXES: usize>(sizes: [usize; AXES]) -> Vec<[usize; AXES]> {
    let pairs_of = |row: [usize; AXES]| {
        (0..AXES).flat_map(move |a| (0..a).map(move |b| (a, row[a], b, row[b])))
    };
    let all: usize = (0..AXES).map(|a| sizes[a] * sizes[..a].iter().sum::<usize>()).sum();
    let mut random = fastrand::Rng::with_seed(7);
    let mut covered = HashSet::new();
    let mut rows = vec![];
    while covered.len() < all {
        let candidates = (0..50).map(|_| sizes.map(|size| random.usize(..size)));
        let gain = |&row: &_| pairs_of(row).filter(|pair| !covered.contains(pair)).count();
        let best = candidates.max_by_key(gain).unwrap();
        covered.extend(pairs_of(best));
        rows.push(best);
    }
    rows
}

pub fn engines() -> Vec<Engine> {
    let hashes = bddlab_engine::HashFunction::ALL.len();
    let classic = pairwise([hashes, 6, 3, 2, 2, 2, 4, 2, 2, 2, 2]).into_iter().map(|row| {
        let mut settings = ClassicSettings::default();
        settings.hash = pick(row[0]);
        settings.unique = pick(row[1]);
        settings.cache = pick(row[2]);
        settings.complement = pick(row[3]);
        settings.triples = pick(row[4]);
        settings.apply = pick(row[5]);
        settings.gc = pick(row[6]);
        let fixed = if settings.unique.is_open_addressed() { 20_000 } else { 7 };
        settings.unique_size = [None, Some(fixed)][row[7]];
        settings.max_load = [None, Some(0.95)][row[8]];
        let slots =
            if settings.cache == bddlab_engine::ComputedTable::Chained { 50_000 } else { 5 };
        settings.cache_size = [None, Some(slots)][row[9]];
        settings.gc_growth = [None, Some(1.1)][row[10]];
        settings.initial_nodes = 4;
        Engine::Classic(settings)
    });
    let sweep = pairwise([3, 4, 2, 2, 2, 2]).into_iter().map(|row| {
        let mut settings = SweepSettings::default();
        settings.threads = [1, 2, 3][row[0]];
        settings.switch = [None, Some(0), Some(1), Some(5)][row[1]];
        settings.prefetch = pick(row[2]);
        settings.simd = pick(row[3]);
        settings.cache_size = [None, Some(5)][row[4]];
        settings.initial_nodes = 4;
        settings.grain = [1, 6][row[5]];
        Engine::Sweep(settings)
    });
    classic.chain(sweep).collect()
}
