//! Running rules. A *node* is the number of one derived attribute or invariant of one instance,
//! and is good until the world next changes. A *mark* is the number that a change gets before it
//! is made, to be checked against afterwards.

use crate::host::{define, Call, OwnedAtom, Prolog, Record, Res, Stop, Term, Truth};
use crate::predicates::classes::attribute;
use crate::terms::errors::plain_error;
use crate::terms::names::{atom, atom_term, build, functor, int_term, list, NAMES};
use crate::world::links::links_mut;
use crate::world::reader::{is_copy_of, RECORD_BYTES};
use crate::world::session::{native, Session, World};
use crate::world::watching::unify_outcome;
use oolong_core::catalog::{self, vigilance, Catalog};
use oolong_core::world::inferred::{
    Ending, Mark, NodeId, Outcome, PinnedAtom, Progress, Purpose, Role, Task,
};
use oolong_core::world::Value;
use oolong_core::Atom;
use std::sync::{Arc, LazyLock};

pub fn install() {
    define(c"set_vigilance", 1, |call: &Call| {
        catalog::set_vigilance(Some(call.arguments::<1>()[0].is_true()));
        Ok(())
    });
    define(c"define_catalog", 2, define_catalog);
    define(c"change_mark", 2, change_mark);
    define(c"mark_now", 1, |call: &Call| call.arguments::<1>()[0].unify_unsigned(Mark::now().0));
    define(c"defer_checks", 2, defer_checks);
    define(c"are_checks_deferred", 1, |call: &Call| entered(call)?.deferred().is_some().or_stop());
    define(c"is_in_rule", 1, |call: &Call| entered(call)?.is_recording().or_stop());
    define(c"doubt_invariant", 3, doubt_invariant);
    define(c"first_task", 3, first_task);
    define(c"next_task", 3, next_task);
    define(c"broken_invariants", 2, broken_invariants);
    define(c"derived_node", 4, derived_node);
    define(c"node_progress", 3, node_progress);
    define(c"node_rule", 4, node_rule);
    define(c"node_is_clean", 2, node_is_clean);
    define(c"doubt_node", 2, doubt_node);
    define(c"node_value", 3, node_value);
    define(c"begin_rule", 4, begin_rule);
    define(c"begin_reading", 2, begin_reading);
    define(c"end_derived", 2, end_derived);
    define(c"end_invariant", 3, end_invariant);
    define(c"note_read", 4, note_read);
    define(c"note_everything", 1, |call: &Call| entered(call).map(|mut it| it.note_everything()));
    define(c"note_date", 2, note_date);
    define(c"is_explaining", 1, |call: &Call| entered(call)?.is_explaining().or_stop());
    define(c"tell_read", 2, tell_read);
    define(c"told_reads", 2, told_reads);
}

struct Words {
    accept: Atom,
    clean: Atom,
    cycle: Atom,
    explaining: Atom,
    none: Atom,
    passing: Atom,
    run: Atom,
    unlinked: Atom,
    unready: Atom,
}

static WORDS: LazyLock<Words> = LazyLock::new(|| Words {
    accept: atom("accept"),
    clean: atom("clean"),
    cycle: atom("cycle"),
    explaining: atom("explaining"),
    none: atom("none"),
    passing: atom("passing"),
    run: atom("run"),
    unlinked: atom("unlinked"),
    unready: atom("unready"),
});

#[inline]
fn entered(call: &Call) -> Res<Session<'_>> {
    Session::enter(call, call.arguments::<1>()[0])
}

#[inline]
fn node(session: &Session, term: Term) -> Res<NodeId> {
    let id = term.natural().and_then(|n| n.try_into().ok()).map(NodeId);
    id.filter(|&id| session.node(id).is_some()).ok_or(Stop)
}

/// `define_catalog(+Named, +Invariants)`: lists of `Name-Class` and of `Class-Names`.
fn define_catalog(call: &Call) -> Res {
    let [named, invariants] = call.arguments();
    let keep = |term: Term| term.need_atom().map(|name| OwnedAtom::of(name).forever());
    let instance = |pair: Term| Ok((keep(pair.arg(1)?)?, keep(pair.arg(2)?)?));
    let class = |pair: Term| {
        Ok((keep(pair.arg(1)?)?, pair.arg(2)?.items()?.into_iter().map(keep).collect::<Res<_>>()?))
    };
    let named = named.items()?.into_iter().map(instance).collect::<Res<Vec<_>>>()?;
    let invariants = invariants.items()?.into_iter().map(class).collect::<Res<_>>()?;
    links_mut().schema.catalog = Some(Arc::new(Catalog::new(&named, invariants)));
    Ok(())
}

