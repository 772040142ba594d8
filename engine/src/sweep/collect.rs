//! Garbage collection: mark from the top, slide each level's survivors together, rebuild the tables.

use std::ops::Range;

use super::Sweep;
use super::columns::each_pair;
use super::crew::Phase;
use super::store::{Node, View};
use super::table::Searches;
use super::unique::Tables;
use crate::bits::ones;
use crate::kernel::{Kernel, Level, TERMINAL};
use crate::machine::{Vectors, matching_bytes};
use crate::{Edge, Result};

/// This many neighbours move together.
const GROUP: usize = 32;

/// Which nodes of a group survive, and where they go. They keep their order, and share a page.
#[derive(Clone, Copy, Default)]
struct Moves {
    alive: u32,
    first: u32,
}

impl Moves {
    /// Where an edge into this group leads afterwards.
    #[inline(always)]
    fn of(self, f: Edge) -> Edge {
        let before = self.alive & ((1 << (f.index() % GROUP)) - 1);
        Edge::to(self.first + before.count_ones()).negate_if(f.is_negated())
    }
}

/// A level's pages, lowest first.
#[derive(Default)]
struct Floor {
    level: Level,
    pages: Vec<u32>,
    /// The indices that the survivors get in each of the first pages.
    filled: Vec<Range<u32>>,
    survivors: usize,
    /// How many nodes its table should have room for.
    expected: usize,
}

impl Floor {
    /// Finds places side by side for this many survivors, and returns the first.
    #[inline(always)]
    fn place(&mut self, count: u32, shift: u32) -> u32 {
        let fits = |last: &Range<u32>| last.end - last.start + count <= 1 << shift;
        if count > 0 && !self.filled.last().is_some_and(fits) {
            let start = self.pages[self.filled.len()] << shift;
            self.filled.push(start..start);
        }
        self.survivors += count as usize;
        let Some(last) = self.filled.last_mut() else { return 0 };
        last.end += count;
        last.end - count
    }

    /// The groups of one of the pages. The next page is fetched, as hardware cannot guess it.
    #[inline(always)]
    fn groups(&self, number: usize, view: View, shift: u32) -> Range<usize> {
        let nodes = |page: u32| (page as usize) << shift..(page as usize + 1) << shift;
        if let Some(&next) = self.pages.get(number + 1) {
            nodes(next).step_by(8).for_each(|index| view.prefetch(index));
        }
        let nodes = nodes(self.pages[number]);
        nodes.start / GROUP..nodes.end / GROUP
    }
}

impl Sweep {
    pub(super) fn compact(&mut self) -> Result<()> {
        let shift = self.store.shift;
        let mut floors = self.floors();
        let (view, before) = (self.store.view(), self.nodes());
        let mut moves = vec![Moves::default(); self.index_bound() / GROUP];
        let marks = self.tables[0].as_scratch(moves.len() * GROUP)?;
        let mark = Mark { view, roots: &self.context.roots, shift };
        self.crew.run(0, std::iter::once((&mut floors[..], marks, &mut moves[..])), mark)?;
        let slide = Slide { view, moves: &moves, shift };
        self.crew.run(before, floors.iter(), slide)?;
        self.context.roots.iter_mut().for_each(|f| *f = moves[f.index() / GROUP].of(*f));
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
        let emptied = floors.iter_mut().flat_map(|f| f.pages.split_off(f.filled.len()));
        self.store.release_pages(emptied);

        self.cache.clear();
        self.context.counters.collections += 1;
        (self.survivors, self.limit) = (alive, limit);
        self.made_before_collection = self.context.counters.nodes_made;
        let (view, shards) = (self.store.view(), self.crew.shards);
        let rebuild = Rebuild { view, floors: &floors, shards, prefetch: self.settings.prefetch };
        self.crew.run(alive, self.tables.iter_mut(), rebuild)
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
}

/// Children lie below their parents, so one pass from the top marks everything.
struct Mark<'a> {
    view: View<'a>,
    roots: &'a [Edge],
    shift: u32,
}

