//! The resource context. Prolog passes a resource as a list of alternatives, each
//! `clause(Predicate, Pattern, Head, Body)`, where the first argument of Pattern is indexed.
//! Head is `[]` where Prolog does the matching. A linear resource that is
//! `optional(Alternatives)` may be left unused.

use crate::host::{
    define, define_retrying, try_or_undo, BlobType, Call, Functor, Kind, Owned, Res, Stop, Term,
    Truth, MOST_RETRY,
};
use crate::terms::cells::Cells;
use crate::terms::errors::{busy, callers_assumption, stale_continuation, type_error};
use crate::terms::memory::{check_limit, Pace};
use crate::terms::names::{atom_term, functor, list, tuple};
use crate::terms::shapes;
use crate::terms::unify::match_head;
use oolong_core::context::{Clause, ClauseId, Context, Key, Mark, PredicateId, Sole, Stale, Usage};
use std::cell::RefMut;
use std::sync::LazyLock;

static CONTEXT: BlobType<Owned<Context>> = BlobType::new(c"oolong_context");

static OPTIONAL: LazyLock<Functor> = LazyLock::new(|| functor("optional", 1));
static TEMPLATE: LazyLock<Functor> = LazyLock::new(|| functor("template", 2));

/// The most subterms that are read to see that a clause has no variable.
const SMALL_TERM: usize = 48;

pub fn install() {
    define(c"new_context", 1, new_context);
    define(c"context_assume", 4, assume);
    define(c"context_discharge", 2, discharge);
    define_retrying(c"context_take", 4, take);
    define(c"quick_take", 4, quick_take);
    define(c"context_erase", 1, erase);
    define(c"enter_bang", 2, |call: &Call| enter(call, Context::enter_bang));
    define(c"leave_bang", 2, leave_bang);
    define(c"enter_left", 2, |call: &Call| enter(call, Context::enter_left));
    define(c"enter_right", 3, enter_right);
    define(c"leave_with", 3, leave_with);
    define(c"context_terms", 2, context_terms);
    define(c"enter_table", 2, |call: &Call| enter(call, Context::enter_table));
    define(c"leave_table", 2, leave_table);
    define(c"context_names", 2, context_names);
    define(c"newest_reusable", 4, newest_reusable);
    define(c"firm_clauses", 4, firm_clauses);
    define(c"loose_clauses", 3, |call: &Call| clauses(call, Context::loose_reusable_clauses));
    define(c"linear_clauses", 3, |call: &Call| clauses(call, Context::linear_clauses));
    define(c"context_has", 2, |call: &Call| ask(call, Context::has));
    define(c"assumption_has_unused", 2, |call: &Call| ask(call, Context::assumption_has_unused));
    define(c"left_has_used", 2, |call: &Call| ask(call, Context::left_has_used));
    define(c"right_has_unused", 2, |call: &Call| ask(call, Context::right_has_unused));
}

/// A context during one call, in step with its cells.
struct Visit<'call> {
    context: RefMut<'call, Context>,
    cells: Cells,
    blob: Term,
    scratch: Term,
    first: Term,
}

impl<'call> Visit<'call> {
    fn enter(call: &'call Call, root: Term) -> Res<Self> {
        Visit::enter_at(call, root, None)?.ok_or(Stop)
    }

    /// For the end of a connective, where there must be a context.
    #[inline(always)]
    fn reenter(call: &'call Call, root: Term) -> Res<Self> {
        Visit::enter_at(call, root, None)?.ok_or_else(|| stale_continuation(Stale))
    }

    /// `None` for the atom that stands for no context. The caller may know how many steps count.
    #[inline(always)]
    fn enter_at(call: &'call Call, root: Term, steps: Option<u32>) -> Res<Option<Self>> {
        let [leaf, blob, scratch, first] = Term::several()?;
        if !root.get_arg(1, blob) {
            return Ok(None);
        }
        let owned = CONTEXT.get(call, blob).ok_or_else(|| type_error("context", root))?;
        let mut context = owned.borrow().ok_or_else(|| busy(blob))?;
        let mut cells = Cells::new(root, leaf);
        let steps = match steps {
            Some(steps) => steps,
            None => cells.bound(context.steps(), scratch),
        };
        context.unwind(steps);
        Ok(Some(Visit { context, cells, blob, scratch, first }))
    }

    /// Bind the cell of a step that keeps nothing, which the caller must then take.
    #[inline(always)]
    fn step(&mut self) -> Res<&mut Context> {
        self.cells.bind(self.context.steps(), self.blob).map(|()| &mut *self.context)
    }

