//! The blob of a snapshot. Its saved form holds the bytes of a world file, which
//! `prolog/oolong/worlds/files.pl` writes and replays.

use crate::host::{self, BlobType, Call, OwnedAtom, Prolog, Res, Term};
use crate::terms::errors::type_error;
use crate::terms::names::{atom_term, qualified};
use oolong_core::Atom;
use rustc_hash::FxHashMap;
use std::ffi::CStr;
use std::sync::{LazyLock, Mutex, PoisonError};

pub type Snapshot = oolong_core::world::Snapshot<Prolog>;

pub const SNAPSHOT_NAME: &CStr = c"oolong_snapshot";

pub static SNAPSHOT: BlobType<Snapshot> =
    BlobType::saved_by(SNAPSHOT_NAME, Some(|snapshot| convert("saved_snapshot", snapshot)));

/// The snapshot of each saved form that has been used. They are the program's, and stay.
static REVIVED: LazyLock<Mutex<FxHashMap<Atom, Atom>>> = LazyLock::new(Mutex::default);

pub fn snapshot(call: &Call, term: Term) -> Res<&Snapshot> {
    let found = match SNAPSHOT.get(call, term) {
        None if term.saved(call, SNAPSHOT_NAME).is_some() => SNAPSHOT.get(call, revived(term)?),
        found => found,
    };
    found.ok_or_else(|| type_error("snapshot", term))
}

/// A saved form is replayed when it is first used, because its classes are there by then.
#[cold]
fn revived(saved: Term) -> Res<Term> {
    let (key, known) =
        (saved.need_atom()?, || REVIVED.lock().unwrap_or_else(PoisonError::into_inner));
    if let Some(snapshot) = known().get(&key).copied() {
        return atom_term(snapshot);
    }
    let new = convert("revived_snapshot", saved)?.need_atom()?;
    let keep = |atom| OwnedAtom::of(atom).forever();
    let snapshot = *known().entry(keep(key)).or_insert_with(|| keep(new));
    atom_term(snapshot)
}

fn convert(predicate: &str, from: Term) -> Res<Term> {
    let to = Term::new()?;
    host::call(qualified("oolong_files", predicate, &[from, to])?).map(|()| to)
}
