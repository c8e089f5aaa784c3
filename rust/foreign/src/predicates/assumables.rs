//! Which predicates are assumable. A wrapper outlasts the `transaction/1` or `snapshot/1` that it
//! was made in, so this must too, as Prolog's dynamic predicates do not.

use crate::host::{define, nil, Call, OwnedAtom, Res, Stop, Term};
use crate::terms::names::{atom_term, list, tuple};
use oolong_core::Atom;
use rustc_hash::FxHashMap;
use std::sync::{LazyLock, PoisonError, RwLock};

#[derive(Clone, Copy)]
struct Assumable {
    module: Atom,
    /// Its name in the context if it is sealed.
    sealed: Atom,
    /// Its name in the context, once that is settled, and until then `[]`.
    ready: Atom,
}

type ByNameAndArity = FxHashMap<(Atom, usize), Vec<Assumable>>;

static ASSUMABLES: LazyLock<RwLock<ByNameAndArity>> = LazyLock::new(RwLock::default);

pub fn install() {
    define(c"put_assumable", 4, put_assumable);
    define(c"assumables", 2, assumables);
    define(c"ready_name", 3, ready_name);
}

fn with_assumables<T>(head: Term, with: impl FnOnce(&[Assumable]) -> T) -> Res<T> {
    let all = ASSUMABLES.read().unwrap_or_else(PoisonError::into_inner);
    Ok(with(all.get(&head.name_arity().ok_or(Stop)?).ok_or(Stop)?))
}

/// `put_assumable(+Head, +Module, +Sealed, +Ready)`
fn put_assumable(call: &Call) -> Res {
    let [head, module, sealed, ready] = call.arguments();
    let keep = |atom| OwnedAtom::of(atom).forever();
    let (name, arity) = head.name_arity().ok_or(Stop)?;
    let new = Assumable {
        module: keep(module.need_atom()?),
        sealed: keep(sealed.need_atom()?),
        ready: keep(ready.need_atom()?),
    };
    let mut all = ASSUMABLES.write().unwrap_or_else(PoisonError::into_inner);
    let same_name = all.entry((keep(name), arity)).or_default();
    same_name.retain(|old| old.module != new.module);
    same_name.push(new);
    Ok(())
}

/// `assumables(@Head, -Homes)`: `v(Module, Sealed)` for each with the name and arity of Head.
/// Fails if there is none.
fn assumables(call: &Call) -> Res {
    let [head, homes] = call.arguments();
    let home = |found: Assumable| tuple(&[atom_term(found.module)?, atom_term(found.sealed)?]);
    let terms = with_assumables(head, <[_]>::to_vec)?.into_iter().map(home);
    homes.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

/// `ready_name(@Head, +Module, -Name)`
fn ready_name(call: &Call) -> Res {
    let [head, module, name] = call.arguments();
    let module = module.need_atom()?;
    let found = with_assumables(head, |all| all.iter().find(|one| one.module == module).copied())?;
    name.unify_atom(found.map(|found| found.ready).filter(|&ready| ready != nil()).ok_or(Stop)?)
}
