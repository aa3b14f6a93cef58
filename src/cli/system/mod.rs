//! All that differs between Unix and Windows. Each has a file with the same items,
//! and the rest of the command is written once, against those.
//!
//! | | Unix | Windows |
//! |---|---|---|
//! | a stream | a descriptor, which may be non-blocking | bytes, or on a console UTF-16 |
//! | a file | has an owner and mode bits | has neither, and may be a device such as `NUL` |
//! | an interrupt | SIGINT or SIGTERM | Ctrl+C or Ctrl+Break |
//! | another process in our place | `exec` | a child, which we wait for |

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod this;

use std::io;

pub(super) use this::*;

/// Standard input.
pub(super) trait Reader {
    /// Waits for some bytes, or returns 0 at the end.
    fn read_some(&self, buffer: &mut [u8]) -> io::Result<usize>;
}

/// Standard output or standard error.
pub(super) trait Writer {
    /// Writes all the bytes, and leaves none of them in a buffer.
    fn write_fully(&self, bytes: &[u8]) -> io::Result<()>;
}
