//! Terms kept off the stacks, and Prolog as the core's host.

use super::allocator::ALLOCATED;
use super::atom::{nil, with_text};
use super::calls::{pl, Res, Stop, Truth};
use super::pending::is_raising;
use super::term::Term;
use oolong_core::term::{hash::text_hash, Symbol};
use oolong_core::{Atom, Host};
use std::sync::atomic::Ordering::Relaxed;
use swipl_fli::*;

/// A copy of a term, with its sharing, cycles and attributes.
pub struct Record {
    record: record_t,
    bytes: usize,
}

// SAFETY: a record is immutable, and Prolog lets any thread read it or erase it.
unsafe impl Send for Record {}
unsafe impl Sync for Record {}

impl Record {
    /// `bytes` is an estimate of its size, which counts towards the memory limit.
    pub fn new(term: Term, bytes: usize) -> Res<Record> {
        let record = pl!(PL_record(term.0));
        (!record.is_null()).or_stop()?;
        ALLOCATED.fetch_add(bytes, Relaxed);
        Ok(Record { record, bytes })
    }

    pub fn get(&self, into: Term) -> Res {
        // SWI-Prolog 9 fails without an exception when the copy does not fit.
        pl!(PL_recorded(self.record, into.0)).or_stop().map_err(|Stop| {
            if !is_raising() {
                pl!(PL_resource_error(c"stack".as_ptr()));
            }
            Stop
        })
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        ALLOCATED.fetch_sub(self.bytes, Relaxed);
        pl!(PL_erase(self.record));
    }
}

pub struct Prolog;

impl Host for Prolog {
    type Record = Record;

    fn retain(atom: Atom) {
        pl!(PL_register_atom(atom.0));
    }

    fn release(atom: Atom) {
        pl!(PL_unregister_atom(atom.0));
    }

    fn hash(atom: Atom) -> u128 {
        let other = || if atom == nil() { Symbol::Nil } else { Symbol::Blob(atom.0) };
        with_text(atom, text_hash).unwrap_or_else(|| other().hash())
    }
}
