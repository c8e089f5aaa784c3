//! Noting early that terms are ground.
//!
//! Settling is undone by backtracking. If the first snapshot of a world is taken on a branch, the
//! next branch would have to settle all its terms again. So the host checks new terms in small
//! batches, soon after they are written, and a *claim* that they are ground enters the log there.
//! It is a settling whose records are made only when a snapshot or a hash first needs them, and
//! then stay for as long as the claim does.

use super::terms::{Contents, Member};
use super::{Parcel, Settled, TermId, World};
use crate::Host;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Unknown,
    Ground,
    /// Ground, and a current value at the claim.
    Current,
}

/// A mark for each of the last terms before a claim.
pub(super) type Marks = SmallVec<[Mark; 16]>;

impl<H: Host> Settled<H> {
    fn claimed(&self) -> impl Iterator<Item = (TermId, Mark)> + '_ {
        let ids = (self.terms - self.marks.len() as u32..).map(TermId);
        ids.zip(self.marks.iter().copied()).filter(|claimed| claimed.1 != Mark::Unknown)
    }
}

impl<H: Host> World<H> {
    /// The terms that came after the last claim or settling.
    #[inline]
    pub fn unchecked(&self) -> Range<u32> {
        self.settled.last().map_or(0, |last| last.0.terms)..self.terms.len()
    }

    /// The next step, which stores a term, is followed by one that claims which of the terms
    /// that are then [`World::unchecked`] are ground. The host has bound the cells of both.
    pub fn claim_after_next(&mut self, ground: impl Iterator<Item = bool>) {
        self.claiming = Some(marks(ground));
    }

    /// One step: which of the [`World::unchecked`] terms are ground.
    pub fn claim(&mut self, ground: impl Iterator<Item = bool>) {
        self.push_claim(marks(ground));
        self.steps += 1;
    }

    #[inline(always)]
    pub(super) fn take_claim(&mut self) {
        if self.claiming.is_some() {
            self.step_claim();
        }
    }

    #[inline(never)]
    fn step_claim(&mut self) {
        let marks = self.claiming.take().unwrap_or_default();
        self.push_claim(marks);
        self.steps += 1;
    }

    pub(super) fn push_claim(&mut self, mut marks: Marks) {
        let terms = self.terms.len();
        for (id, mark) in (terms - marks.len() as u32..).map(TermId).zip(&mut marks) {
            if *mark == Mark::Ground && self.is_current(id) {
                *mark = Mark::Current;
            }
        }
        let contents = OnceLock::new();
        self.push_settle(Arc::new(Settled { ground: true, terms, marks, contents }));
    }

    /// Whether a claim still lacks its records. No snapshot or hash may be taken then.
    #[inline]
    pub fn has_claims(&self) -> bool {
        self.filled < self.settled.len()
    }

    /// The terms of the claims that lack their records, in order.
    pub(super) fn claimed_terms(&self) -> Vec<TermId> {
        let batches = self.settled[self.filled..].iter();
        batches.flat_map(|batch| batch.0.claimed()).map(|claimed| claimed.0).collect()
    }

    /// Whether [`World::settle`] of these terms takes a step, since no claim has them all.
    pub fn settling_takes_step(&self, parcels: &[Parcel<H>]) -> bool {
        let claimed = self.claimed_terms();
        parcels.iter().flat_map(|all| &all.ids).any(|id| claimed.binary_search(id).is_err())
    }

    /// The terms in these parcels are all the loose ones that are ground, and have these hashes,
    /// in order. Each goes to its claim, and those with none are settled in one step.
    pub fn settle(&mut self, parcels: Vec<Parcel<H>>, hashes: &[u128]) {
        let mut members = self.members_of(parcels, |at| hashes[at]).into_iter().peekable();
        let mut unclaimed = Vec::new();
        for at in self.filled..self.settled.len() {
            let (batch, entry) = self.settled[at].clone();
            let mut own = Vec::new();
            for (id, mark) in batch.claimed() {
                unclaimed.extend(std::iter::from_fn(|| members.next_if(|next| next.id < id)));
                // A cyclic term is ground, but stays loose.
                let member = members.next_if(|next| next.id == id);
                own.extend(
                    member.map(|member| Member { current: mark == Mark::Current, ..member }),
                );
            }
            if batch.contents.set(own.into()).is_ok() {
                self.terms.settle(&batch, entry);
            }
        }
        self.filled = self.settled.len();
        unclaimed.extend(members);
        if !unclaimed.is_empty() {
            self.push_batch(unclaimed.into(), true);
        }
    }

    /// One step: the terms in these parcels, which are put away, rest there. None is current, and
    /// none shares a variable with a term outside its parcel.
    pub fn rest(&mut self, parcels: Vec<Parcel<H>>) {
        self.push_batch(self.members_of(parcels, |_| 0).into(), false);
    }

    /// In order of id.
    fn members_of(&self, parcels: Vec<Parcel<H>>, hash: impl Fn(usize) -> u128) -> Vec<Member<H>> {
        let mut members = Vec::with_capacity(parcels.iter().map(|parcel| parcel.ids.len()).sum());
        for parcel in parcels.into_iter().map(Arc::new) {
            for &id in &parcel.ids {
                let hash = hash(members.len());
                let (hash, parcel) = ([(hash >> 64) as u64, hash as u64], parcel.clone());
                members.push(Member { id, parcel, current: self.is_current(id), hash });
            }
        }
        members.sort_unstable_by_key(|member| member.id);
        members
    }

    fn push_batch(&mut self, members: Contents<H>, ground: bool) {
        let (terms, marks) = (self.terms.len(), Marks::new());
        self.push_settle(Arc::new(Settled { ground, terms, marks, contents: members.into() }));
        self.steps += 1;
    }
}

pub(super) fn marks(ground: impl Iterator<Item = bool>) -> Marks {
    ground.map(|ground| if ground { Mark::Ground } else { Mark::Unknown }).collect()
}
