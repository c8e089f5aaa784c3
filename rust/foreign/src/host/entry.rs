//! Defining foreign predicates. No panic gets past their entries.

use super::atom::OwnedAtom;
use super::calls::{pl, Res, Stop};
use super::pending;
use super::term::{Term, Terms};
use std::any::Any;
use std::ffi::{c_char, c_int, CStr};
use std::panic::{catch_unwind, AssertUnwindSafe};
use swipl_fli::*;

/// The running call of a foreign predicate.
pub struct Call(pub Terms);

impl Call {
    #[inline]
    pub fn arguments<const N: usize>(&self) -> [Term; N] {
        std::array::from_fn(|at| self.0.get(at))
    }
}

/// Whether this is the SWI-Prolog whose header the library was built with. Return types and the
/// layout of structures change between versions, with no change of the interface's own number.
pub fn is_expected_version() -> bool {
    pl!(PL_version_info(PL_VERSION_SYSTEM)) == PLVERSION
}

type Entry = unsafe extern "C" fn(term_t, c_int, control_t) -> foreign_t;

/// A deterministic predicate. `body` must be a function item, so that it has an entry of its own.
pub fn define<F: Fn(&Call) -> Res + Copy + 'static>(name: &CStr, arity: c_int, _body: F) {
    unsafe extern "C" fn entry<F: Fn(&Call) -> Res>(
        first: term_t,
        arity: c_int,
        _: control_t,
    ) -> foreign_t {
        let call = Call(Terms { first, len: arity as usize });
        guard(|| conjure::<F>()(&call)).is_ok().into()
    }
    register(name, arity, entry::<F>, 0);
}

/// The largest number that Prolog keeps for a retry.
pub const MOST_RETRY: u64 = isize::MAX as u64 >> 2;

/// A nondeterministic predicate. It returns the number to be called with on backtracking.
pub fn define_retrying<F>(name: &CStr, arity: c_int, _body: F)
where
    F: Fn(&Call, Option<u64>) -> Res<Option<u64>> + Copy + 'static,
{
    unsafe extern "C" fn entry<F>(first: term_t, arity: c_int, control: control_t) -> foreign_t
    where
        F: Fn(&Call, Option<u64>) -> Res<Option<u64>>,
    {
        let resume = match pl!(PL_foreign_control(control)) as u32 {
            PL_FIRST_CALL => None,
            PL_REDO => Some(pl!(PL_foreign_context(control)) as u64),
            _ => return 1,
        };
        let call = Call(Terms { first, len: arity as usize });
        match guard(|| conjure::<F>()(&call, resume)) {
            Ok(Some(next)) => pl!(_PL_retry(next)),
            outcome => outcome.is_ok().into(),
        }
    }
    register(name, arity, entry::<F>, PL_FA_NONDETERMINISTIC);
}

fn conjure<F>() -> F {
    const { assert!(size_of::<F>() == 0) };
    // SAFETY: `F` has no data and is `Copy`, and `define` was given a value of it.
    unsafe { std::mem::zeroed() }
}

#[inline]
fn guard<T>(body: impl FnOnce() -> Res<T>) -> Res<T> {
    let outcome = catch_unwind(AssertUnwindSafe(body))
        .unwrap_or_else(|panic: Box<dyn Any + Send>| Err(panicked(&*panic).unwrap_or(Stop)));
    pending::check().and(outcome)
}

/// Raise `error(system_error, context(_, Text))`.
#[cold]
fn panicked(panic: &(dyn Any + Send)) -> Res<Stop> {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
    let [error, comment] = Term::several()?;
    error.put_read(b"error(system_error, context(_, _))")?;
    comment.put_atom(OwnedAtom::new(text.as_bytes())?.0);
    error.arg(2)?.unify_arg(2, comment)?;
    Ok(error.raise())
}

fn register(name: &CStr, arity: c_int, entry: Entry, flags: u32) {
    let (module, flags) =
        (c"oolong_native".as_ptr(), (flags | PL_FA_VARARGS | PL_FA_NOTRACE) as c_int);
    // SAFETY: with `PL_FA_VARARGS` Prolog calls the function as an `Entry`, whatever type the
    // header of this version gives it.
    unsafe {
        #[allow(clippy::transmutes_expressible_as_ptr_casts)] // Only in some versions.
        let function = std::mem::transmute::<Entry, pl_function_t>(entry);
        PL_register_foreign_in_module(
            module,
            name.as_ptr().cast::<c_char>(),
            arity,
            function,
            flags,
        );
    }
}
