//! The state of a `world_search/4`.

use crate::host::{define, BlobType, Call, Kind, Owned, Record, Res, Stop, Term, Truth};
use crate::predicates::versions::{attributes, with_loose};
use crate::terms::errors::{busy, plain_error, resource_error, type_error};
use crate::terms::memory::{check_limit, is_collection_due, poll};
use crate::terms::names::{atom, NAMES};
use crate::world::session::Session;
use crate::world::settle::term_hash;
use crate::world::snapshot::Snapshot;
use oolong_core::schema::Attribute;
use oolong_core::search::{Search, Strategy};
use oolong_core::Atom;
use rustc_hash::FxHashMap;
use std::cell::RefMut;
use std::sync::LazyLock;
use std::time::Instant;

/// About what the record of a small label takes.
const LABEL_BYTES: usize = 48;
/// The seconds before the first report of progress, and between two.
const FIRST_REPORT: f64 = 5.0;
const NEXT_REPORT: f64 = 3.0;
/// The visits between two looks at the memory.
const TIDY: usize = 64;

/// A state that is yet to be expanded, with the hash of its ground values if that was taken.
struct Waiting(Snapshot, Option<[u64; 2]>);

/// The labels of steps. An atom or a small integer is recorded once.
#[derive(Default)]
struct Labels {
    records: Vec<Record>,
    known: FxHashMap<(bool, u64), u32>,
}

impl Labels {
    fn add(&mut self, label: Term) -> Res<u32> {
        let key = match label.kind() {
            Kind::Atom => label.atom().map(|atom| (true, atom.0)),
            Kind::Integer => label.whole().map(|n| (false, n as u64)),
            _ => None,
        };
        if let Some(&known) = key.and_then(|key| self.known.get(&key)) {
            return Ok(known);
        }
        let index = self.records.len() as u32;
        self.records.push(Record::new(label, LABEL_BYTES)?);
        self.known.extend(key.map(|key| (key, index)));
        Ok(index)
    }
}

struct State {
    search: Search<Waiting>,
    labels: Labels,
    ignored: Vec<&'static Attribute>,
    max_states: usize,
    /// The cost of the step that is on offer, and the estimate from where it leads.
    cost: f64,
    estimate: f64,
    /// The state that was last accepted, and the hash of its ground values.
    wanted: (u128, Option<u128>),
    /// The state being visited, until it is expanded.
    unexpanded: Option<Waiting>,
    visits: usize,
    /// The visit at which the travel last began.
    restarted: usize,
    expanded: usize,
    /// Whether every cost was an integer.
    integral: bool,
    started: Instant,
    next_report: f64,
}

static SEARCH: BlobType<Owned<State>> = BlobType::new(c"oolong_search");

pub fn install() {
    define(c"search_new", 5, new);
    define(c"search_offer", 3, offer);
    define(c"search_note", 3, note);
    define(c"search_wants", 3, wants);
    define(c"search_wants_key", 2, wants_key);
    define(c"search_add", 4, add);
    define(c"search_visit", 4, visit);
    define(c"search_expands", 1, expands);
    define(c"search_path", 2, path);
    define(c"search_figures", 6, figures);
}

fn state(call: &Call, handle: Term) -> Res<RefMut<'_, State>> {
    let state = SEARCH.get(call, handle).ok_or_else(|| type_error("search", handle))?;
    state.borrow().ok_or_else(|| busy(handle))
}

impl State {
    fn wants(&mut self, session: &mut Session, loose: Option<Term>) -> Res<bool> {
        let root = session.root();
        let ground = session.hash(&self.ignored, &mut poll()).map_err(plain_error(root))?;
        self.wanted = (loose.map_or(Ok(ground), |loose| with_loose(ground, loose))?, Some(ground));
        Ok(self.search.wants(self.wanted.0, self.cost))
    }

    fn add(&mut self, snapshot: Snapshot, label: Term) -> Res {
        if self.search.is_full() {
            return Err(resource_error("max_states"));
        }
        let hash = self.wanted.1.map(|hash| [(hash >> 64) as u64, hash as u64]);
        let label = self.labels.add(label)?;
        self.search.add(self.wanted.0, Waiting(snapshot, hash), label, self.cost, self.estimate);
        match self.search.states() {
            states if states > self.max_states => Err(resource_error("max_states")),
            states if states % 256 == 0 => check_limit(),
            _ => Ok(()),
        }
    }
}

/// `search_new(+Strategy, +MaxStates, +MaxDepth, +Ignored, -Search)`: MaxDepth may be `inf`.
fn new(call: &Call) -> Res {
    let [strategy, max_states, max_depth, ignored, handle] = call.arguments();
    let strategy = match strategy.need_atom()? {
        name if name == atom("bfs") => Strategy::BreadthFirst,
        name if name == atom("dfs") => Strategy::DepthFirst,
        name if name == atom("greedy") => Strategy::Greedy,
        _ => Strategy::AStar,
    };
    let state = State {
        search: Search::new(strategy, max_depth.int().and_then(|depth| depth.try_into().ok())),
        labels: Labels::default(),
        ignored: attributes(ignored)?,
        max_states: max_states.need_number()?,
        cost: 1.0,
        estimate: 0.0,
        wanted: (0, None),
        unexpanded: None,
        visits: 0,
        restarted: 0,
        expanded: 0,
        integral: true,
        started: Instant::now(),
        next_report: FIRST_REPORT,
    };
    let blob = Term::new()?;
    SEARCH.put(blob, Owned::new(state));
    handle.unify(blob)
}

