//! Calling the interface, and what a call comes to.

use std::ffi::c_int;

/// The predicate fails or, if an exception is pending, raises it.
#[derive(Debug)]
pub struct Stop;
pub type Res<T = ()> = Result<T, Stop>;

/// The interface returns `int` up to SWI-Prolog 9.2 and `bool` after.
pub trait Truth: Sized {
    fn holds(self) -> bool;

    #[inline]
    fn or_stop(self) -> Res {
        self.holds().then_some(()).ok_or_else(super::pending::stop)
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

pub(super) use {pl, pl_get};
