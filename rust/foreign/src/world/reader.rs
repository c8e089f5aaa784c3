//! A world's terms, as its indexes and rules need to see them.

use crate::host::{try_or_undo, Prolog, Record, Res, Stop, Term};
use crate::terms::memory::Pace;
use crate::terms::names::atom_term;
use crate::terms::spelling::Spelling;
use crate::world::links::links;
use crate::world::session::{native, Session, Written};
use oolong_core::term::hash::text_hash;
use oolong_core::world::inferred::{Key, Reader};
use oolong_core::world::{Source, TermId, Value};
use oolong_core::{Error, Host, Result};
use std::sync::Arc;

/// About what the record of a remembered value takes, at the least.
pub const RECORD_BYTES: usize = 64;

/// Run `work` in a frame of its own, as a query may look at millions of terms.
fn apart<T>(work: impl FnOnce() -> Res<T>) -> Result<T> {
    let mut found = None;
    let outcome = try_or_undo(|| work().map(|result| found = Some(result)));
    outcome.ok().and(found).ok_or(Error::Interrupted)
}

/// Whether a record is of just this term.
pub fn is_copy_of(record: &Record, term: Term) -> Res<bool> {
    let copy = Term::new()?;
    record.get(copy).map(|()| copy.compare(term).is_eq())
}

impl Session<'_> {
    /// Whether the world knows the declarations that are in force. If not, Prolog must link them.
    #[inline]
    pub fn takes_catalog(&mut self) -> bool {
        self.has_catalog() || {
            let catalog = links().schema.catalog.clone();
            catalog.map(|catalog| self.adopt(catalog)).is_some()
        }
    }

    /// Whether a query or a rule can run, without Prolog's preparing for it.
    #[inline]
    pub fn is_prepared(&mut self) -> bool {
        self.takes_catalog() && self.has_met_named()
    }

    /// The key by identity of a ground term.
    pub fn identity_of(&self, term: Term) -> Res<Key> {
        Ok(match self.written(term) {
            Some(Written::Instance(_, number)) => Key::Reference(number),
            Some(Written::Name(name)) => Key::Reference(Prolog::hash(name) as u64),
            None => match native(term, term.kind()).and_then(Key::of_native) {
                Some(key) => key,
                None => Key::Hash(text_hash(&Spelling::of(term)?.bytes) as u64),
            },
        })
    }

    /// Note that a value which was just stored is the id of an instance, if it is. It then counts
    /// as ground at once.
    #[inline]
    pub fn note_reference(&mut self, value: Value, term: Term) {
        if let Value::Term(id) = value {
            if let Some(object) = self.object(term) {
                self.set_referent(id, object);
            }
        }
    }
}

impl Reader<Prolog> for Session<'_> {
    fn is_ground_now(&mut self, id: TermId) -> bool {
        match self.source(id) {
            Source::Stacks(location) => self.peek(location).is_ok_and(Term::is_ground),
            Source::Record(batch) => batch.ground,
            Source::Resting(_) | Source::Unset => false,
        }
    }

    fn identity(&mut self, id: TermId) -> Result<Key> {
        apart(|| self.bring(id).and_then(|term| self.identity_of(term)))
    }

    fn rank(&mut self, value: Value) -> Result<Key> {
        apart(|| {
            let term = match value {
                Value::Term(id) if matches!(self.source(id), Source::Unset) => Term::new()?,
                Value::Term(id) => self.bring(id)?,
                Value::Atom(atom) => atom_term(atom)?,
                _ => return Ok(Key::Loose),
            };
            let number = native(term, term.kind()).and_then(Key::of_number);
            Ok(match Spelling::of(term)? {
                _ if term.is_variable() => Key::Unbound,
                Spelling { is_exact: false, .. } => Key::Loose,
                Spelling { bytes, .. } => {
                    number.unwrap_or_else(|| Key::Spelled(Arc::new(bytes.into())))
                }
            })
        })
    }

    fn copy_unless(&mut self, id: TermId, old: Option<&Record>) -> Result<Option<Record>> {
        apart(|| {
            let term = self.bring(id)?;
            match old {
                Some(old) if is_copy_of(old, term)? => Ok(None),
                _ => Record::new(term, RECORD_BYTES).map(Some),
            }
        })
    }

    #[inline]
    fn poll(&mut self) -> Result<()> {
        Pace::step(self.pace()).map_err(|Stop| Error::Interrupted)
    }
}