/// `search_note(+Search, +What, +Amount)`: What is the `cost` of the step on offer, or its `estimate`.
fn note(call: &Call) -> Res {
    static COST: LazyLock<Atom> = LazyLock::new(|| atom("cost"));
    let [handle, what, amount] = call.arguments();
    let mut state = state(call, handle)?;
    // Adding 0 turns -0.0 into 0.0, which ranks as its equal.
    let number = amount.float().ok_or_else(|| type_error("number", amount))? + 0.0;
    if what.need_atom()? == *COST {
        state.integral &= amount.kind() == Kind::Integer;
        state.cost = number;
    } else {
        state.estimate = number;
    }
    Ok(())
}

/// `search_offer(+Search, +World, +Label)`: do `search_wants/3` and `search_add/4`, and fail. If
/// the world has variables it does neither, and succeeds.
fn offer(call: &Call) -> Res {
    let [handle, world, label] = call.arguments();
    let (mut state, mut session) = (state(call, handle)?, Session::enter(call, world)?);
    if !session.settle_ground()?.terms.is_empty() {
        return Ok(());
    }
    if state.wants(&mut session, None)? {
        state.add(session.take_snapshot()?, label)?;
    }
    Err(Stop)
}

/// `search_wants(+Search, +World, +Loose)`: the world is a new state, or a better way to one.
fn wants(call: &Call) -> Res {
    let [handle, world, loose] = call.arguments();
    let mut session = Session::enter(call, world)?;
    state(call, handle)?.wants(&mut session, Some(loose))?.or_stop()
}

/// `search_wants_key(+Search, +Key)`: likewise, for the state that Key stands for.
fn wants_key(call: &Call) -> Res {
    let [handle, key] = call.arguments();
    let mut state = state(call, handle)?;
    state.wanted = (term_hash(key)?, None);
    state.search.wants(state.wanted.0, state.cost).or_stop()
}

/// `search_add(+Search, +World, +Kept, +Label)`: add the state that was last wanted. Its visit
/// gives back Kept, unless that is `[]`.
fn add(call: &Call) -> Res {
    let [handle, world, kept, label] = call.arguments();
    let (mut state, mut session) = (state(call, handle)?, Session::enter(call, world)?);
    state.add(session.take_snapshot_with(Some(kept).filter(|kept| !kept.is_nil()))?, label)
}

/// `search_visit(+Search, +World, -Status, -Kept)`: make the next state the world. Status is `true`
/// at its first visit, `false` at a later one, and `[]` if there is no state left. Or nothing is
/// done, and Status asks for a `report`, to `tidy` the memory, or to `restart` the travel. A state
/// that was not expanded comes again.
fn visit(call: &Call) -> Res {
    static ASKS: LazyLock<[Atom; 3]> = LazyLock::new(|| ["report", "tidy", "restart"].map(atom));
    let [handle, world, status, kept] = call.arguments();
    let state = &mut *state(call, handle)?;
    let seconds = state.started.elapsed().as_secs_f64();
    state.visits += 1;
    if seconds >= state.next_report {
        state.next_report = seconds + NEXT_REPORT;
        return status.unify_atom(ASKS[0]);
    } else if state.visits % TIDY == 0 && is_collection_due() {
        return status.unify_atom(ASKS[1]);
    }
    let mut session = Session::enter(call, world)?;
    // Going back to the start costs the depth, so it is done ever less often.
    if session.refetches().grew && state.visits >= 2 * state.restarted {
        state.restarted = state.visits;
        return status.unify_atom(ASKS[2]);
    }
    let next = state.unexpanded.take().map(|again| (again, false));
    let Some((waiting, first)) = next.or_else(|| state.search.visit()) else {
        return status.unify_nil();
    };
    session.travel_to(&waiting.0, kept)?;
    if let Some([high, low]) = waiting.1 {
        session.assume_hash(&state.ignored, u128::from(high) << 64 | u128::from(low));
    }
    state.unexpanded = Some(waiting);
    status.unify_atom(if first { NAMES.yes } else { NAMES.no })
}

/// `search_expands(+Search)`: the state being visited is done with, once its steps are offered.
/// Fails if the limit on depth allows none.
fn expands(call: &Call) -> Res {
    let [handle] = call.arguments();
    let mut state = state(call, handle)?;
    state.unexpanded = None;
    state.search.may_expand().or_stop().map(|()| state.expanded += 1)
}

/// `search_path(+Search, -Labels)`: the way to the state being visited.
fn path(call: &Call) -> Res {
    let [handle, labels] = call.arguments();
    let [label, list] = Term::several()?;
    list.unify_nil()?;
    let state = state(call, handle)?;
    for index in state.search.labels() {
        state.labels.records[index as usize].get(label)?;
        list.put_list(label, list)?;
    }
    labels.unify(list)
}

/// `search_figures(+Search, -States, -Expanded, -Depth, -Cost, -Seconds)`
fn figures(call: &Call) -> Res {
    let [handle, states, expanded, depth, cost, seconds] = call.arguments();
    let state = state(call, handle)?;
    states.unify_int(state.search.states() as i64)?;
    expanded.unify_int(state.expanded as i64)?;
    depth.unify_int(state.search.depth().into())?;
    match state.search.cost() {
        sum if state.integral && sum < 2_f64.powi(53) => cost.unify_int(sum as i64)?,
        sum => cost.unify_float(sum)?,
    }
    seconds.unify_float(state.started.elapsed().as_secs_f64())
}
