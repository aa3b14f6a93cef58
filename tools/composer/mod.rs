//! Makes the composer's weights and its book of openings. `docs/composing.md` says how
//! to run each tool.
//!
//! The tools need the composer's private parts, so they are built as tests of the
//! library, which are ignored unless they are asked for. `book.rs` is a module of
//! `compose::program`, for the same reason.

pub(super) mod corpus;
mod fit;

/// Lets the tools reach the weights by their group and their name.
macro_rules! list_weights {
    ($($group:ident: $($name:ident)*,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Group { $($group,)* }

        impl Weights {
            pub fn of(&mut self, group: Group) -> Vec<(&'static str, &mut f32)> {
                match group {
                    $(Group::$group => vec![$((stringify!($name), &mut self.$name),)*],)*
                }
            }
        }
    };
}
pub(super) use list_weights;
