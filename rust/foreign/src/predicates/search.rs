//! The state of a `world_search/4`.

use crate::host::{define, BlobType, Call, Owned, Prolog, Record, Res, Term, Truth};
use crate::terms::errors::{busy, resource_error, type_error};
use crate::terms::memory::check_limit;
use crate::terms::names::atom;
use crate::world::session::Session;
use oolong_core::search::{Search, Strategy};
use std::cell::RefMut;

struct State {
    search: Search<Prolog>,
    max_states: usize,
    /// The state that `search_wants` last accepted.
    wanted: u128,
}

static SEARCH: BlobType<Owned<State>> = BlobType::new(c"oolong_search");

/// About what the record of a small label takes.
const LABEL_BYTES: usize = 48;

pub fn install() {
    define(c"search_new", 3, new);
    define(c"search_wants", 4, wants);
    define(c"search_add", 5, add);
    define(c"search_visit", 3, visit);
    define(c"search_path", 2, path);
}

fn state(call: &Call, handle: Term) -> Res<RefMut<'_, State>> {
    let state = SEARCH.get(call, handle).ok_or_else(|| type_error("search", handle))?;
    state.borrow().ok_or_else(|| busy(handle))
}

fn number(term: Term) -> Res<f64> {
    term.float().ok_or_else(|| type_error("number", term))
}

/// `search_new(+Strategy, +MaxStates, -Search)`
fn new(call: &Call) -> Res {
    let [strategy, max_states, handle] = call.arguments();
    let search = Search::new(match strategy.need_atom()? {
        name if name == atom("bfs") => Strategy::BreadthFirst,
        name if name == atom("dfs") => Strategy::DepthFirst,
        _ => Strategy::AStar,
    });
    let blob = Term::new()?;
    SEARCH
        .put(blob, Owned::new(State { search, max_states: max_states.need_number()?, wanted: 0 }));
    handle.unify(blob)
}

/// `search_wants(+Search, +World, +Open, +Cost)`: the world is a new state, or a cheaper way to
/// one that is not yet visited.
fn wants(call: &Call) -> Res {
    let [handle, world, open, cost] = call.arguments();
    let mut state = state(call, handle)?;
    state.wanted = Session::enter(call, world)?.state_hash(open)?;
    state.search.wants(state.wanted, number(cost)?).or_stop()
}

/// `search_add(+Search, +World, +Label, +Cost, +Estimate)`
fn add(call: &Call) -> Res {
    let [handle, world, label, cost, estimate] = call.arguments();
    let snapshot = Session::enter(call, world)?.take_snapshot()?;
    let State { search, max_states, wanted } = &mut *state(call, handle)?;
    search.add(
        *wanted,
        snapshot,
        Record::new(label, LABEL_BYTES)?,
        number(cost)?,
        number(estimate)?,
    );
    match search.states() {
        states if states > *max_states => Err(resource_error("max_states")),
        states if states % 256 == 0 => check_limit(),
        _ => Ok(()),
    }
}

/// `search_visit(+Search, +World, -Depth)`: make the next state the world. If there is none,
/// Depth is `[]`.
fn visit(call: &Call) -> Res {
    let [handle, world, depth] = call.arguments();
    let search = &mut state(call, handle)?.search;
    let Some(snapshot) = search.visit() else { return depth.unify_nil() };
    Session::enter(call, world)?.restore_snapshot(&snapshot)?;
    depth.unify_int(search.depth().into())
}

/// `search_path(+Search, -Labels)`: the way to the state being visited.
fn path(call: &Call) -> Res {
    let [handle, labels] = call.arguments();
    let [label, list] = Term::several()?;
    list.unify_nil()?;
    for record in state(call, handle)?.search.labels() {
        record.get(label)?;
        list.put_list(label, list)?;
    }
    labels.unify(list)
}
