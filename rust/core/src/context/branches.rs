//! The right branches of `&` that are running, and the resources that they have been given back.
//!
//! Nothing is moved to give a resource back. It belongs to a right branch while the step that
//! last used it is among the steps of the left one. Only a search through a chain needs those
//! resources in order, and then the branch makes a [`Pool`] of them.

use super::index::{Chain, ClauseId, Index, Usage, NONE};
use super::Step;
use std::collections::BTreeSet;
use std::ops::Range;

/// The clauses of the resources that some steps used. One that has been used again stays until
/// a search meets it.
#[derive(Default)]
struct Pool {
    steps: Range<u32>,
    clauses: BTreeSet<(Usage, Chain, ClauseId)>,
}

impl Pool {
    fn add(&mut self, resource: ClauseId, index: &Index) {
        for id in index.clauses_of(resource) {
            self.clauses.extend(index.chains(id).map(|chain| (index[id].clause.usage, chain, id)));
        }
    }
}

pub(super) struct Branch {
    /// The steps of the left branch.
    pub left: Range<u32>,
    /// The first clause that was assumed inside `&`.
    pub inside: ClauseId,
    /// For each linear [`Usage`], how many resources it was given and has yet to use.
    pub unused: [u32; 2],
    /// Likewise, the nearest branch around it that had any such when it began, or `NONE`.
    outer: [u32; 2],
    pool: Option<Box<Pool>>,
}

#[derive(Default)]
pub(super) struct Branches {
    /// Outermost first, which is also the order of their steps.
    running: Vec<Branch>,
    /// For backtracking.
    ended: Vec<Branch>,
    /// The pools of branches that ended, each with the step of its end. A branch around one
    /// takes it over, so that nesting does not sort the same resources again at each level.
    spare: Vec<(u32, Box<Pool>)>,
}

impl Branches {
    #[inline]
    pub fn depth(&self) -> u32 {
        self.running.len() as u32
    }

    pub fn innermost(&self) -> Option<&Branch> {
        self.running.last()
    }

    pub fn at(&self, depth: u32) -> Option<&Branch> {
        self.running.get(depth as usize)
    }

    pub fn begin(&mut self, left: Range<u32>, inside: ClauseId, unused: [u32; 2]) {
        let outer = [0, 1].map(|usage| match self.running.last() {
            None => NONE,
            Some(last) if last.unused[usage] > 0 => self.depth() - 1,
            Some(last) => last.outer[usage],
        });
        self.running.push(Branch { left, inside, unused, outer, pool: None });
    }

    pub fn end(&mut self, step: u32) {
        let Some(mut branch) = self.running.pop() else { return };
        self.spare.extend(branch.pool.take().map(|pool| (step, pool)));
        self.ended.push(branch);
    }

    /// Undo what one step did, which began at this depth.
    pub fn undo(&mut self, step: u32, depth: u32) {
        self.running.truncate(depth as usize);
        if self.depth() < depth {
            let mut branch = self.ended.pop().expect("a branch that is not running has ended");
            branch.pool = self.spare.pop_if(|spare| spare.0 == step).map(|spare| spare.1);
            self.running.push(branch);
        }
    }

    /// The depth of the branch that a used resource belongs to. O(log depth).
    pub fn owner(&self, resource: ClauseId, used_at: u32) -> Option<u32> {
        let at = self.running.partition_point(|branch| branch.left.end <= used_at);
        let branch = self.running.get(at)?;
        (branch.left.start <= used_at && resource < branch.inside).then_some(at as u32)
    }

    /// A resource that was given back is about to be used again.
    #[inline(never)]
    pub fn take(&mut self, resource: ClauseId, index: &Index) {
        let entry = &index[resource];
        if let Some(owner) = self.owner(resource, entry.used_at) {
            self.running[owner as usize].unused[entry.clause.usage as usize] -= 1;
        }
    }

    /// Undo [`Branches::take`].
    #[inline(never)]
    pub fn put_back(&mut self, resource: ClauseId, index: &Index) {
        let entry = &index[resource];
        let Some(owner) = self.owner(resource, entry.used_at) else { return };
        let branch = &mut self.running[owner as usize];
        branch.unused[entry.clause.usage as usize] += 1;
        if let Some(pool) = &mut branch.pool {
            pool.add(resource, index);
        }
    }

    /// The newest clause of a chain before `bound` that belongs to a branch. For each linear
    /// [`Usage`], `depths` has the outermost branch that is not hidden.
    /// O(log resources) for each branch in sight that has some.
    #[inline(never)]
    pub fn before(
        &mut self,
        (chain, bound): (Chain, ClauseId),
        depths: [u32; 2],
        index: &Index,
        steps: &[Step],
    ) -> Option<ClauseId> {
        let mut newest = None;
        for usage in [Usage::Once, Usage::AtMostOnce] {
            let mut at = self.depth().wrapping_sub(1);
            while at != NONE && at >= depths[usage as usize] {
                if self.running[at as usize].unused[usage as usize] > 0 {
                    newest = newest.max(self.search(at, (usage, chain, bound), index, steps));
                }
                at = self.running[at as usize].outer[usage as usize];
            }
        }
        newest
    }

    fn search(
        &mut self,
        at: u32,
        bound: (Usage, Chain, ClauseId),
        index: &Index,
        steps: &[Step],
    ) -> Option<ClauseId> {
        let Branch { left, inside, pool, .. } = &mut self.running[at as usize];
        let pool = pool.get_or_insert_with(|| gather(&mut self.spare, left, index, steps));
        loop {
            let found = *pool.clauses.range((bound.0, bound.1, ClauseId(0))..bound).next_back()?;
            let resource = index[found.2].resource;
            if resource < *inside && left.contains(&index[resource].used_at) {
                return Some(found.2);
            }
            pool.clauses.remove(&found);
        }
    }
}

/// The pool of a left branch, grown from the largest one inside it.
fn gather(
    spare: &mut Vec<(u32, Box<Pool>)>,
    left: &Range<u32>,
    index: &Index,
    steps: &[Step],
) -> Box<Pool> {
    let [from, to] = [left.start, left.end].map(|step| spare.partition_point(|old| old.0 < step));
    let largest = spare.drain(from..to).map(|old| old.1).max_by_key(|pool| pool.steps.len());
    let mut pool =
        largest.unwrap_or_else(|| Box::new(Pool { steps: left.end..left.end, ..Pool::default() }));
    for step in (left.start..pool.steps.start).chain(pool.steps.end..left.end) {
        if let Some(resource) = steps[step as usize].used() {
            pool.add(resource, index);
        }
    }
    pool.steps = left.clone();
    pool
}
