//! A world during one call.

pub mod access;
pub mod blanks;
pub mod changes;
mod checks;
pub mod fetch;
pub mod links;
pub mod plan;
pub mod reader;
pub mod refetches;
mod registers;
pub mod routing;
pub mod run;
pub mod session;
pub mod settle;
pub mod snapshot;
pub mod upholding;
pub mod watching;