    #[inline(always)]
    fn use_clause(&mut self, id: ClauseId) -> Res {
        if self.context.clause(id).usage != Usage::Freely {
            if self.context.is_outside_table(id) {
                return Err(self.refuse("linear_resource", id));
            }
            self.step()?.consume(id);
        }
        Ok(())
    }

    /// The answers of a table could not say that they used up or bound this clause.
    #[cold]
    fn refuse(&mut self, kind: &'static str, id: ClauseId) -> Stop {
        let pattern = self.term_of(id).and_then(|clause| clause.arg(2));
        pattern.map_or(Stop, |pattern| callers_assumption(kind, pattern))
    }

    /// Whether a clause shares a variable with the goal that assumed it. O(its size).
    #[cold]
    fn is_open(&mut self, id: ClauseId) -> Res<bool> {
        let mut open = false;
        // The frame frees the handles.
        try_or_undo(|| {
            let parts = shared_parts(self.term_of(id)?)?;
            open = !parts.into_iter().all(Term::is_ground);
            Ok(())
        })?;
        Ok(open)
    }

    fn term_of(&mut self, id: ClauseId) -> Res<Term> {
        let clause = self.context.clause(id);
        self.clause_term(clause.cell, clause.argument)
    }

    fn terms_of(&mut self, clauses: Vec<Clause>) -> Res<Term> {
        let terms = clauses.iter().map(|clause| self.clause_term(clause.cell, clause.argument));
        list(&terms.collect::<Res<Vec<_>>>()?)
    }

    fn clause_term(&mut self, cell: u32, argument: u32) -> Res<Term> {
        self.cells.get(cell, self.scratch).or_stop()?;
        self.scratch.arg(argument as usize)
    }

    /// Whether the goal matches a clause. Its first argument is in `self.first`, and has `key`.
    #[inline(always)]
    fn matches(&mut self, clause: &Clause, [goal, body]: [Term; 2], key: Option<Key>) -> Res<bool> {
        match (clause.exact, key, clause.key) {
            (true, None, Some(Key::Int(n))) => self.first.answer_int(n).map(|()| true),
            (true, None, Some(Key::Atom(atom))) => self.first.unify_atom(atom).map(|()| true),
            (true, ..) => Ok(true),
            (false, ..) => {
                self.cells.get(clause.cell, self.scratch).or_stop()?;
                let cell = self.scratch;
                try_or_undo(|| {
                    let [_, _, head, rest] = cell.arg(clause.argument as usize)?.args()?;
                    if !head.is_nil() {
                        match_head(head, goal)?;
                    }
                    if rest.is_true() {
                        Ok(())
                    } else {
                        body.unify(rest)
                    }
                })
            }
        }
    }
}

/// Objects with their labels in another order may match, so their functor is no key.
#[inline(always)]
fn key(first: Term) -> Option<Key> {
    Some(match first.kind() {
        Kind::Variable => return None,
        Kind::Integer => first.whole().map_or(Key::Other, Key::Int),
        Kind::Atom => Key::Atom(first.atom()?),
        Kind::Compound => match first.functor()? {
            functor if shapes::shape_of(functor).is_some() => Key::Other,
            functor => Key::Functor(functor.bits()),
        },
        _ => Key::Other,
    })
}

fn mark(term: Term) -> Res<Mark> {
    term.natural().map(Mark::from_bits).ok_or_else(|| type_error("nonneg", term))
}

fn unify_mark(term: Term, mark: Mark) -> Res {
    term.answer_int(mark.bits() as i64)
}

/// False only if the terms plainly have no variable. O(1).
fn may_have_variable(terms: &[Term]) -> Res<bool> {
    let (mut rest, mut seen) = (smallvec::SmallVec::<[Term; 16]>::from_slice(terms), 0);
    while let Some(term) = rest.pop() {
        match term.name_arity() {
            Some((_, arity)) if seen + arity > SMALL_TERM => return Ok(true),
            Some((_, arity)) => {
                seen += arity;
                (1..=arity).try_for_each(|at| term.arg(at).map(|argument| rest.push(argument)))?;
            }
            None if term.is_variable() => return Ok(true),
            None => {}
        }
    }
    Ok(false)
}

/// The parts of a clause that can share a variable with a goal, as a template's own cannot.
fn shared_parts(clause: Term) -> Res<[Term; 2]> {
    let [_, _, head, body] = clause.args()?;
    Ok([if body.is(*TEMPLATE) { body.arg(1)? } else { body }, head])
}

/// Whether a clause may share a variable with a goal.
fn is_loose(clause: Term) -> Res<bool> {
    let mut loose = true;
    // The frame frees the handles.
    try_or_undo(|| may_have_variable(&shared_parts(clause)?).map(|found| loose = found))?;
    Ok(loose)
}

