//! Snapshots, restores, hashes and forgetting.

use crate::host::{define, Call, Functor, Record, Res, Stop, Term, Terms};
use crate::terms::cells::Cells;
use crate::terms::errors::plain_error;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::{hold_snapshot, poll, Pace};
use crate::terms::names::{build, int_term, list, tuple, NAMES};
use crate::world::session::{world_term, Session};
use crate::world::snapshot::{snapshot, Snapshot, SNAPSHOT};
use oolong_core::term::ROOT;
use oolong_core::world::TermId;
use oolong_core::Error;

/// About what a record takes for each node of its term.
const RECORD_BYTES: usize = 8;

pub fn install() {
    define(c"take_snapshot", 2, take_snapshot);
    define(c"restore_snapshot", 2, restore_snapshot);
    define(c"snapshot_depths", 4, snapshot_depths);
    define(c"date_depth", 3, date_depth);
    define(c"rewind", 2, rewind);
    define(c"touched_since", 3, touched_since);
    define(c"open_values", 2, open_values);
    define(c"open_terms", 2, open_terms);
    define(c"state_hash", 4, state_hash);
    define(c"forgotten", 2, forgotten);
}

impl Session<'_> {
    fn fetch_open(&mut self) -> Res<Vec<(TermId, Term)>> {
        let mut pace = Pace::default();
        self.open_terms().into_iter().map(|id| pace.step().and(Ok((id, self.fetch(id)?)))).collect()
    }

    /// Settle the open terms that are now ground. Gives the others, and a bound on their size.
    fn settle_ground(&mut self) -> Res<(Vec<(TermId, Term)>, usize)> {
        let open = self.fetch_open()?;
        if open.iter().all(|open| open.1.is_variable()) {
            let bytes = open.len() * RECORD_BYTES;
            return Ok((open, bytes));
        }
        let all = tuple(&open.iter().map(|open| open.1).collect::<Vec<_>>())?;
        let graph = Imported::new(all, Objects::Portable)?.graph;
        let digests = graph.digests(&mut poll()).map_err(plain_error(all))?;
        let (mut hashes, mut ground, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        for (&(id, term), node) in open.iter().zip(graph.arguments(ROOT)) {
            match digests[node.index()].filter(|digest| digest.ground) {
                Some(digest) => {
                    hashes.push((id, digest.hash));
                    ground.push(term);
                }
                None => rest.push((id, term)),
            }
        }
        let bytes = graph.nodes().len() * RECORD_BYTES + graph.text_bytes();
        if !ground.is_empty() {
            let record = Record::new(tuple(&ground)?, bytes)?;
            self.begin_empty()?;
            self.settle(hashes, record);
        }
        Ok((rest, bytes))
    }

    pub fn take_snapshot(&mut self) -> Res<Snapshot> {
        let (open, bytes) = self.settle_ground()?;
        let (ids, terms): (Vec<_>, Vec<_>) = open.into_iter().unzip();
        let open = match ids[..] {
            [] => None,
            _ => Some((ids.into(), Record::new(tuple(&terms)?, bytes)?)),
        };
        let root = self.root();
        self.snapshot(open, &mut poll()).map_err(plain_error(root))
    }

    pub fn restore_snapshot(&mut self, snapshot: &Snapshot) -> Res {
        let (mut copies, mut pace) = (Vec::new(), Pace::default());
        for record in self.records_for(snapshot) {
            let copy = Term::new()?;
            record.get(copy)?;
            for at in 1..=copy.functor().ok_or(Stop)?.arity() {
                pace.step()?;
                copies.push(copy.arg(at)?);
            }
        }
        match copies[..] {
            [] => self.begin_empty()?,
            _ => self.begin(tuple(&copies)?)?,
        }
        // Once its cell is bound the step counts, so a restore that is stopped is undone
        // with the exception that stopped it.
        self.restore(snapshot, &mut poll()).map_err(|_| Stop)
    }

    /// The hash of the world, given what [`open_values`] gave, with its constraints.
    pub fn state_hash(&mut self, open: Term) -> Res<u128> {
        let closed = self.hash(&mut poll()).map_err(plain_error(open))?;
        if open.is_nil() {
            return Ok(closed);
        }
        let digests = Imported::new(open, Objects::Portable)?.graph.digests(&mut poll());
        let digest = digests.and_then(|all| all[ROOT.index()].ok_or(Error::Cyclic));
        Ok(closed.wrapping_add(digest.map_err(plain_error(open))?.hash))
    }
}

