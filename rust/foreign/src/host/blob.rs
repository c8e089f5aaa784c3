//! Native state that Prolog holds, and frees, as an atom.

use super::calls::{pl, Res, Truth};
use super::entry::Call;
use super::saved;
use super::term::Term;
use std::cell::{RefCell, RefMut, UnsafeCell};
use std::ffi::{c_int, CStr};
use std::marker::PhantomData;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::ptr::null_mut;
use swipl_fli::*;

/// A kind of blob, each of which owns a `T` until atom garbage collection frees it.
#[repr(C)]
pub struct BlobType<T>(UnsafeCell<PL_blob_t>, Option<Save>, PhantomData<fn(T)>);

/// Gives the [saved form](super::saved) of a blob.
pub type Save = fn(Term) -> Res<Term>;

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
    /// In a saved program such a blob keeps its name, and nothing of its `T`.
    pub const fn new(name: &'static CStr) -> Self {
        Self::saved_by(name, None)
    }

    pub const fn saved_by(name: &'static CStr, save: Option<Save>) -> Self {
        // SAFETY: zero means "absent" or "not yet registered" in every field.
        let mut descriptor: PL_blob_t = unsafe { std::mem::zeroed() };
        descriptor.magic = PL_BLOB_MAGIC as _;
        descriptor.flags = PL_BLOB_NOCOPY as _;
        descriptor.name = name.as_ptr();
        descriptor.release = Some(Self::release);
        descriptor.write = Some(saved::print);
        descriptor.save = Some(Self::save);
        descriptor.load = Some(saved::load_unknown);
        BlobType(UnsafeCell::new(descriptor), save, PhantomData)
    }

    unsafe extern "C" fn save(atom: atom_t, stream: *mut IOSTREAM) -> c_int {
        let mut kind = null_mut();
        // SAFETY: the descriptor of this blob is the first field of a static `Self`, and Prolog
        // passes a stream that is open for output.
        unsafe {
            PL_blob_data(atom, null_mut(), &mut kind);
            saved::store(atom, (*kind.cast::<Self>()).1, stream).into()
        }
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

    /// `None` in another thread, and in Prolog code that a user of the state has called.
    #[inline]
    pub fn borrow(&self) -> Option<RefMut<'_, T>> {
        (self.owner == pl!(PL_thread_self())).then(|| self.state.try_borrow_mut().ok()).flatten()
    }
}