/// `new_context(-Context)`
fn new_context(call: &Call) -> Res {
    let blob = Term::new()?;
    CONTEXT.put(blob, Owned::new(Context::default()));
    call.arguments::<1>()[0].unify(Cells::create(blob)?)
}

/// `context_assume(+Context, +Linear, +Resources, -Mark)`: the first clause is tried first.
fn assume(call: &Call) -> Res {
    let [root, linear, resources, mark] = call.arguments();
    let mut visit = Visit::enter(call, root)?;
    let (part, first) = (visit.scratch, visit.first);
    let (cell, linear) = (visit.context.steps(), linear.is_true());
    let (mut terms, mut clauses, mut pace) = (Vec::new(), Vec::new(), Pace::default());
    for resource in resources.items()?.into_iter().rev() {
        let (usage, alternatives) = match linear {
            true if resource.is(*OPTIONAL) => (Usage::AtMostOnce, resource.arg(1)?),
            true => (Usage::Once, resource),
            false => (Usage::Freely, resource),
        };
        for (at, term) in alternatives.items()?.into_iter().rev().enumerate() {
            pace.step()?;
            let name = term.get_arg(1, part).or_stop().and_then(|()| part.need_atom())?;
            let is_fact = term.get_arg(4, part) && part.is_true();
            let arity = term.get_arg(2, part).then(|| part.name_arity()).flatten().ok_or(Stop)?.1;
            let key = part.get_arg(1, first).then(|| key(first)).flatten();
            let atomic = matches!(key, Some(Key::Int(_) | Key::Atom(_)));
            let exact = is_fact && (arity == 0 || arity == 1 && atomic);
            terms.push(term);
            let loose = !exact && is_loose(term)?;
            let clause = Clause { key, exact, loose, usage, cell, argument: terms.len() as u32 };
            clauses.push((name, clause, at == 0));
        }
    }
    visit.cells.bind(cell, tuple(&terms)?)?;
    let opened = visit.context.assume();
    for (name, clause, starts_resource) in clauses {
        visit.context.add_clause(name, clause, starts_resource);
    }
    unify_mark(mark, opened)
}

/// `context_discharge(+Context, +Mark)`
fn discharge(call: &Call) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    Visit::reenter(call, root)?.step()?.discharge(opened).map_err(stale_continuation)?.or_stop()
}

/// Where `take` goes on: the next clause and, if they fit beside it, the steps that count then.
#[derive(Clone, Copy)]
struct Resume(u64);

impl Resume {
    #[inline]
    fn new(next: ClauseId, steps: u32) -> Resume {
        let both = u64::from(steps) << 32 | u64::from(next.0);
        Resume(if both <= MOST_RETRY { both } else { next.0.into() })
    }

    #[inline]
    fn next(self) -> ClauseId {
        ClauseId(self.0 as u32)
    }

    #[inline]
    fn steps(self) -> Option<u32> {
        Some((self.0 >> 32) as u32).filter(|&steps| steps > 0)
    }
}

/// `context_take(+Context, +Predicate, ?Goal, -Body)`: use each assumption that matches Goal,
/// newest first. Body stays unbound for a fact.
fn take(call: &Call, resume: Option<u64>) -> Res<Option<u64>> {
    let [root, name, goal, body] = call.arguments();
    let resume = resume.map(Resume);
    let mut visit = Visit::enter_at(call, root, resume.and_then(Resume::steps))?.ok_or(Stop)?;
    let key = goal.get_arg(1, visit.first).then(|| key(visit.first)).flatten();
    let (predicate, mut next) = match resume.map(Resume::next) {
        Some(next) => (visit.context.predicate_of(next), Some(next)),
        None => {
            let predicate = visit.context.predicate(name.need_atom()?).ok_or(Stop)?;
            (predicate, visit.context.candidate(predicate, key, None))
        }
    };
    let steps = visit.context.steps();
    // A collection runs Prolog, so it must come before a match can wake a goal.
    if Cells::starts_leaf(steps) {
        check_limit()?;
    }
    while let Some(id) = next {
        next = visit.context.candidate(predicate, key, next);
        let clause = visit.context.clause(id);
        let is_foreign = clause.loose && visit.context.is_outside_table(id) && visit.is_open(id)?;
        if visit.matches(&clause, [goal, body], key)? {
            if is_foreign && clause.usage == Usage::Freely {
                return Err(visit.refuse("shared_variable", id));
            }
            return visit.use_clause(id).map(|()| next.map(|next| Resume::new(next, steps).0));
        }
    }
    Err(Stop)
}

