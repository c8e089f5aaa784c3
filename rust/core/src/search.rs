//! The frontier and the visited set of a search over worlds. States are known by their hash.

use crate::world::Snapshot;
use crate::Host;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    BreadthFirst,
    DepthFirst,
    AStar,
}

/// A way of reaching a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PathId(u32);

struct Path<H: Host> {
    /// The path that this one extends, and the label of the step.
    step: Option<(PathId, H::Record)>,
    cost: f64,
    depth: u32,
    /// Dropped when the state is visited, or a cheaper path reaches it.
    world: Option<Snapshot<H>>,
}

struct Ranked {
    estimate: f64,
    cost: f64,
    path: PathId,
}

impl Ord for Ranked {
    /// Lowest estimate first; among those the one furthest along, then the oldest.
    fn cmp(&self, other: &Self) -> Ordering {
        (other.estimate.total_cmp(&self.estimate))
            .then(self.cost.total_cmp(&other.cost))
            .then(other.path.0.cmp(&self.path.0))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for Ranked {}

pub struct Search<H: Host> {
    strategy: Strategy,
    paths: Vec<Path<H>>,
    /// The best path to each state seen.
    seen: FxHashMap<u128, PathId>,
    queue: VecDeque<PathId>,
    /// Where the successors of the state being visited start in a depth-first queue.
    siblings: usize,
    heap: BinaryHeap<Ranked>,
    visiting: Option<PathId>,
}

impl<H: Host> Search<H> {
    pub fn new(strategy: Strategy) -> Self {
        Search {
            strategy,
            paths: Vec::new(),
            seen: FxHashMap::default(),
            queue: VecDeque::new(),
            siblings: 0,
            heap: BinaryHeap::new(),
            visiting: None,
        }
    }

    pub fn states(&self) -> usize {
        self.seen.len()
    }

    /// The number of steps to the state being visited.
    pub fn depth(&self) -> u32 {
        self.visiting.map_or(0, |path| self.paths[path.0 as usize].depth)
    }

    /// Whether a step of this cost to this state should be added.
    pub fn wants(&self, state: u128, step_cost: f64) -> bool {
        self.seen.get(&state).is_none_or(|known| {
            let known = &self.paths[known.0 as usize];
            let cheaper = self.cost_after(step_cost) < known.cost;
            self.strategy == Strategy::AStar && known.world.is_some() && cheaper
        })
    }

    /// Add a step from the state being visited, or the start if there is none. O(1), and
    /// O(log frontier) for A*.
    pub fn add(&mut self, state: u128, world: Snapshot<H>, label: H::Record, cost: f64, rest: f64) {
        let path = PathId(self.paths.len() as u32);
        let cost = self.cost_after(cost);
        let step = self.visiting.map(|from| (from, label));
        self.paths.push(Path { step, cost, depth: self.depth() + 1, world: Some(world) });
        if let Some(dearer) = self.seen.insert(state, path) {
            self.paths[dearer.0 as usize].world = None;
        }
        match self.strategy {
            Strategy::AStar => self.heap.push(Ranked { estimate: cost + rest, cost, path }),
            _ => self.queue.push_back(path),
        }
    }

    /// Move on to the next state, and give up its world.
    pub fn visit(&mut self) -> Option<Snapshot<H>> {
        loop {
            let path = match self.strategy {
                Strategy::BreadthFirst => self.queue.pop_front(),
                Strategy::DepthFirst => self.pop_first_successor(),
                Strategy::AStar => self.heap.pop().map(|ranked| ranked.path),
            }?;
            if let Some(world) = self.paths[path.0 as usize].world.take() {
                self.visiting = Some(path);
                return Some(world);
            }
        }
    }

    /// The labels of the steps to the state being visited, last first.
    pub fn labels(&self) -> impl Iterator<Item = &H::Record> {
        let step = |path: PathId| self.paths[path.0 as usize].step.as_ref();
        std::iter::successors(self.visiting.and_then(step), move |last| step(last.0))
            .map(|step| &step.1)
    }

    /// Successors are tried in the order in which they were added, as Prolog would.
    fn pop_first_successor(&mut self) -> Option<PathId> {
        self.queue.make_contiguous()[self.siblings..].reverse();
        let path = self.queue.pop_back();
        self.siblings = self.queue.len();
        path
    }

    fn cost_after(&self, step_cost: f64) -> f64 {
        self.visiting.map_or(0.0, |path| self.paths[path.0 as usize].cost + step_cost)
    }
}
