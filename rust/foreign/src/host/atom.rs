//! Atoms and functors.

use super::calls::{pl, Res, Stop};
use oolong_core::Atom;
use std::ffi::CStr;
use std::ptr::null_mut;
use swipl_fli::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Functor(pub(super) functor_t);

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
        pl!(PL_register_atom(atom.0));
        OwnedAtom(atom)
    }

    /// Keep the atom for the life of the process.
    pub fn forever(self) -> Atom {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for OwnedAtom {
    fn drop(&mut self) {
        pl!(PL_unregister_atom(self.0 .0));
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
