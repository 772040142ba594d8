//! Garbage collection: mark from the top, slide each level's survivors together, rebuild the tables.

use super::Sweep;
use super::crew::Phase;
use super::store::{Node, View};
use super::unique::{AHEAD, Tables};
use crate::bits::ones;
use crate::kernel::{Kernel, Level, TERMINAL};
use crate::{Edge, Result};

/// Where the survivors among 64 nodes go. They keep their order, and may cross into one more page.
#[derive(Clone, Copy, Default)]
struct Moves {
    alive: u64,
    first: u32,
    next_page: u32,
}

/// A level's pages, lowest first.
#[derive(Default)]
struct Floor {
    level: Level,
    pages: Vec<u32>,
    survivors: usize,
    /// How many nodes its table should have room for.
    expected: usize,
}

impl Floor {
    /// The words of the bitmap that cover this level.
    #[inline(always)]
    fn words(&self, shift: u32) -> impl Iterator<Item = usize> {
        let first_word = move |page: u32| (page as usize) << (shift - 6);
        self.pages.iter().flat_map(move |&page| first_word(page)..first_word(page + 1))
    }

    /// The index of the survivor of this rank, or 0 beyond the last page.
    #[inline(always)]
    fn place(&self, rank: usize, shift: u32) -> u32 {
        let offset = rank as u32 & ((1 << shift) - 1);
        self.pages.get(rank >> shift).map_or(0, |page| page << shift | offset)
    }
}

impl Sweep {
    pub(super) fn compact(&mut self) -> Result<()> {
        let shift = self.store.shift;
        let mut floors = self.floors();
        let moves = self.mark(&mut floors);
        let (view, before) = (self.store.view(), self.nodes());
        let slide = Slide { view, moves: &moves, shift };
        self.context.roots.iter_mut().for_each(|root| *root = slide.moved(*root));
        self.crew.run(before, &mut floors, slide)?;
        drop(moves);

        let alive = 1 + floors.iter().map(|floor| floor.survivors).sum::<usize>();
        let limit = self.limit_for(alive);
        // Each level is expected to get the same share of the new nodes as it did last time.
        let scale = (limit - alive) as f64 / (before - self.survivors).max(1) as f64;
        for floor in &mut floors {
            let level = floor.level as usize;
            let held: usize = self.tables.iter().map(|t| t.shelves[level].nodes as usize).sum();
            let made = held.saturating_sub(self.survivors_by_level[level] as usize);
            floor.expected = floor.survivors + (made as f64 * scale.min(2.0)) as usize;
            self.survivors_by_level[level] = floor.survivors as u32;
        }
        let emptied =
            floors.iter_mut().flat_map(|f| f.pages.split_off(f.survivors.div_ceil(1 << shift)));
        self.store.release_pages(emptied);

        self.cache.clear();
        self.context.counters.collections += 1;
        (self.survivors, self.limit) = (alive, limit);
        self.made_before_collection = self.context.counters.nodes_made;
        let (view, shards) = (self.store.view(), self.crew.shards);
        let rebuild =
            Rebuild { view, floors: &floors, shift, shards, prefetch: self.settings.prefetch };
        self.crew.run(alive, &mut self.tables, rebuild)
    }

    /// The levels that have pages, top first.
    fn floors(&self) -> Vec<Floor> {
        let level = |page: u32| self.store.view().level(Edge::to(page << self.store.shift));
        let mut pages: Vec<_> =
            (1..self.store.pages as u32).map(|page| (level(page), page)).collect();
        pages.retain(|&(level, _)| level != TERMINAL);
        pages.sort_unstable();
        let floor = |same: &[(Level, u32)]| Floor {
            level: same[0].0,
            pages: same.iter().map(|&(_, page)| page).collect(),
            ..Floor::default()
        };
        pages.chunk_by(|left, right| left.0 == right.0).map(floor).collect()
    }

