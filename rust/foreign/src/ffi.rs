//! All of the `unsafe` code: a safe face on SWI-Prolog's foreign interface.
//!
//! Every call here rests on the same facts. It is made inside a foreign predicate, on the
//! engine that runs it. A [`Term`] comes only from that call's arguments or from
//! [`Term::new`], is not `Send`, and is not stored beyond the call. An [`Atom`] comes only
//! from Prolog, and is used while a term, a functor or a registration keeps it. A `SAFETY`
//! note says what a block needs beyond that.

use oolong_core::term::{hash::text_hash, Symbol};
use oolong_core::{Atom, Host};
use std::alloc::{GlobalAlloc, Layout, System};
use std::any::Any;
use std::cell::{RefCell, RefMut, UnsafeCell};
use std::cmp::Ordering;
use std::ffi::{c_char, c_int, c_void, CStr, CString};
use std::marker::PhantomData;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::path::PathBuf;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use swipl_fli::*;

/// The predicate fails or, if an exception is pending, raises it.
#[derive(Debug)]
pub struct Stop;
pub type Res<T = ()> = Result<T, Stop>;

/// The interface returns `int` up to SWI-Prolog 9.2 and `bool` after.
pub trait Truth: Sized {
    fn holds(self) -> bool;

    #[inline]
    fn or_stop(self) -> Res {
        self.holds().then_some(()).ok_or(Stop)
    }
}

impl Truth for bool {
    #[inline]
    fn holds(self) -> bool {
        self
    }
}

impl Truth for c_int {
    #[inline]
    fn holds(self) -> bool {
        self != 0
    }
}

/// Call a function that has no needs beyond those in the module's documentation.
macro_rules! pl {
    ($function:ident($($argument:expr),*)) => {
        unsafe { $function($($argument as _),*) }
    };
}

