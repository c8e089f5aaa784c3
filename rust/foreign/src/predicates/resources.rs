//! The resource context. Prolog passes a resource as a list of alternatives, each
//! `clause(Predicate, Pattern, Head, Body)`, where the first argument of Pattern is indexed.
//! Head is `[]` where Prolog does the matching.

use crate::cells::Cells;
use crate::errors::{busy, type_error};
use crate::ffi::{
    define, define_retrying, try_or_undo, BlobType, Call, Kind, Owned, Res, Stop, Term, Truth,
};
use crate::memory::Pace;
use crate::names::{list, tuple};
use crate::store;
use crate::unify::match_head;
use oolong_core::context::{Clause, Context, Key, Mark};
use std::cell::RefMut;

static CONTEXT: BlobType<Owned<Context>> = BlobType::new(c"oolong_context");

pub fn install() {
    define(c"new_context", 1, new_context);
    define(c"context_assume", 4, assume);
    define(c"context_discharge", 2, discharge);
    define_retrying(c"context_take", 4, take);
    define(c"context_erase", 1, erase);
    define(c"enter_bang", 2, |call: &Call| enter(call, Context::enter_bang));
    define(c"leave_bang", 2, leave_bang);
    define(c"enter_left", 2, |call: &Call| enter(call, Context::enter_left));
    define(c"enter_right", 3, enter_right);
    define(c"leave_with", 3, leave_with);
    define(c"context_terms", 2, context_terms);
}

/// A context during one call, in step with its cells.
struct Scope<'call> {
    context: RefMut<'call, Context>,
    cells: Cells,
    root: Term,
    scratch: Term,
}

impl<'call> Scope<'call> {
    /// Fails on the atom that stands for no context.
    #[inline(always)]
    fn open(call: &'call Call, root: Term) -> Res<Self> {
        let [leaf, scratch] = Term::several()?;
        root.get_arg(1, scratch).or_stop()?;
        let blob = CONTEXT.get(call, scratch).ok_or_else(|| type_error("context", root))?;
        let mut context = blob.borrow().ok_or_else(|| busy(scratch))?;
        let mut cells = Cells::new(root, leaf);
        let steps = cells.bound(context.steps(), scratch);
        context.unwind(steps);
        Ok(Scope { context, cells, root, scratch })
    }

    /// Bind the cell of a step that keeps nothing, which the caller must then take.
    #[inline]
    fn step(&mut self) -> Res<&mut Context> {
        self.root.get_arg(1, self.scratch);
        self.cells.bind(self.context.steps(), self.scratch).map(|()| &mut *self.context)
    }

    fn clause_term(&mut self, cell: u32, argument: u32) -> Res<Term> {
        self.cells.get(cell, self.scratch).or_stop()?;
        self.scratch.arg(argument as usize)
    }

