//! Blobs in saved programs and `.qlf` files.
//!
//! A blob comes back in its *saved form*: a blob of plain bytes, whose type has the same name.
//! Prolog finds a type by that name, and crashes if there is none. So the saved types are
//! registered first, and a saved program registers them before it loads a clause of the user's.

use super::calls::{pl, Res, Stop, Truth};
use super::entry::Call;
use super::term::Term;
use super::Save;
use oolong_core::Atom;
use std::ffi::{c_int, CStr, CString};
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::ptr::null_mut;
use swipl_fli::*;

/// The names of all the blob types, and one for a blob whose name is missing here.
const NAMES: [&CStr; 5] =
    [c"oolong_saved", c"oolong_snapshot", c"oolong_world", c"oolong_context", c"oolong_search"];

/// A saved program may have registered them already, from another copy of this library.
pub fn register_saved_types() {
    for name in NAMES.into_iter().filter(|name| pl!(PL_find_blob_type(name.as_ptr())).is_null()) {
        // SAFETY: zero means "absent" or "not yet registered" in every field.
        let descriptor: &mut PL_blob_t = Box::leak(Box::new(unsafe { std::mem::zeroed() }));
        descriptor.magic = PL_BLOB_MAGIC as _;
        descriptor.flags = PL_BLOB_UNIQUE as _;
        descriptor.name = name.as_ptr();
        descriptor.write = Some(print);
        pl!(PL_register_blob_type(&raw mut *descriptor));
    }
}

fn saved_type(name: &CStr) -> *mut PL_blob_t {
    assert!(NAMES.contains(&name));
    pl!(PL_find_blob_type(name.as_ptr()))
}

impl Term {
    pub fn put_saved(self, name: &CStr, bytes: &[u8]) {
        let kind = saved_type(name);
        pl!(PL_put_blob(self.0, bytes.as_ptr(), bytes.len(), kind));
    }

    /// The bytes of a saved form. The term must be an argument of the call or a part of one.
    pub fn saved<'call>(self, _: &'call Call, name: &CStr) -> Option<&'call [u8]> {
        let (bytes, kind) = self.blob_bytes()?;
        // SAFETY: the call keeps the blob, whose bytes do not move.
        (kind == saved_type(name)).then(|| unsafe { &*bytes })
    }

    fn blob_bytes(self) -> Option<(*const [u8], *mut PL_blob_t)> {
        let (mut data, mut length, mut kind) = (null_mut::<u8>(), 0_usize, null_mut::<PL_blob_t>());
        let found = pl!(PL_get_blob(self.0, &raw mut data, &raw mut length, &raw mut kind)).holds();
        let data = if length == 0 { std::ptr::dangling() } else { data.cast_const() };
        found.then_some((std::ptr::slice_from_raw_parts(data, length), kind))
    }
}

/// `<name>(0x...)`, as Prolog writes a stream.
pub(super) unsafe extern "C" fn print(stream: *mut IOSTREAM, atom: atom_t, _: c_int) -> c_int {
    let mut kind = null_mut();
    // SAFETY: Prolog passes a live blob, whose type has a name, and a stream open for output.
    unsafe {
        let data = PL_blob_data(atom, null_mut(), &mut kind);
        let text = format!("<{}>({data:p})", CStr::from_ptr((*kind).name).to_string_lossy());
        CString::new(text).is_ok_and(|text| Sfputs(text.as_ptr(), stream) >= 0).into()
    }
}

/// Write a saved form as Prolog writes a blob of plain bytes: twice its length, seven bits at a
/// time with the top bit set in the last, and then the bytes. SWI-Prolog 9 goes on after a
/// failure, so even then the stream gets a saved form, which is empty.
///
/// # Safety
/// `stream` must be open for output.
pub(super) unsafe fn store(atom: atom_t, save: Option<Save>, stream: *mut IOSTREAM) -> bool {
    let bytes = |save: Save| -> Res<Vec<u8>> {
        let blob = Term::new()?;
        blob.put_atom(Atom(atom as u64));
        let bytes = save(blob)?.blob_bytes().ok_or(Stop)?.0;
        // SAFETY: the handle that `save` gave keeps the blob.
        Ok(unsafe { &*bytes }.to_vec())
    };
    let (saved, bytes) = match save.map_or(Ok(Vec::new()), |save| on_other_stacks(|| bytes(save))) {
        Ok(bytes) => (true, bytes),
        Err(Stop) => (false, Vec::new()),
    };
    let (mut header, mut rest) = (Vec::new(), bytes.len() << 1);
    while rest >= 0x80 {
        header.push(rest as u8 & 0x7f);
        rest >>= 7;
    }
    header.push(rest as u8 | 0x80);
    header.iter().chain(&bytes).all(|&byte| pl!(Sputc(byte, stream)) >= 0) && saved
}

/// Prolog points into its stacks while it saves a term, so they must not move, as they may if a
/// goal is called on them. With threads off there is no other engine, and that risk remains.
fn on_other_stacks<T>(work: impl FnOnce() -> Res<T>) -> Res<T> {
    let engine = pl!(PL_create_engine(null_mut::<PL_thread_attr_t>()));
    let mut caller: PL_engine_t = null_mut();
    let switched = !engine.is_null() && pl!(PL_set_engine(engine, &raw mut caller)) == 0;
    let frame = pl!(PL_open_foreign_frame());
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Stop));
    if frame != 0 {
        pl!(PL_close_foreign_frame(frame));
    }
    if switched {
        pl!(PL_clear_exception());
        pl!(PL_set_engine(caller, null_mut::<PL_engine_t>()));
    }
    if !engine.is_null() {
        pl!(PL_destroy_engine(engine));
    }
    outcome
}

/// Read what [`store`] wrote, for a type with no saved type of its own.
pub(super) unsafe extern "C" fn load_unknown(stream: *mut IOSTREAM) -> atom_t {
    let mut bytes = std::iter::from_fn(|| u8::try_from(pl!(Sfgetc(stream))).ok());
    let mut doubled = 0;
    for (shift, byte) in (0..usize::BITS).step_by(7).zip(&mut bytes) {
        doubled |= usize::from(byte & 0x7f) << shift;
        if byte >= 0x80 {
            break;
        }
    }
    let bytes: Vec<_> = bytes.take(doubled >> 1).collect();
    let blob = Term::new().inspect(|blob| blob.put_saved(NAMES[0], &bytes));
    let atom = blob.ok().and_then(Term::atom).unwrap_or_else(super::nil);
    super::OwnedAtom::of(atom).forever().0 as _
}
