//! The frontier and the visited set of a search. States are known by their hash, and `W` is what
//! the caller needs to come back to one. A state that has been left takes about 55 bytes.

use crate::chunked::Chunked;
use hashbrown::HashTable;
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    BreadthFirst,
    DepthFirst,
    /// Lowest cost plus estimate first.
    AStar,
    /// Lowest estimate first.
    Greedy,
}

/// A way of reaching a state.
#[derive(Clone, Copy, PartialEq, Eq)]
struct PathId(u32);

const NO_PATH: PathId = PathId(u32::MAX);

struct Path {
    state: [u64; 2],
    cost: f64,
    depth: u32,
    /// The path that this one extends, and the label of the step.
    parent: PathId,
    label: u32,
    /// An older path to the same state that is better in some way.
    rival: PathId,
    /// Whether a path to the same state is as good in every way.
    beaten: bool,
    /// Whether its state has been visited. It counts in the newest path to a state.
    visited: bool,
}

struct Waiting<W> {
    rank: f64,
    /// Among equal ranks the greatest comes first, and then the oldest.
    progress: f64,
    path: PathId,
    world: W,
}

impl<W> Ord for Waiting<W> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.rank.total_cmp(&self.rank))
            .then(self.progress.total_cmp(&other.progress))
            .then(other.path.0.cmp(&self.path.0))
    }
}

impl<W> PartialOrd for Waiting<W> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<W> PartialEq for Waiting<W> {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl<W> Eq for Waiting<W> {}

pub struct Search<W> {
    strategy: Strategy,
    max_depth: Option<u32>,
    paths: Chunked<Path>,
    /// The newest path to each state seen.
    seen: HashTable<PathId>,
    queue: VecDeque<(PathId, W)>,
    /// Where the successors of the state being visited start in a depth-first queue.
    siblings: usize,
    heap: BinaryHeap<Waiting<W>>,
    visiting: PathId,
}

fn halves(state: u128) -> [u64; 2] {
    [state as u64, (state >> 64) as u64]
}

/// The hash of a key that is a small integer is that integer, so it is spread here.
fn spread(state: [u64; 2]) -> u64 {
    let product = u128::from(state[0] ^ state[1]) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

impl<W> Search<W> {
    pub fn new(strategy: Strategy, max_depth: Option<u32>) -> Self {
        Search {
            strategy,
            max_depth,
            paths: Chunked::new(),
            seen: HashTable::new(),
            queue: VecDeque::new(),
            siblings: 0,
            heap: BinaryHeap::new(),
            visiting: NO_PATH,
        }
    }

    pub fn states(&self) -> usize {
        self.seen.len()
    }

    pub fn is_full(&self) -> bool {
        self.paths.len() == NO_PATH.0
    }

    /// The number of steps to the state being visited.
    pub fn depth(&self) -> u32 {
        self.path(self.visiting).map_or(0, |path| path.depth)
    }

    /// The cost of the way to the state being visited.
    pub fn cost(&self) -> f64 {
        self.path(self.visiting).map_or(0.0, |path| path.cost)
    }

    /// Whether a step may be taken from the state being visited.
    pub fn may_expand(&self) -> bool {
        self.max_depth.is_none_or(|most| self.depth() < most)
    }

    /// Whether a step of this cost to this state should be added: the state is new, or the way is
    /// cheaper for A*, or shorter under a limit on depth, than each that is known.
    pub fn wants(&self, state: u128, step_cost: f64) -> bool {
        let new = self.after(step_cost);
        let newest = self.newest(halves(state)).and_then(|id| self.path(id));
        !std::iter::successors(newest, |path| self.path(path.rival))
            .any(|known| self.is_as_good((known.cost, known.depth), new))
    }

    /// Add a step from the state being visited, or the start if there is none. O(1), and
    /// O(log frontier) for the strategies that rank.
    pub fn add(&mut self, state: u128, world: W, label: u32, step_cost: f64, estimate: f64) {
        let (path, state) = (PathId(self.paths.len()), halves(state));
        let ((cost, depth), older) = (self.after(step_cost), self.newest(state));
        let visited = older.is_some_and(|older| self.paths[older.0].visited);
        let (mut next, mut rival) = (older.unwrap_or(NO_PATH), NO_PATH);
        while let Some(known) = self.path(next) {
            let beaten = self.is_as_good((cost, depth), (known.cost, known.depth));
            let (this, known) = (next, &mut self.paths[next.0]);
            (known.beaten, next) = (beaten, std::mem::replace(&mut known.rival, rival));
            rival = if beaten { rival } else { this };
        }
        let parent = self.visiting;
        self.paths.push(Path { state, cost, depth, parent, label, rival, beaten: false, visited });
        let Search { seen, paths, .. } = self;
        match older.and_then(|older| seen.find_mut(spread(state), |&id| id == older)) {
            Some(newest) => *newest = path,
            None => drop(seen.insert_unique(spread(state), path, |id| spread(paths[id.0].state))),
        }
        let (rank, progress) = match self.strategy {
            Strategy::AStar => (cost + estimate, cost),
            Strategy::Greedy => (estimate, 0.0),
            _ => return self.queue.push_back((path, world)),
        };
        self.heap.push(Waiting { rank, progress, path, world });
    }

    /// Move on to the next state. Gives its world, and whether this is its first visit.
    pub fn visit(&mut self) -> Option<(W, bool)> {
        loop {
            let (path, world) = match self.strategy {
                Strategy::BreadthFirst => self.queue.pop_front(),
                Strategy::DepthFirst => self.pop_first_successor(),
                _ => self.heap.pop().map(|waiting| (waiting.path, waiting.world)),
            }?;
            if !self.paths[path.0].beaten {
                self.visiting = path;
                let may_have_rivals = self.max_depth.is_some();
                let newest = may_have_rivals.then(|| self.newest(self.paths[path.0].state));
                let visited = &mut self.paths[newest.flatten().unwrap_or(path).0].visited;
                return Some((world, !std::mem::replace(visited, true)));
            }
        }
    }

    /// The labels of the steps to the state being visited, last first.
    pub fn labels(&self) -> impl Iterator<Item = u32> + '_ {
        std::iter::successors(self.path(self.visiting), |path| self.path(path.parent))
            .filter(|path| path.parent != NO_PATH)
            .map(|path| path.label)
    }

    fn path(&self, id: PathId) -> Option<&Path> {
        (id != NO_PATH).then(|| &self.paths[id.0])
    }

    fn newest(&self, state: [u64; 2]) -> Option<PathId> {
        self.seen.find(spread(state), |id| self.paths[id.0].state == state).copied()
    }

    fn is_as_good(&self, (cost, depth): (f64, u32), other: (f64, u32)) -> bool {
        (self.strategy != Strategy::AStar || cost <= other.0)
            && (self.max_depth.is_none() || depth <= other.1)
    }

    /// The cost and depth after a step from the state being visited.
    fn after(&self, step_cost: f64) -> (f64, u32) {
        self.path(self.visiting).map_or((0.0, 0), |path| (path.cost + step_cost, path.depth + 1))
    }

    /// Successors are tried in the order in which they were added, as Prolog would.
    fn pop_first_successor(&mut self) -> Option<(PathId, W)> {
        self.queue.make_contiguous()[self.siblings..].reverse();
        let next = self.queue.pop_back();
        self.siblings = self.queue.len();
        next
    }
}