/// `quick_take(+Context, +Predicate, @Argument, -Slow)`: `context_take/4` for a goal of one
/// argument, where Predicate was assumed and at most one fact can match. Otherwise it changes
/// nothing and binds Slow.
fn quick_take(call: &Call) -> Res {
    let [root, name, argument, slow] = call.arguments();
    let Some(mut visit) = Visit::enter_at(call, root, None)? else { return slow.unify_nil() };
    let Some(predicate) = visit.context.predicate(name.need_atom()?) else {
        return slow.unify_nil();
    };
    let natural = argument.natural().and_then(|n| n.try_into().ok()).map(Key::Int);
    match natural
        .or_else(|| key(argument))
        .map_or(Sole::Several, |key| visit.context.sole(predicate, key))
    {
        Sole::Nothing => Err(Stop),
        Sole::One(id) if visit.context.clause(id).exact => visit.use_clause(id),
        _ => slow.unify_nil(),
    }
}

/// `context_erase(+Context)`
fn erase(call: &Call) -> Res {
    Visit::enter(call, call.arguments::<1>()[0])?.step().map(Context::erase)
}

/// `enter_bang(+Context, -Mark)`, and likewise `enter_left/2` and `enter_table/2`.
fn enter(call: &Call, operation: fn(&mut Context) -> Mark) -> Res {
    let [root, opened] = call.arguments();
    unify_mark(opened, operation(Visit::enter(call, root)?.step()?))
}

/// `leave_bang(+Context, +Mark)`
fn leave_bang(call: &Call) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    Visit::reenter(call, root)?.step()?.leave_bang(opened).map_err(stale_continuation)
}

/// `leave_table(+Context, +Mark)`: nothing to do where tabling has resumed the call elsewhere.
fn leave_table(call: &Call) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    match Visit::enter_at(call, root, None)? {
        Some(mut visit) if visit.context.has(opened) => {
            visit.step()?.leave_table(opened).map_err(stale_continuation)
        }
        _ => Ok(()),
    }
}

/// `enter_right(+Context, +Left, -Right)`
fn enter_right(call: &Call) -> Res {
    let [root, left, right] = call.arguments();
    let left = mark(left)?;
    let opened = Visit::reenter(call, root)?.step()?.enter_right(left);
    unify_mark(right, opened.map_err(stale_continuation)?)
}

/// `leave_with(+Context, +Left, +Right)`
fn leave_with(call: &Call) -> Res {
    let [root, left, right] = call.arguments();
    let (left, right) = (mark(left)?, mark(right)?);
    let holds = Visit::reenter(call, root)?.step()?.leave_with(left, right);
    holds.map_err(stale_continuation)?.or_stop()
}

/// `context_has(+Context, +Mark)`, and the other questions about a mark.
fn ask(call: &Call, question: fn(&Context, Mark) -> bool) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    question(&Visit::enter(call, root)?.context, opened).or_stop()
}

/// `context_terms(+Context, -Clauses)`: those in sight that may hold variables.
fn context_terms(call: &Call) -> Res {
    let [root, clauses] = call.arguments();
    let mut visit = Visit::enter(call, root)?;
    let loose = visit.context.loose_clauses();
    clauses.unify(visit.terms_of(loose)?)
}

/// `context_names(+Context, -Predicates)`: those that it has had a clause of, in no order.
fn context_names(call: &Call) -> Res {
    let [root, names] = call.arguments();
    let visit = Visit::enter(call, root)?;
    names.unify(list(&visit.context.names().map(atom_term).collect::<Res<Vec<_>>>()?)?)
}

/// `newest_reusable(+Context, +Predicate, +Before, -Mark)`: Before is a mark, or `[]` for now.
/// Fails if Predicate had no reusable clause then.
fn newest_reusable(call: &Call) -> Res {
    let [root, name, before, newest] = call.arguments();
    let before = if before.is_nil() { None } else { Some(mark(before)?) };
    let visit = Visit::enter(call, root)?;
    let predicate = visit.context.predicate(name.need_atom()?).ok_or(Stop)?;
    unify_mark(newest, visit.context.newest_reusable(predicate, before).ok_or(Stop)?)
}

/// `firm_clauses(+Context, +Predicate, -Clauses, +Mark)`: those of one step with no variable.
fn firm_clauses(call: &Call) -> Res {
    let step = mark(call.arguments::<4>()[3])?;
    clauses(call, |context, predicate| context.firm_clauses(predicate, step))
}

/// `linear_clauses(+Context, +Predicate, -Clauses)`, and likewise `loose_clauses/3`.
fn clauses(call: &Call, find: impl FnOnce(&mut Context, PredicateId) -> Vec<Clause>) -> Res {
    let [root, name, clauses] = call.arguments();
    let mut visit = Visit::enter(call, root)?;
    let predicate = visit.context.predicate(name.need_atom()?);
    let found = predicate.map_or(Vec::new(), |predicate| find(&mut visit.context, predicate));
    clauses.unify(visit.terms_of(found)?)
}
