//! Oolong's foreign predicates. They live in the module `oolong_native`, where
//! `prolog/oolong/base/native.pl` exports them.
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod host;
mod predicates;
mod shared;
mod terms;
mod world;

#[allow(unsafe_code)] // For the name alone.
#[no_mangle]
pub extern "C" fn install_oolong() {
    // Under another version nothing is defined, which `native.pl` reports.
    if host::is_expected_version() {
        // A predicate that was not defined shows as an existence error.
        let _ = std::panic::catch_unwind(install);
    }
}

/// For a saved program, which calls it before it loads its clauses.
#[allow(unsafe_code)] // For the name alone.
#[no_mangle]
pub extern "C" fn install_oolong_blobs() {
    if host::is_expected_version() {
        let _ = std::panic::catch_unwind(host::register_saved_types);
    }
}

fn install() {
    host::register_saved_types();
    predicates::assumables::install();
    predicates::classes::install();
    predicates::instances::install();
    predicates::links::install();
    predicates::objects::install();
    predicates::runs::install();
    predicates::tuned::install();
    predicates::queries::install();
    predicates::resources::install();
    predicates::rules::install();
    predicates::search::install();
    predicates::shared::install();
    predicates::sqlite::install();
    predicates::stored::install();
    predicates::terms::install();
    predicates::turns::install();
    predicates::variables::install();
    predicates::versions::install();
    predicates::worlds::install();
}
