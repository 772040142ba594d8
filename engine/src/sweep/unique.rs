//! The unique tables: one for each level, all in one array of buckets.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::SweepSettings;
use super::batch::BATCH;
use super::store::View;
use super::table::{self, SLOTS, Table};
use super::workers::Workers;
use crate::kernel::Level;
use crate::machine::{Array, Line};
use crate::{Result, Stop, memory};

/// A table grows when its buckets hold this many nodes on average.
const FULL: usize = 10;
/// And it is made for this many.
const ROOMY: usize = 8;
/// With fewer buckets than this in all, memory matters less than the time to grow.
const FEW_BUCKETS: usize = 1 << 16;

/// Where a level's table lies in the array.
#[derive(Clone, Copy, Default, Zeroable)]
struct Header {
    start: u32,
    buckets: u32,
    nodes: u32,
    /// How many of the nodes survived the last collection.
    survivors: u32,
}

impl Header {
    #[inline(always)]
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.buckets as usize
    }
}

pub(super) struct Tables {
    buckets: Array<Line>,
    /// A table that grows moves here, to the end, and leaves a gap.
    end: usize,
    gaps: usize,
    headers: Vec<Header>,
    stop: Stop,
}

impl Tables {
    pub fn new(levels: u32, settings: &SweepSettings, stop: &Stop) -> Result<Self> {
        Ok(Self {
            buckets: Array::zeroed(0, settings.huge_pages)?,
            end: 0,
            gaps: 0,
            headers: memory::zeroed(levels as usize)?,
            stop: stop.clone(),
        })
    }

    pub fn grow_to(&mut self, levels: u32) {
        self.headers.resize(levels as usize, Header::default());
    }

    pub fn retire(&mut self) {
        self.buckets.release();
    }

    pub fn slots(&self) -> usize {
        (self.end - self.gaps) * SLOTS
    }

    pub fn nodes(&self) -> usize {
        self.headers.iter().map(|header| header.nodes as usize).sum()
    }

    #[inline(always)]
    pub fn table(&self, level: Level) -> Table<'_> {
        Table(&self.buckets[self.headers[level as usize].range()])
    }

    /// How many more nodes a level's table takes.
    #[inline(always)]
    pub fn room(&self, level: Level) -> usize {
        let header = self.headers[level as usize];
        header.buckets as usize * FULL - header.nodes as usize
    }

    /// Notes that this many were entered.
    #[inline(always)]
    pub fn count(&mut self, level: Level, nodes: u32) {
        self.headers[level as usize].nodes += nodes;
    }

    /// Forgets all tables, and lays out new ones for these levels' survivors. Each is expected to
    /// gain `scale` times what it did last time. The caller must clear and fill the buckets.
    pub fn lay_out(&mut self, levels: &[(Level, usize)], scale: f64) -> Result<Vec<&mut [Line]>> {
        let mut headers = memory::zeroed(self.headers.len())?;
        let mut end = 0;
        for &(level, survivors) in levels {
            let old = self.headers[level as usize];
            let expected = survivors + (f64::from(old.nodes - old.survivors) * scale) as usize;
            let buckets = expected.div_ceil(ROOMY) as u32;
            let nodes = survivors as u32;
            headers[level as usize] = Header { start: end, buckets, nodes, survivors: nodes };
            end += buckets;
        }
        self.buckets.reserve(end as usize)?;
        self.headers = headers;
        self.end = end as usize;
        self.gaps = 0;
        let mut rest = &mut self.buckets[..];
        let sizes = levels.iter().map(|&(level, _)| self.headers[level as usize].buckets as usize);
        Ok(sizes.filter_map(|size| rest.split_off_mut(..size)).collect())
    }

    fn close_gaps(&mut self) {
        let mut headers: Vec<&mut Header> = self.headers.iter_mut().collect();
        headers.sort_unstable_by_key(|header| header.start);
        self.end = 0;
        self.gaps = 0;
        for header in headers {
            Line::as_plain(&mut self.buckets).copy_within(header.range(), self.end);
            header.start = self.end as u32;
            self.end += header.buckets as usize;
        }
    }

    /// Moves a level to a table with room for `more` nodes. If that fails, the old one stays.
    #[cold]
    pub fn grow(
        &mut self,
        level: Level,
        more: usize,
        view: View,
        workers: &mut Workers,
    ) -> Result<()> {
        let nodes = self.headers[level as usize].nodes as usize;
        let spare = if self.end < FEW_BUCKETS { nodes } else { nodes / 2 };
        let size = (nodes + more.max(spare)).div_ceil(ROOMY);
        if self.gaps > self.end / 8 + self.headers.len() {
            self.close_gaps();
        }
        self.buckets.reserve(self.end + size)?;
        let (before, after) = self.buckets.split_at_mut(self.end);
        memory::clear(&mut after[..size], &self.stop)?;
        let header = &mut self.headers[level as usize];
        let old = &before[header.range()];
        copy(old, Table(&after[..size]), view, workers.share(nodes), workers)?;
        header.start = self.end as u32;
        header.buckets = size as u32;
        self.end += size;
        self.gaps += old.len();
        Ok(())
    }
}

fn copy(
    from: &[Line],
    to: Table,
    view: View,
    is_shared: bool,
    workers: &mut Workers,
) -> Result<()> {
    const BUCKETS: usize = BATCH / SLOTS;
    let vectors = workers.vectors;
    workers.run(is_shared, from.len().div_ceil(BUCKETS), |worker, task| {
        let batch = &mut *worker.searches;
        let mut len = 0;
        for bucket in from[task * BUCKETS..].iter().take(BUCKETS) {
            for (index, word) in batch.indices[len..][..SLOTS].iter_mut().zip(&bucket.words) {
                *index = word.load(Relaxed);
            }
            len += table::len(bucket);
        }
        if is_shared {
            batch.enter_all::<true>(len, to, view, vectors);
        } else {
            batch.enter_all::<false>(len, to, view, vectors);
        }
        Ok(())
    })
}
