//! Joins neighbouring stores into vector stores, in the functions that ask.
//!
//! That pays in a loop that fills memory. The other functions are spared,
//! because LLVM's pass also packs addresses into vectors, and unpacking them
//! can add half to the time of a recursive program.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::module::Module;

use super::optimize::run_passes;
use super::{Function, Target};
use crate::error::Error;

/// The attribute by which a function asks.
pub(super) const WANTS_VECTORS: &str = "wants-vectors";

pub(super) fn vectorize(module: &Module, target: &Target) -> Result<(), Error> {
    let (wanting, others): (Vec<_>, Vec<_>) = module.get_functions().partition(wants_vectors);
    if wanting.is_empty() {
        return Ok(());
    }
    // A pass runs on a whole module, but this one skips a function so marked.
    let no_vectors = Attribute::get_named_enum_kind_id("noimplicitfloat");
    let mark = module.get_context().create_enum_attribute(no_vectors, 0);
    for function in &others {
        function.add_attribute(AttributeLoc::Function, mark);
    }
    run_passes(module, target, "function(slp-vectorizer)")?;
    for function in &others {
        function.remove_enum_attribute(AttributeLoc::Function, no_vectors);
    }
    Ok(())
}

fn wants_vectors(function: &Function) -> bool {
    let attribute = function.get_string_attribute(AttributeLoc::Function, WANTS_VECTORS);
    attribute.is_some()
}
