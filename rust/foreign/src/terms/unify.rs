//! α-unification of Prolog terms, and the matching of a goal with the head of a resource.

use crate::host::{Res, Stop, Term, Truth};
use crate::terms::errors::plain_error;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::poll;
use crate::terms::names::{build, NAMES};
use crate::terms::shapes;
use oolong_core::term::alpha::{self, Binding};
use smallvec::{smallvec, SmallVec};

/// How many pairs of subterms `match_head` walks before it suspects sharing or a cycle.
const SHORT_WALK: usize = 256;

pub fn alpha_unify(a: Term, b: Term) -> Res {
    let pair = build(NAMES.pair, &[a, b])?;
    solve(&Imported::new(pair, Objects::Unfolded)?, pair)
}

fn solve(imported: &Imported, pair: Term) -> Res {
    let unifier = alpha::unify(&imported.graph, &mut poll()).map_err(plain_error(pair))?;
    for (variable, binding) in unifier.ok_or(Stop)? {
        let value = match binding {
            Binding::Node(node) => imported.term(node)?,
            Binding::Inner(binder, skipped) => {
                let [variables, body] = imported.term(binder)?.args()?;
                (0..skipped).all(|_| variables.get_arg(2, variables)).or_stop()?;
                build(NAMES.all, &[variables, body])?
            }
        };
        imported.term(variable)?.unify(value)?;
    }
    Ok(())
}

/// Unify as Prolog does, but by [`alpha_unify`] where a binder or an object is involved.
pub fn match_head(head: Term, goal: Term) -> Res {
    let binds = |functor| functor == NAMES.all || shapes::shape_of(functor).is_some();
    let mut pairs: SmallVec<[_; 8]> = smallvec![(head, goal)];
    let mut walked = 0;
    while let Some((a, b)) = pairs.pop() {
        match (a.compound_functor(), b.compound_functor()) {
            (Some(_), Some(_)) if a.is_same_compound(b) => {}
            (Some(f), Some(g)) if binds(f) && binds(g) => alpha_unify(a, b)?,
            (Some(f), Some(g)) => {
                (f == g).or_stop()?;
                walked += f.arity();
                if walked > SHORT_WALK {
                    return match_large(head, goal);
                }
                for at in (1..=f.arity()).rev() {
                    pairs.push((a.arg(at)?, b.arg(at)?));
                }
            }
            (Some(f), None) if binds(f) && b.is_variable() && !a.is_ground() => alpha_unify(a, b)?,
            (None, Some(g)) if binds(g) && a.is_variable() && !b.is_ground() => alpha_unify(a, b)?,
            _ => a.unify(b)?,
        }
    }
    Ok(())
}

fn match_large(head: Term, goal: Term) -> Res {
    let pair = build(NAMES.pair, &[head, goal])?;
    match Imported::new(pair, Objects::Unfolded)? {
        imported if imported.has_binders => solve(&imported, pair),
        _ => head.unify(goal),
    }
}
