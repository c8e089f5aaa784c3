//! The blob of a snapshot.

use crate::host::{BlobType, Call, Prolog, Res, Term};
use crate::terms::errors::type_error;

pub type Snapshot = oolong_core::world::Snapshot<Prolog>;

pub static SNAPSHOT: BlobType<Snapshot> = BlobType::new(c"oolong_snapshot");

pub fn snapshot(call: &Call, term: Term) -> Res<&Snapshot> {
    SNAPSHOT.get(call, term).ok_or_else(|| type_error("snapshot", term))
}