/// `change_mark(+World, -Mark)`: Mark is `none` if a change needs no check now, `unlinked` if it
/// is not known whether there are rules, and `unready` if the invariants must be looked at first.
fn change_mark(call: &Call) -> Res {
    let [world, mark] = call.arguments();
    match vigilance() {
        0 => return mark.unify_atom(WORDS.none),
        catalog::UNKNOWN => return mark.unify_atom(WORDS.unlinked),
        _ => {}
    }
    let mut session = Session::enter(call, world)?;
    if session.deferred().is_some() || session.is_recording() {
        mark.unify_atom(WORDS.none)
    } else if session.takes_catalog() && session.is_ready() {
        mark.unify_unsigned(Mark::now().0)
    } else {
        mark.unify_atom(WORDS.unready)
    }
}

/// `defer_checks(+World, ?Mark)`: with `true`, checks wait from now on. With Mark unbound they wait
/// no longer, and it becomes the mark from the start of the wait, or `none`.
fn defer_checks(call: &Call) -> Res {
    let [world, mark] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if mark.is_variable() {
        let old = session.deferred();
        old.map_or_else(|| mark.unify_atom(WORDS.none), |old| mark.unify_unsigned(old.0))?;
    }
    session.begin_empty()?;
    session.defer((mark.atom() == Some(NAMES.yes)).then(Mark::now));
    Ok(())
}

/// `doubt_invariant(+World, @O, +Name)`: it is to run at the next check, if O has it.
fn doubt_invariant(call: &Call) -> Res {
    let [world, instance, name] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if let Some(object) = session.object(instance).filter(|_| session.has_catalog()) {
        session.recheck(object, name.need_atom()?);
    }
    Ok(())
}

/// `first_task(+World, +Mark, -Task)`: start to look at the invariants. It fails once one is found
/// that was broken since Mark. For Mark `accept` the world is taken as it is, and for any other
/// atom just looked at. Task stays unbound at the end. It is a node to run, `verify(Node)`,
/// `unready`, or last `watch(List)` with each `(O-Name)-Terms` whose variables were read.
fn first_task(call: &Call) -> Res {
    let [world, mark, task] = call.arguments();
    start_check(&mut Session::enter(call, world)?, mark, task)
}

/// `next_task(+World, +Mark, -Task)`
fn next_task(call: &Call) -> Res {
    let [world, mark, task] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if !session.has_catalog() {
        return task.unify_atom(WORDS.unready);
    }
    give_task(&mut session, mark, task)
}

#[inline]
pub fn start_check(session: &mut Session, mark: Term, task: Term) -> Res {
    if !session.takes_catalog() || session.must_meet_named() {
        return task.unify_atom(WORDS.unready);
    }
    World::start_round(session).map_err(plain_error(mark))?;
    give_task(session, mark, task)
}

#[inline]
fn give_task(session: &mut Session, mark: Term, task: Term) -> Res {
    match session.next_task(mark.natural().map(Mark)) {
        Task::Broken => Err(Stop),
        Task::Run(_) | Task::Verify(_) if !session.has_met_named() => {
            task.unify_atom(WORDS.unready)
        }
        Task::Run(id) => task.answer_int(id.0.into()),
        Task::Verify(id) => task.unify(build(functor("verify", 1), &[int_term(id.0.into())?])?),
        Task::Done => {
            let mut open = Vec::new();
            for (id, terms) in session.take_open() {
                let terms =
                    terms.into_iter().map(|id| session.bring(id)).collect::<Res<Vec<_>>>()?;
                open.push(build(NAMES.pair, &[rule_term(session, id)?, list(&terms)?])?);
            }
            end_round(session)?;
            session.finish_check(mark.atom() == Some(WORDS.accept));
            match open.is_empty() {
                true => Ok(()),
                false => task.unify(build(functor("watch", 1), &[list(&open)?])?),
            }
        }
    }
}