impl Phase<(&mut [Floor], &mut [u8], &mut [Moves])> for Mark<'_> {
    #[inline(always)]
    fn run(
        &self,
        _: usize,
        (floors, marks, moves): (&mut [Floor], &mut [u8], &mut [Moves]),
        _: Vectors,
    ) -> Result<()> {
        let Self { view, roots, shift } = *self;
        // A mark is a whole byte, so that setting one never waits for its neighbour.
        roots.iter().for_each(|f| marks[f.index()] = 1);
        for floor in floors {
            for number in 0..floor.pages.len() {
                for group in floor.groups(number, view, shift) {
                    let halves = marks[group * GROUP..][..GROUP].as_chunks().0;
                    let alive = matching_bytes(&halves[0], 1) | matching_bytes(&halves[1], 1) << 16;
                    moves[group] = Moves { alive, first: floor.place(alive.count_ones(), shift) };
                    for bit in ones(alive.into()) {
                        let children = view.node(group * GROUP + bit).edges();
                        children.into_iter().for_each(|f| marks[f.index()] = 1);
                    }
                }
            }
        }
        Ok(())
    }
}

struct Slide<'a> {
    view: View<'a>,
    moves: &'a [Moves],
    shift: u32,
}

impl Phase<&Floor> for Slide<'_> {
    #[inline(always)]
    fn run(&self, _: usize, floor: &Floor, _: Vectors) -> Result<()> {
        let Self { view, moves, shift } = *self;
        let mut nodes = vec![[Edge::FALSE; 2]; 1 << shift];
        let mut edge_moves = vec![Moves::default(); 2 << shift];
        for number in 0..floor.pages.len() {
            let (groups, mut count) = (floor.groups(number, view, shift), 0);
            for group in groups.clone() {
                for bit in ones(moves[group].alive.into()) {
                    nodes[count] = view.node(group * GROUP + bit).edges();
                    count += 1;
                }
            }
            let edges = nodes[..count].as_flattened_mut();
            each_pair(edges, &mut edge_moves, |f, to| *to = moves[f.index() / GROUP]);
            edges.iter_mut().zip(&edge_moves).for_each(|(f, moves)| *f = moves.of(*f));
            let mut rest = &nodes[..count];
            for &Moves { alive, first } in &moves[groups] {
                let group = rest.split_off(..alive.count_ones() as usize).unwrap_or_default();
                for (&[low, high], index) in group.iter().zip(first as usize..) {
                    view.write(index, Node::new(low, high));
                }
            }
        }
        Ok(())
    }
}

struct Rebuild<'a> {
    view: View<'a>,
    floors: &'a [Floor],
    shards: usize,
    prefetch: bool,
}

impl Phase<&mut Tables> for Rebuild<'_> {
    #[inline(always)]
    fn run(&self, shard: usize, tables: &mut Tables, vectors: Vectors) -> Result<()> {
        let (view, mut searches) = (self.view, Searches::new(self.prefetch));
        let (mut all, mut nodes, mut shards) = (Vec::new(), Vec::new(), Vec::new());
        let mut own = Vec::new();
        tables.clear();
        for floor in self.floors {
            tables.resize(floor.level, floor.expected / self.shards, view)?;
            for pages in floor.filled.chunks(8) {
                all.clear();
                pages.iter().for_each(|page| all.extend(page.clone()));
                let own = if self.shards == 1 {
                    &all[..]
                } else {
                    nodes.resize(all.len(), Node::default());
                    each_pair(&all, &mut nodes, |index, node| *node = view.node(index as usize));
                    shards.clear();
                    shards.extend(nodes.iter().map(|node| node.hash().shard(self.shards as u32)));
                    own.resize(all.len(), 0);
                    let count =
                        vectors.pick(&shards, shard as u32..shard as u32 + 1, &all, &mut own);
                    &own[..count]
                };
                let mut table = tables.open(floor.level, own.len(), view)?;
                table.insert_all(own, &mut searches, view);
                table.shelf.nodes += own.len() as u32;
            }
            if shard == 0 {
                tables.shelves[floor.level as usize].next =
                    floor.filled.last().map_or(0, |last| last.end);
            }
        }
        Ok(())
    }
}
