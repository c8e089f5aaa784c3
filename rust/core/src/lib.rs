//! Oolong's data structures and algorithms, with no knowledge of SWI-Prolog.
#![forbid(unsafe_code)]

pub mod arithmetic;
mod bitset;
pub mod catalog;
mod chunked;
pub mod context;
mod error;
mod host;
pub mod schema;
pub mod search;
pub mod shape;
pub mod term;
mod value;
pub mod world;

pub use error::{Error, FileFault, Malformed, Poll, Result};
pub use host::{Atom, Host};