#[inline]
fn end_round(session: &mut Session) -> Res {
    if session.needs_witness() {
        session.begin_empty()?;
        session.witness();
    }
    Ok(())
}

#[inline]
fn rule(session: &Session, id: NodeId) -> Res<(Term, Atom)> {
    match session.node(id) {
        Some((object, Role::Derived(name) | Role::Invariant(name))) => {
            Ok((session.object_term(object)?, name))
        }
        _ => Err(Stop),
    }
}

/// `O-Name`.
fn rule_term(session: &Session, id: NodeId) -> Res<Term> {
    rule(session, id).and_then(|(instance, name)| build(NAMES.pair, &[instance, atom_term(name)?]))
}

/// `broken_invariants(+World, -List)`: each `O-Name`, once no task is left.
fn broken_invariants(call: &Call) -> Res {
    let [world, broken] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.takes_catalog().or_stop()?;
    let all = session.broken().map(|id| rule_term(&session, id));
    broken.unify(list(&all.collect::<Res<Vec<_>>>()?)?)
}

/// `derived_node(+World, +O, +Name, -Node)`: Node may also be `unready`, or `passing` where
/// nothing is remembered.
fn derived_node(call: &Call) -> Res {
    let [world, instance, name, found] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if !session.is_prepared() {
        return found.unify_atom(WORDS.unready);
    } else if !session.can_remember() {
        return found.unify_atom(WORDS.passing);
    }
    World::start_round(&mut session).map_err(plain_error(world))?;
    let object = session.object(instance).ok_or(Stop)?;
    let name = OwnedAtom::of(name.need_atom()?).forever();
    found.unify_int(session.derived_node(object, name).0.into())
}

/// `node_progress(+World, +Node, -Next)`: Next is `clean`, `run`, `cycle`, or a node to bring up
/// to date first.
fn node_progress(call: &Call) -> Res {
    let [world, id, next] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let id = node(&session, id)?;
    match World::progress(&mut session, id).map_err(plain_error(world))? {
        Progress::Clean => next.unify_atom(WORDS.clean),
        Progress::Run => next.unify_atom(WORDS.run),
        Progress::Cycle => next.unify_atom(WORDS.cycle),
        Progress::After(below) => next.unify_int(below.0.into()),
    }
}

/// `node_rule(+World, +Node, -O, -Name)`
fn node_rule(call: &Call) -> Res {
    let [world, id, instance, name] = call.arguments();
    let session = Session::enter(call, world)?;
    let found = rule(&session, node(&session, id)?)?;
    instance.unify(found.0).and_then(|()| name.unify_atom(found.1))
}

/// `node_is_clean(+World, +Node)`
fn node_is_clean(call: &Call) -> Res {
    let [world, id] = call.arguments();
    let session = Session::enter(call, world)?;
    session.is_clean(node(&session, id)?).or_stop()
}

/// `doubt_node(+World, +Node)`: it must run.
fn doubt_node(call: &Call) -> Res {
    let [world, id] = call.arguments();
    let mut session = Session::enter(call, world)?;
    node(&session, id).map(|id| session.make_dirty(id))
}

/// `node_value(+World, +Node, ?Value)`: the value of a node that is clean, and otherwise the one
/// that the last rule gave.
fn node_value(call: &Call) -> Res {
    let [world, id, value] = call.arguments();
    let mut session = Session::enter(call, world)?;
    end_round(&mut session)?;
    match node(&session, id) {
        Ok(id) if session.is_clean(id) => session.unify_node(value, id),
        _ => unify_outcome(value, &session.take_passing()),
    }
}

/// `begin_rule(+World, +Node, -O, -Name)`: record what is read, until backtracking undoes this.
fn begin_rule(call: &Call) -> Res {
    let [world, id, instance, name] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let id = node(&session, id)?;
    let found = rule(&session, id)?;
    instance.unify(found.0).and_then(|()| name.unify_atom(found.1))?;
    session.begin_empty().map(|()| session.begin_frame(Purpose::Node(id)))
}