/// Likewise, for a function that writes its result through its last argument.
macro_rules! pl_get {
    ($function:ident($($argument:expr),*)) => {{
        let mut result = Default::default();
        unsafe { $function($($argument as _),*, &mut result) }.holds().then_some(result)
    }};
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Functor(functor_t);

impl Functor {
    pub fn new(name: Atom, arity: usize) -> Functor {
        Functor(pl!(PL_new_functor_sz(name.0, arity)))
    }

    pub fn name(self) -> Atom {
        Atom(pl!(PL_functor_name(self.0)) as u64)
    }

    #[inline]
    pub fn arity(self) -> usize {
        pl!(PL_functor_arity_sz(self.0))
    }

    pub fn bits(self) -> u64 {
        self.0 as u64
    }
}

/// An atom that this code holds a reference to.
pub struct OwnedAtom(pub Atom);

impl OwnedAtom {
    pub fn new(text: &[u8]) -> Res<OwnedAtom> {
        match pl!(PL_new_atom_mbchars(REP_UTF8, text.len(), text.as_ptr())) {
            0 => Err(Stop),
            atom => Ok(OwnedAtom(Atom(atom as u64))),
        }
    }

    pub fn of(atom: Atom) -> OwnedAtom {
        Prolog::retain(atom);
        OwnedAtom(atom)
    }

    /// Keep the atom for the life of the process.
    pub fn forever(self) -> Atom {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for OwnedAtom {
    fn drop(&mut self) {
        Prolog::release(self.0);
    }
}

/// Call `with` on the UTF-8 text of an atom, if it is text and not reserved like `[]`.
pub fn with_text<T>(atom: Atom, with: impl FnOnce(&[u8]) -> T) -> Option<T> {
    let (mut length, mut kind) = (0, null_mut());
    // SAFETY: a live atom has a type, and `length` bytes of data that do not move.
    unsafe {
        let data = PL_blob_data(atom.0 as _, &mut length, &mut kind);
        if (*kind).flags & PL_BLOB_TEXT as usize == 0
            || CStr::from_ptr((*kind).name) == c"reserved_symbol"
        {
            return None;
        }
        let text: String = if (*kind).flags & PL_BLOB_WCHAR as usize == 0 {
            let latin1 = std::slice::from_raw_parts(data.cast::<u8>(), length);
            if latin1.is_ascii() {
                return Some(with(latin1));
            }
            latin1.iter().map(|&byte| char::from(byte)).collect()
        } else {
            let wide = PL_atom_wchars(atom.0 as _, &mut length);
            let codes = std::slice::from_raw_parts(wide, length).iter();
            codes.map(|&code| char::from_u32(code as u32)).collect::<Option<_>>()?
        };
        Some(with(text.as_bytes()))
    }
}

pub fn nil() -> Atom {
    // SAFETY: the first of the reserved atoms is `[]`, as the header's `ATOM_nil` says.
    Atom(unsafe { *_PL_atoms() } as u64)
}

/// The name of dicts.
pub fn dict_name() -> Res<Atom> {
    let dict = Term::new()?;
    pl!(PL_put_dict(dict.0, 0, 0, null_mut::<atom_t>(), dict.0)).or_stop()?;
    dict.functor().map(Functor::name).ok_or(Stop)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Variable,
    /// Any atom or blob, and `[]`.
    Atom,
    Integer,
    Rational,
    Float,
    String,
    Compound,
}

#[derive(Clone, Copy)]
pub struct Term(term_t, PhantomData<*const ()>);

impl Term {
    #[inline]
    pub fn new() -> Res<Term> {
        Term::checked(pl!(PL_new_term_ref()))
    }

    #[inline]
    pub fn several<const N: usize>() -> Res<[Term; N]> {
        let terms = Terms::new(N)?;
        Ok(std::array::from_fn(|at| terms.get(at)))
    }

    #[inline]
    fn checked(handle: term_t) -> Res<Term> {
        (handle != 0).then_some(Term(handle, PhantomData)).ok_or(Stop)
    }

    /// A new handle on the same term.
    #[inline]
    pub fn copy(self) -> Res<Term> {
        Term::checked(pl!(PL_copy_term_ref(self.0)))
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match pl!(PL_term_type(self.0)) as u32 {
            PL_VARIABLE => Kind::Variable,
            PL_INTEGER => Kind::Integer,
            PL_RATIONAL => Kind::Rational,
            PL_FLOAT => Kind::Float,
            PL_STRING => Kind::String,
            PL_ATOM | PL_NIL | PL_BLOB => Kind::Atom,
            _ => Kind::Compound,
        }
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        pl!(PL_is_variable(self.0)).holds()
    }

    pub fn is_ground(self) -> bool {
        pl!(PL_is_ground(self.0)).holds()
    }

    /// Whether it is an atom in the sense of `atom/1`.
    #[inline]
    pub fn is_text_atom(self) -> bool {
        pl!(PL_is_atom(self.0)).holds()
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        pl!(PL_get_nil(self.0)).holds()
    }

    /// Whether it is a compound with this functor.
    #[inline]
    pub fn is(self, functor: Functor) -> bool {
        pl!(PL_is_functor(self.0, functor.0)).holds()
    }

    #[inline]
    pub fn atom(self) -> Option<Atom> {
        pl_get!(PL_get_atom(self.0)).map(|atom: atom_t| Atom(atom as u64))
    }

    #[inline]
    pub fn int(self) -> Option<i64> {
        self.whole().filter(|_| pl!(PL_is_integer(self.0)).holds())
    }

    /// An integer that is not negative, in one call.
    #[inline]
    pub fn natural(self) -> Option<u64> {
        pl_get!(PL_get_uint64(self.0))
    }

    /// As [`Term::int`], but a float with no fraction counts.
    #[inline]
    pub fn whole(self) -> Option<i64> {
        pl_get!(PL_get_int64(self.0))
    }

    /// Any number that a float can approximate.
    #[inline]
    pub fn float(self) -> Option<f64> {
        pl_get!(PL_get_float(self.0))
    }

    /// The functor of a compound, or of an atom with arity 0. Functors are never collected.
    #[inline]
    pub fn functor(self) -> Option<Functor> {
        pl_get!(PL_get_functor(self.0)).map(Functor)
    }

    /// The UTF-8 text of a string or a rational number.
    pub fn text(self) -> Res<Box<[u8]>> {
        let flags = CVT_STRING | CVT_INTEGER | CVT_RATIONAL | CVT_EXCEPTION | REP_UTF8;
        let (mut length, mut text, mut mark) = (0, null_mut(), 0);
        // SAFETY: on success `text` has `length` bytes until the buffers are released.
        unsafe {
            PL_mark_string_buffers(&mut mark);
            let found = PL_get_nchars(self.0, &mut length, &mut text, flags).or_stop();
            let text = found.map(|()| std::slice::from_raw_parts(text.cast(), length).into());
            PL_release_string_buffers_from_mark(mark);
            text
        }
    }

    pub fn path(self) -> Res<PathBuf> {
        use std::os::unix::ffi::OsStrExt;
        let mut name = null_mut();
        // SAFETY: on success `name` is a C string, which is copied at once.
        unsafe {
            PL_get_file_name(self.0, &mut name, PL_FILE_OSPATH as _).or_stop()?;
            Ok(std::ffi::OsStr::from_bytes(CStr::from_ptr(name).to_bytes()).into())
        }
    }

    /// Put an argument, counted from 1, in `into`. False if there is none.
    #[inline]
    pub fn get_arg(self, index: usize, into: Term) -> bool {
        pl!(PL_get_arg_sz(index, self.0, into.0)).holds()
    }

    #[inline]
    pub fn arg(self, index: usize) -> Res<Term> {
        let argument = Term::new()?;
        self.get_arg(index, argument).or_stop().map(|()| argument)
    }

    #[inline]
    pub fn get_list(self, head: Term, tail: Term) -> bool {
        pl!(PL_get_list(self.0, head.0, tail.0)).holds()
    }

    /// The length of a proper list.
    pub fn length(self) -> Option<usize> {
        let mut length = 0;
        let kind = pl!(PL_skip_list(self.0, 0, &raw mut length));
        (kind as u32 == PL_LIST).then_some(length)
    }

    /// Put the `att/3` chain of an attributed variable in `into`.
    pub fn get_attributes(self, into: Term) -> bool {
        pl!(PL_get_attr(self.0, into.0)).holds()
    }

    /// Equal for two handles on one compound, until the stacks move: only a hint.
    pub fn address_hint(self) -> u64 {
        pl!(_PL_get_atomic(self.0)) as u64
    }

    pub fn is_same_compound(self, other: Term) -> bool {
        pl!(PL_same_compound(self.0, other.0)).holds()
    }

    pub fn compare(self, other: Term) -> Ordering {
        pl!(PL_compare(self.0, other.0)).cmp(&0)
    }

    #[inline]
    pub fn put(self, other: Term) -> Res {
        pl!(PL_put_term(self.0, other.0)).or_stop()
    }

    #[inline]
    pub fn put_atom(self, atom: Atom) {
        pl!(PL_put_atom(self.0, atom.0));
    }

    #[inline]
    pub fn put_nil(self) {
        pl!(PL_put_nil(self.0));
    }

    #[inline]
    pub fn put_int(self, n: i64) -> Res {
        pl!(PL_put_int64(self.0, n)).or_stop()
    }

    pub fn put_string(self, text: &[u8]) -> Res {
        pl!(PL_put_chars(self.0, PL_STRING | REP_UTF8, text.len(), text.as_ptr())).or_stop()
    }

    /// Read a term from ASCII text.
    pub fn put_read(self, text: &[u8]) -> Res {
        let text = CString::new(text).map_err(|_| Stop)?;
        pl!(PL_put_term_from_chars(self.0, CVT_EXCEPTION, usize::MAX, text.as_ptr())).or_stop()
    }

    #[inline]
    pub fn put_list(self, head: Term, tail: Term) -> Res {
        pl!(PL_cons_list(self.0, head.0, tail.0)).or_stop()
    }

    /// An atom if there are no arguments.
    #[inline]
    pub fn put_compound(self, functor: Functor, arguments: Terms) -> Res {
        assert_eq!(functor.arity(), arguments.len);
        pl!(PL_cons_functor_v(self.0, functor.0, arguments.first)).or_stop()
    }

    #[inline]
    pub fn unify(self, other: Term) -> Res {
        pl!(PL_unify(self.0, other.0)).or_stop()
    }

    #[inline]
    pub fn unify_atom(self, atom: Atom) -> Res {
        pl!(PL_unify_atom(self.0, atom.0)).or_stop()
    }

    #[inline]
    pub fn unify_nil(self) -> Res {
        pl!(PL_unify_nil(self.0)).or_stop()
    }

    /// Versions after 9.0.4 may let the integer unify with a float, so that is checked here.
    #[inline]
    pub fn unify_int(self, n: i64) -> Res {
        self.answer_int(n)?;
        (PLVERSION <= 90004 || pl!(PL_is_integer(self.0)).holds()).or_stop()
    }

    /// As [`Term::unify_int`], for an argument that is known to be unbound.
    #[inline]
    pub fn answer_int(self, n: i64) -> Res {
        pl!(PL_unify_int64(self.0, n)).or_stop()
    }

    pub fn unify_unsigned(self, n: u64) -> Res {
        pl!(PL_unify_uint64(self.0, n)).or_stop()
    }

    #[inline]
    pub fn unify_float(self, x: f64) -> Res {
        let term = Term::new()?;
        pl!(PL_put_float(term.0, x)).or_stop()?;
        self.unify(term)
    }

    /// A variable becomes a compound with fresh arguments.
    #[inline]
    pub fn unify_compound(self, functor: Functor) -> Res {
        pl!(PL_unify_compound(self.0, functor.0)).or_stop()
    }

    #[inline]
    pub fn unify_arg(self, index: usize, value: Term) -> Res {
        pl!(PL_unify_arg_sz(index, self.0, value.0)).or_stop()
    }

    pub fn raise(self) -> Stop {
        pl!(PL_raise_exception(self.0));
        Stop
    }
}

/// Consecutive handles, as the arguments of a new compound must be.
#[derive(Clone, Copy)]
pub struct Terms {
    first: term_t,
    len: usize,
}

impl Terms {
    #[inline]
    pub fn new(len: usize) -> Res<Terms> {
        assert!(c_int::try_from(len).is_ok());
        Term::checked(pl!(PL_new_term_refs(len.max(1)))).map(|first| Terms { first: first.0, len })
    }

    #[inline]
    pub fn get(self, at: usize) -> Term {
        assert!(at < self.len);
        Term(self.first + at, PhantomData)
    }
}

/// Run `attempt`, and undo its bindings if it fails. `Ok(false)` is a failure with no exception.
/// The handles that `attempt` makes die with it, so it must keep none.
pub fn try_or_undo(attempt: impl FnOnce() -> Res) -> Res<bool> {
    let frame = pl!(PL_open_foreign_frame());
    (frame != 0).or_stop()?;
    let succeeded = attempt().is_ok();
    let raised = !succeeded && is_raising();
    if succeeded || raised {
        pl!(PL_close_foreign_frame(frame));
    } else {
        pl!(PL_discard_foreign_frame(frame));
    }
    (!raised).or_stop().map(|()| succeeded)
}

fn is_raising() -> bool {
    pl!(PL_exception(null_mut::<c_void>())) != 0
}

/// Run what waits for this thread: time limits, Ctrl-C, garbage collection.
pub fn handle_signals() -> Res {
    (pl!(PL_handle_signals()) >= 0).or_stop()
}

pub fn integer_flag(name: Atom) -> Option<i64> {
    let mut value: i64 = 0;
    pl!(PL_current_prolog_flag(name.0, PL_INTEGER, &raw mut value)).holds().then_some(value)
}

/// A copy of a term, with its sharing, cycles and attributes.
pub struct Record {
    record: record_t,
    bytes: usize,
}

// SAFETY: a record is immutable, and Prolog lets any thread read it or erase it.
unsafe impl Send for Record {}
unsafe impl Sync for Record {}

impl Record {
    /// `bytes` is an estimate of its size, which counts towards the memory limit.
    pub fn new(term: Term, bytes: usize) -> Res<Record> {
        let record = pl!(PL_record(term.0));
        (!record.is_null()).or_stop()?;
        ALLOCATED.fetch_add(bytes, Relaxed);
        Ok(Record { record, bytes })
    }

    pub fn get(&self, into: Term) -> Res {
        // SWI-Prolog 9 fails without an exception when the copy does not fit.
        pl!(PL_recorded(self.record, into.0)).or_stop().map_err(|Stop| {
            if !is_raising() {
                crate::errors::resource_error("stack");
            }
            Stop
        })
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        ALLOCATED.fetch_sub(self.bytes, Relaxed);
        pl!(PL_erase(self.record));
    }
}

pub struct Prolog;

impl Host for Prolog {
    type Record = Record;

    fn retain(atom: Atom) {
        pl!(PL_register_atom(atom.0));
    }

    fn release(atom: Atom) {
        pl!(PL_unregister_atom(atom.0));
    }

    fn hash(atom: Atom) -> u128 {
        let other = || if atom == nil() { Symbol::Nil } else { Symbol::Blob(atom.0) };
        with_text(atom, text_hash).unwrap_or_else(|| other().hash())
    }
}

/// A kind of blob, each of which owns a `T` until atom garbage collection frees it.
pub struct BlobType<T>(UnsafeCell<PL_blob_t>, PhantomData<fn(T)>);

/// Prolog hashes the bytes that a blob declares. Those are just its address, which spreads
/// blobs over the atom table and leaves out the padding in `value`.
#[repr(C)]
struct Blob<T> {
    address: usize,
    value: T,
}

// SAFETY: only Prolog writes the descriptor, under its own lock, when it registers the type.
unsafe impl<T> Sync for BlobType<T> {}

impl<T: Send + Sync> BlobType<T> {
    pub const fn new(name: &'static CStr) -> Self {
        // SAFETY: zero means "absent" or "not yet registered" in every field.
        let mut descriptor: PL_blob_t = unsafe { std::mem::zeroed() };
        descriptor.magic = PL_BLOB_MAGIC as _;
        descriptor.flags = PL_BLOB_NOCOPY as _;
        descriptor.name = name.as_ptr();
        descriptor.release = Some(Self::release);
        BlobType(UnsafeCell::new(descriptor), PhantomData)
    }

    unsafe extern "C" fn release(atom: atom_t) -> c_int {
        // SAFETY: the data is the box that `put` gave away, and Prolog releases it once.
        let value =
            unsafe { Box::from_raw(PL_blob_data(atom, null_mut(), null_mut()).cast::<Blob<T>>()) };
        let _ = catch_unwind(AssertUnwindSafe(|| drop(value)));
        1
    }

    pub fn put(&'static self, term: Term, value: T) {
        let mut blob = Box::new(Blob { address: 0, value });
        blob.address = &raw const *blob as usize;
        pl!(PL_put_blob(term.0, Box::into_raw(blob), size_of::<usize>(), self.0.get()));
    }

    /// `term` must be an argument of the call or a part of one, which keeps the blob alive.
    #[inline]
    pub fn get<'call>(&'static self, _: &'call Call, term: Term) -> Option<&'call T> {
        let (mut data, mut kind) = (null_mut(), null_mut());
        // SAFETY: a blob of this type holds a `T`.
        unsafe {
            let found = PL_get_blob(term.0, &mut data, null_mut(), &mut kind).holds();
            (found && kind == self.0.get())
                .then(|| data.cast::<Blob<T>>().as_ref())?
                .map(|blob| &blob.value)
        }
    }
}

/// State that only the thread or engine that made it can touch, so it needs no lock.
pub struct Owned<T> {
    owner: c_int,
    state: RefCell<T>,
}

// SAFETY: `borrow` admits one Prolog thread or engine, which runs on one OS thread at a time.
unsafe impl<T: Send> Sync for Owned<T> {}

impl<T> Owned<T> {
    pub fn new(state: T) -> Self {
        Owned { owner: pl!(PL_thread_self()), state: RefCell::new(state) }
    }

    /// `None` in another thread, and in a signal handler that interrupted a user of the state.
    #[inline]
    pub fn borrow(&self) -> Option<RefMut<'_, T>> {
        (self.owner == pl!(PL_thread_self())).then(|| self.state.try_borrow_mut().ok()).flatten()
    }
}

/// The running call of a foreign predicate.
pub struct Call(Terms);

impl Call {
    #[inline]
    pub fn arguments<const N: usize>(&self) -> [Term; N] {
        std::array::from_fn(|at| self.0.get(at))
    }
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
    catch_unwind(AssertUnwindSafe(body))
        .unwrap_or_else(|panic: Box<dyn Any + Send>| Err(crate::errors::panicked(&*panic)))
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

#[no_mangle]
pub extern "C" fn install_oolong() {
    // A predicate that was not defined shows as an existence error.
    let _ = catch_unwind(crate::install);
}

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

/// The bytes that this library holds, in all threads.
#[inline]
pub fn allocated() -> usize {
    ALLOCATED.load(Relaxed)
}

struct Counting;

// SAFETY: the system allocator does the work, with the same arguments.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ALLOCATED.fetch_add(size.wrapping_sub(layout.size()), Relaxed);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;
