//! Oolong's foreign predicates. They live in the module `oolong_native`, where
//! `prolog/oolong/native.pl` lists them.
#![deny(unsafe_code)]

mod cells;
mod errors;
#[allow(unsafe_code)]
mod ffi;
mod graphs;
mod memory;
mod names;
mod predicates;
mod session;
mod store;
mod unify;

fn install() {
    predicates::classes::install();
    predicates::instances::install();
    predicates::objects::install();
    predicates::resources::install();
    predicates::search::install();
    predicates::terms::install();
    predicates::versions::install();
    predicates::worlds::install();
}
