//! A world during one call.

pub mod access;
pub mod blanks;
pub mod checks;
pub mod fetch;
pub mod links;
pub mod plan;
pub mod refetches;
pub mod routing;
pub mod run;
pub mod session;
pub mod settle;
pub mod snapshot;