/// `take_snapshot(+World, -Snapshot)`
fn take_snapshot(call: &Call) -> Res {
    let [world, handle] = call.arguments();
    let blob = Term::new()?;
    let mut session = Session::enter(call, world)?;
    SNAPSHOT.put(blob, session.take_snapshot()?);
    hold_snapshot(blob.need_atom()?, session.steps());
    handle.unify(blob)
}

/// `restore_snapshot(+World, +Snapshot)`
fn restore_snapshot(call: &Call) -> Res {
    let [world, handle] = call.arguments();
    Session::enter(call, world)?.restore_snapshot(snapshot(call, handle)?)
}

/// `snapshot_depths(+S1, +S2, -Depth1, -Common)`: the entries in S1's history, and in both.
fn snapshot_depths(call: &Call) -> Res {
    let [first, second, depth, common] = call.arguments();
    let (first, second) = (snapshot(call, first)?, snapshot(call, second)?);
    depth.unify_int(first.depth().into())?;
    common.unify_int(first.common_depth(second).into())
}

/// `date_depth(+World, +Date, -Depth)`: the entries of the history up to Date.
fn date_depth(call: &Call) -> Res {
    let [world, date, depth] = call.arguments();
    depth.unify_int(Session::enter(call, world)?.depth_at(date.need_number()?).into())
}

/// `rewind(+World, +Depth)`: keep only the first Depth entries.
fn rewind(call: &Call) -> Res {
    let [world, depth] = call.arguments();
    let (mut session, depth) = (Session::enter(call, world)?, depth.need_number()?);
    session.begin_empty()?;
    session.rewind(depth);
    Ok(())
}

/// `touched_since(+World, +Depth, -Instances)`
fn touched_since(call: &Call) -> Res {
    let [world, depth, instances] = call.arguments();
    let (mut session, mut pace) = (Session::enter(call, world)?, Pace::default());
    let touched = session.touched_since(depth.need_number()?).into_iter();
    let terms = touched.map(|object| pace.step().and(session.object_term(object)));
    instances.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

/// `open_values(+World, -Pairs)`: the current values that hold variables or cycles, as
/// `Key-Value` in an order that does not depend on the history. Call it before a hash.
fn open_values(call: &Call) -> Res {
    let [world, pairs] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let open = session.settle_ground()?.0.into_iter().filter(|open| session.is_current(open.0));
    let key = |id| session.slot_hash(session.slot_of(id), 0) as i64;
    let mut keyed: Vec<_> = open.map(|(id, term)| (key(id), term)).collect();
    keyed.sort_unstable_by_key(|keyed| keyed.0);
    let terms = keyed.into_iter().map(|(key, term)| build(NAMES.pair, &[int_term(key)?, term]));
    pairs.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

/// `open_terms(+World, -Terms)`: every version that may hold a variable.
fn open_terms(call: &Call) -> Res {
    let [world, terms] = call.arguments();
    let open = Session::enter(call, world)?.fetch_open()?;
    terms.unify(list(&open.into_iter().map(|open| open.1).collect::<Vec<_>>())?)
}

/// `state_hash(+World, +Open, -High, -Low)`
fn state_hash(call: &Call) -> Res {
    let [world, open, high, low] = call.arguments();
    let hash = Session::enter(call, world)?.state_hash(open)?;
    high.unify_unsigned((hash >> 64) as u64)?;
    low.unify_unsigned(hash as u64)
}

/// `forgotten(+World, -NewWorld)`
fn forgotten(call: &Call) -> Res {
    let [world, result] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let (new, locations) = session.forgotten(&mut poll()).map_err(plain_error(world))?;
    let (terms, content) = (Terms::new(locations.len())?, Term::new()?);
    for (at, &location) in locations.iter().enumerate() {
        session.fetch_at(location, terms.get(at))?;
    }
    content.put_compound(Functor::new(NAMES.v, locations.len()), terms)?;
    let root = world_term(new)?;
    Cells::new(root, Term::new()?).bind(0, content)?;
    result.unify(root)
}