    /// Children lie below their parents, so one pass from the top marks everything.
    fn mark(&self, floors: &mut [Floor]) -> Vec<Moves> {
        let (view, shift) = (self.store.view(), self.store.shift);
        let mut alive = vec![0_u64; self.index_bound() / 64];
        let mut moves = vec![Moves::default(); alive.len()];
        let mark = |alive: &mut [u64], f: Edge| alive[f.index() / 64] |= 1 << (f.index() % 64);
        self.context.roots.iter().for_each(|&root| mark(&mut alive, root));
        for floor in floors {
            let mut rank = 0;
            for word in floor.words(shift) {
                let next_page = floor.place(((rank >> shift) + 1) << shift, shift);
                moves[word] =
                    Moves { alive: alive[word], first: floor.place(rank, shift), next_page };
                for bit in ones(alive[word]) {
                    view.node(64 * word + bit)
                        .edges()
                        .into_iter()
                        .for_each(|f| mark(&mut alive, f));
                    rank += 1;
                }
            }
            floor.survivors = rank;
        }
        moves
    }
}

#[derive(Clone, Copy)]
struct Slide<'a> {
    view: View<'a>,
    moves: &'a [Moves],
    shift: u32,
}

impl Slide<'_> {
    #[inline(always)]
    fn moved(self, f: Edge) -> Edge {
        let Moves { alive, first, next_page } = self.moves[f.index() / 64];
        let index = first + (alive & ((1 << (f.index() % 64)) - 1)).count_ones();
        let crosses = (index ^ first) >> self.shift != 0;
        let beyond = next_page | index & ((1 << self.shift) - 1);
        Edge::to(std::hint::select_unpredictable(crosses, beyond, index)).negate_if(f.is_negated())
    }
}

impl Phase<Floor> for Slide<'_> {
    #[inline(always)]
    fn run(&self, _: usize, floor: &mut Floor) -> Result<()> {
        let (slide, mut rank) = (*self, 0);
        for word in floor.words(slide.shift) {
            for bit in ones(slide.moves[word].alive) {
                let [low, high] = slide.view.node(64 * word + bit).edges();
                let node = Node::new(slide.moved(low), slide.moved(high));
                slide.view.write(floor.place(rank, slide.shift) as usize, node);
                rank += 1;
            }
        }
        Ok(())
    }
}

struct Rebuild<'a> {
    view: View<'a>,
    floors: &'a [Floor],
    shift: u32,
    shards: usize,
    prefetch: bool,
}

impl Phase<Tables> for Rebuild<'_> {
    #[inline(always)]
    fn run(&self, shard: usize, tables: &mut Tables) -> Result<()> {
        let (view, shift) = (self.view, self.shift);
        let mut own = vec![(Node::default().hash(), 0); 1 << shift];
        tables.clear();
        for floor in self.floors {
            tables.resize(floor.level, floor.expected / self.shards, view)?;
            for (number, page) in floor.pages.iter().enumerate() {
                let (start, mut count) = (page << shift, 0);
                let filled = (floor.survivors - (number << shift)).min(1 << shift);
                for index in start..start + filled as u32 {
                    let hash = view.node(index as usize).hash();
                    own[count] = (hash, index);
                    count += usize::from(hash.shard(self.shards) == shard);
                }
                let (own, mut table) = (&own[..count], tables.open(floor.level, count, view)?);
                for &(hash, _) in own.iter().take(AHEAD).filter(|_| self.prefetch) {
                    table.prefetch(hash);
                }
                for (position, &(hash, index)) in own.iter().enumerate() {
                    if let Some(ahead) = own.get(position + AHEAD).filter(|_| self.prefetch) {
                        table.prefetch(ahead.0);
                    }
                    table.insert(hash, index);
                }
                table.shelf.nodes += count as u32;
            }
            if shard == 0 {
                tables.shelves[floor.level as usize].next = floor.place(floor.survivors, shift);
            }
        }
        Ok(())
    }
}
