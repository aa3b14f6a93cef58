//! What one line of a text shows about the format that the text is in.

/// How a line looks to one format. It serves to detect a file's format, and to colour the
/// lines of a damaged record in an editor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// The line has a move, written in a way that only this format has. In USI, a position counts
    /// too.
    Move,
    /// The line has a position or a heading, written in a way that only this format has.
    Setup,
    /// The line is something like a comment or a player's name. The format allows it, and
    /// would not play a move that is quoted in it.
    Annotation,
    /// The line shows nothing about this format.
    None,
}
