//! Makes the composer's weights and its book of openings. `docs/composing.md` says how
//! to run each tool.
//!
//! The tools need the composer's private parts, so they are built as tests of the
//! library, which are ignored unless they are asked for. `book.rs` is a module of
//! `compose::program`, for the same reason.

pub(super) mod corpus;
mod fit;