/// `begin_reading(+World, +Purpose)`: as `begin_rule/4`, for `passing` or `explaining`.
fn begin_reading(call: &Call) -> Res {
    let [world, purpose] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let explains = purpose.atom() == Some(WORDS.explaining);
    if session.takes_catalog() {
        World::start_round(&mut session).map_err(plain_error(world))?;
    }
    session.begin_empty()?;
    session.begin_frame(if explains { Purpose::Explaining } else { Purpose::Passing });
    Ok(())
}

/// `end_derived(+World, +Outcome)`: Outcome is `value(Term)` or `failed`.
fn end_derived(call: &Call) -> Res {
    let [world, result] = call.arguments();
    let mut session = Session::enter(call, world)?;
    let ending = if result.is(NAMES.value) {
        value_ending(&session, result.arg(1)?)?
    } else if session.may_remember() {
        Ending::Known(Some(Outcome::Failed))
    } else {
        Ending::Passing(Outcome::Failed)
    };
    World::end_frame(&mut session, ending).map_err(plain_error(world))
}

fn value_ending(session: &Session, value: Term) -> Res<Ending<Prolog>> {
    let remembers = session.may_remember() && value.is_ground();
    let outcome = match (native(value, value.kind()), session.old_outcome()) {
        (Some(Value::Int(n)), _) => Outcome::Int(n),
        (Some(Value::Float(bits)), _) => Outcome::Float(bits),
        (Some(Value::Atom(atom)), _) => Outcome::Atom(PinnedAtom::new(atom)),
        (_, Some(Outcome::Term(old))) if remembers && is_copy_of(old, value)? => {
            return Ok(Ending::Known(None))
        }
        _ => Outcome::Term(Arc::new(Record::new(value, RECORD_BYTES)?)),
    };
    Ok(if remembers { Ending::Known(Some(outcome)) } else { Ending::Passing(outcome) })
}

/// `end_invariant(+World, +Holds, +Mark)`: succeeds only if that ends the check, and ends it well.
/// If not, `next_task/3` says what follows.
fn end_invariant(call: &Call) -> Res {
    let [world, holds, mark] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.old_outcome().ok_or(Stop)?;
    let outcome = if holds.atom() == Some(NAMES.yes) { Outcome::Held } else { Outcome::Broken(0) };
    World::end_frame(&mut session, Ending::Known(Some(outcome))).map_err(plain_error(world))?;
    let mark = mark.natural().map(Mark).ok_or(Stop)?;
    (session.next_task(Some(mark)) == Task::Done && !session.rests_on_bindings()).or_stop()?;
    session.finish_check(false);
    Ok(())
}

/// `note_read(+World, +O, +Attribute, -Explains)`: Prolog is about to read a version. Explains is
/// bound if it is to tell of that.
fn note_read(call: &Call) -> Res {
    let [world, instance, name, explains] = call.arguments();
    let mut session = Session::enter(call, world)?;
    if !session.is_recording() {
        return Ok(());
    }
    let attribute = attribute(name)?;
    if let Some(slot) = session.object(instance).and_then(|it| session.slot(it, attribute)) {
        World::note_read(&mut session, slot);
    }
    match session.is_explaining() {
        true => explains.unify_nil(),
        false => Ok(()),
    }
}

/// `note_date(+World, +Date)`: what Prolog does next depends on whether the clock has reached Date.
fn note_date(call: &Call) -> Res {
    let [world, date] = call.arguments();
    Session::enter(call, world)?.note_date(date.int().unwrap_or(0));
    Ok(())
}

/// `tell_read(+World, +Term)`: keep a copy for `told_reads/2`, whatever backtracking does.
fn tell_read(call: &Call) -> Res {
    let [world, term] = call.arguments();
    let mut session = Session::enter(call, world)?;
    session.is_explaining().or_stop()?;
    Record::new(term, RECORD_BYTES).map(|record| session.tell(record))
}

/// `told_reads(+World, -Terms)`
fn told_reads(call: &Call) -> Res {
    let [world, terms] = call.arguments();
    let told = Session::enter(call, world)?.take_told();
    let copy = |record: &Record| Term::new().and_then(|term| record.get(term).map(|()| term));
    terms.unify(list(&told.iter().map(copy).collect::<Res<Vec<_>>>()?)?)
}
