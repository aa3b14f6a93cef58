//! The tools that make the composer's weights and its book of openings. `docs/composing.md`
//! says how to run each.
//!
//! They need the composer's private items, so they are built as tests of the library, which
//! are ignored unless they are asked for. For the same reason `book.rs` is declared as a
//! module of `compose::program`, and not here.

pub(super) mod corpus;
mod fit;
