//! A term during one call.

pub mod cells;
pub mod errors;
pub mod export;
pub mod import;
pub mod lift;
pub mod memory;
pub mod names;
mod read;
pub mod shapes;
pub mod spelling;
pub mod unify;