    /// Whether the goal matches a clause. `first` is its first argument, and `key` that one's.
    #[inline]
    fn matches(
        &mut self,
        clause: &Clause,
        [goal, first, body]: [Term; 3],
        key: Option<Key>,
    ) -> Res<bool> {
        match (clause.exact, key, clause.key) {
            (true, None, Some(Key::Int(n))) => first.unify_int(n).map(|()| true),
            (true, None, Some(Key::Atom(atom))) => first.unify_atom(atom).map(|()| true),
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
#[inline]
fn key(first: Term) -> Option<Key> {
    Some(match first.kind() {
        Kind::Variable => return None,
        Kind::Integer => first.whole().map_or(Key::Other, Key::Int),
        Kind::Atom => Key::Atom(first.atom()?),
        Kind::Compound => match first.functor()? {
            functor if store::shape_of(functor).is_some() => Key::Other,
            functor => Key::Functor(functor.bits()),
        },
        _ => Key::Other,
    })
}

fn mark(term: Term) -> Res<Mark> {
    term.need_number().map(Mark)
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
    let mut scope = Scope::open(call, root)?;
    let [part, first] = Term::several()?;
    let (mut terms, mut clauses, mut pace) = (Vec::new(), Vec::new(), Pace::default());
    for resource in resources.items()?.into_iter().rev() {
        for (at, term) in resource.items()?.into_iter().rev().enumerate() {
            pace.step()?;
            let name = term.get_arg(1, part).or_stop().and_then(|()| part.need_atom())?;
            let is_fact = term.get_arg(4, part) && part.is_true();
            let arity =
                term.get_arg(2, part).then(|| part.functor()).flatten().ok_or(Stop)?.arity();
            let key = part.get_arg(1, first).then(|| key(first)).flatten();
            let atomic = matches!(key, Some(Key::Int(_) | Key::Atom(_)));
            clauses.push((at == 0, name, key, is_fact && (arity == 0 || arity == 1 && atomic)));
            terms.push(term);
        }
    }
    mark.unify_int(scope.context.steps().into())?;
    scope.cells.bind(scope.context.steps(), tuple(&terms)?)?;
    scope.context.assume();
    for (argument, (starts_resource, name, key, exact)) in (1..).zip(clauses) {
        if starts_resource {
            scope.context.add_resource(linear.is_true());
        }
        scope.context.add_clause(name, key, exact, argument);
    }
    Ok(())
}

/// `context_discharge(+Context, +Mark)`
fn discharge(call: &Call) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    Scope::open(call, root)?.step()?.discharge(opened).or_stop()
}

/// `context_take(+Context, +Predicate, ?Goal, -Body)`: use each assumption that matches Goal,
/// newest first. Body stays unbound for a fact.
fn take(call: &Call, resume: Option<u32>) -> Res<Option<u32>> {
    let [root, name, goal, body] = call.arguments();
    let mut scope = Scope::open(call, root)?;
    let predicate = scope.context.predicate(name.need_atom()?).ok_or(Stop)?;
    let first = Term::new()?;
    let key = goal.get_arg(1, first).then(|| key(first)).flatten();
    let mut next = resume.or_else(|| scope.context.candidate(predicate, key, u32::MAX));
    while let Some(position) = next {
        let clause = scope.context.clause(predicate, position);
        next = scope.context.candidate(predicate, key, position);
        if scope.matches(&clause, [goal, first, body], key)? {
            if scope.context.is_linear(&clause) {
                scope.step()?.consume(&clause);
            }
            return Ok(next);
        }
    }
    Err(Stop)
}

/// `context_erase(+Context)`
fn erase(call: &Call) -> Res {
    Scope::open(call, call.arguments::<1>()[0])?.step().map(Context::erase)
}

/// `enter_bang(+Context, -Mark)` and `enter_left(+Context, -Mark)`
fn enter(call: &Call, operation: fn(&mut Context) -> Mark) -> Res {
    let [root, opened] = call.arguments();
    opened.unify_int(operation(Scope::open(call, root)?.step()?).0.into())
}

/// `leave_bang(+Context, +Mark)`
fn leave_bang(call: &Call) -> Res {
    let [root, opened] = call.arguments();
    let opened = mark(opened)?;
    Scope::open(call, root)?.step().map(|context| context.leave_bang(opened))
}

/// `enter_right(+Context, +Left, -Right)`
fn enter_right(call: &Call) -> Res {
    let [root, left, right] = call.arguments();
    let left = mark(left)?;
    right.unify_int(Scope::open(call, root)?.step()?.enter_right(left).0.into())
}

/// `leave_with(+Context, +Left, +Right)`
fn leave_with(call: &Call) -> Res {
    let [root, left, right] = call.arguments();
    let (left, right) = (mark(left)?, mark(right)?);
    Scope::open(call, root)?.step()?.leave_with(left, right).or_stop()
}

/// `context_terms(+Context, -Clauses)`: those in scope that may hold variables.
fn context_terms(call: &Call) -> Res {
    let [root, clauses] = call.arguments();
    let mut scope = Scope::open(call, root)?;
    let places: Vec<_> = scope.context.reachable().collect();
    let terms = places.into_iter().map(|(cell, argument)| scope.clause_term(cell, argument));
    clauses.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}
