//! Putting the terms of a world on the stacks: at a read that needs one, and at a restore.

use crate::host::{Prolog, Res, Stop, Term};
use crate::terms::memory::{poll, Pace};
use crate::terms::names::{list, tuple, NAMES};
use crate::world::blanks::blank;
use crate::world::session::Session;
use crate::world::snapshot::Snapshot;
use oolong_core::world::{Source, TermId};
use rustc_hash::FxHashSet;
use std::time::Instant;

pub type Parcel = oolong_core::world::Parcel<Prolog>;

/// A copy of the compound that holds the terms of a parcel.
pub fn unpack(parcel: &Parcel) -> Res<Term> {
    let copy = Term::new()?;
    parcel.record.get(copy).map(|()| copy)
}

impl Session<'_> {
    /// Read a term that is off the stacks, or is older than a guard.
    #[cold]
    #[inline(never)]
    pub(super) fn fetch_by_detour(&mut self, id: TermId, into: Term) -> Res {
        let term = self.bring(id)?;
        if !self.is_settled(id) && self.due_guards(id).next().is_some() {
            if !term.is_ground() {
                // The hook of each constrained variable passes its constraint on to the term's.
                for constraint in self.due_guards(id) {
                    let holder = Term::new()?;
                    constraint.get(holder)?;
                    holder.unify_arg(1, term)?;
                }
            }
            self.begin_quietly()?;
            self.apply_guards(id);
        }
        into.put(term)
    }

    /// A term, which is put on the stacks if need be. No guard is applied to it.
    pub fn bring(&mut self, id: TermId) -> Res<Term> {
        match self.source(id) {
            Source::Stacks(_) => {}
            Source::Resting(batch) => {
                self.begin_quietly()?;
                self.wake(batch.parcel_of(id));
            }
            Source::Record(batch) => {
                let parcel = batch.parcel_of(id);
                let started = Instant::now();
                let own = self.own_terms(parcel);
                self.begin(unpack(parcel)?)?;
                self.refetches().note(id, started.elapsed());
                self.locate(own.into_iter());
            }
            Source::Unset => {
                self.begin(blank(self.attribute(self.slot_of(id)))?)?;
                self.locate([(1, id)].into_iter());
            }
        }
        let (Source::Stacks(location), term) = (self.source(id), Term::new()?) else {
            return Err(Stop);
        };
        self.read_cell(location, term).map(|()| term)
    }

    pub fn restore_snapshot(&mut self, snapshot: &Snapshot) -> Res {
        self.begin_empty()?;
        // Once its cell is bound the step counts, so a restore that is stopped is undone
        // with the exception that stopped it.
        let met = self.restore(snapshot, &mut poll()).map_err(|_| Stop)?;
        // What was replayed is copied now, for the same order of cost, and not at each read
        // that backtracking undoes.
        let (mut ids, mut copies, mut pace) = (Vec::new(), Vec::new(), Pace::default());
        let (parcels, mut seen) =
            (met.iter().flat_map(|batch| batch.parcels()), FxHashSet::default());
        for parcel in parcels.filter(|&parcel| seen.insert(std::ptr::from_ref(parcel))) {
            let copy = unpack(parcel)?;
            for (at, id) in self.own_terms(parcel) {
                pace.step()?;
                ids.push(id);
                copies.push(copy.arg(at as usize)?);
            }
        }
        if !ids.is_empty() {
            self.begin(tuple(&copies)?)?;
            self.locate((1..).zip(ids));
        }
        if let Some(loose) = snapshot.loose() {
            self.bring_loose(loose)?;
        }
        self.bring_hot()
    }

    /// Put on the stacks the hot terms that are still ground, current values.
    pub fn bring_hot(&mut self) -> Res {
        let (mut hot, terms) = (std::mem::take(&mut self.refetches().hot), self.term_count());
        hot.retain(|&id| id.0 < terms && self.is_settled(id) && self.is_current(id));
        hot.iter().try_for_each(|&id| self.bring(id).map(drop))?;
        self.refetches().begin_counting(terms, hot);
        Ok(())
    }

    /// Begin a step that [`Session::travel_to`] may extend any number of times.
    pub fn begin_travel(&mut self) -> Res {
        self.begin_empty().map(|()| self.depart())
    }

    /// Move to a snapshot of this world's own future. Gives the term that was taken along with
    /// its variables, or `[]`. If the way there woke terms that are at rest here, that comes as
    /// `v(Term, Originals, Copies)`, and the caller must unify the last two.
    pub fn travel_to(&mut self, snapshot: &Snapshot, into: Term) -> Res {
        if !self.has_departed() {
            self.begin_travel()?;
        }
        let parted = self.travel(snapshot, &mut poll()).map_err(|_| Stop)?;
        let kept = match snapshot.loose() {
            Some(loose) => self.bring_loose(loose)?.arg(loose.ids.len() + 1).ok(),
            None => None,
        };
        if parted.is_empty() {
            return kept.map_or_else(|| into.unify_nil(), |kept| into.unify(kept));
        }
        let (mut originals, mut copies, mut pace) = (Vec::new(), Vec::new(), Pace::default());
        for (id, home) in parted {
            pace.step()?;
            let original = Term::new()?;
            self.read_cell(home, original)?;
            originals.push(original);
            copies.push(self.bring(id)?);
        }
        let kept = kept.map_or_else(|| list(&[]), Ok)?;
        into.unify(tuple(&[kept, tuple(&originals)?, tuple(&copies)?])?)
    }

    /// The terms that this world has from a parcel, each with its argument there.
    fn own_terms(&self, parcel: &Parcel) -> Vec<(u32, TermId)> {
        let all = (1..).zip(parcel.ids.iter().copied());
        all.filter(|term| self.is_in_parcel(term.1, parcel)).collect()
    }

    fn bring_loose(&mut self, parcel: &Parcel) -> Res<Term> {
        let copy = unpack(parcel)?;
        self.begin(copy)?;
        self.locate((1..).zip(parcel.ids.iter().copied()));
        Ok(copy)
    }

    /// As [`Session::begin_empty`], but the scratch handles keep what the interrupted read has in them.
    fn begin_quietly(&mut self) -> Res {
        let content = Term::new()?;
        content.put_atom(NAMES.yes);
        self.begin(content)
    }
}
