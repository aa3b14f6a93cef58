//! Turns a game in one format into another.

use std::path::Path;

use super::programs::{self, Charset};
use super::shogi;
use crate::error::Error;
use crate::lang::{Converted, Input, Language, LoadOptions};

/// A way to write a game down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ModanShogi, in the official notation and spelled exactly.
    #[default]
    Modan,
    /// Numbered moves with their origins: `3 ２二角成(88)`.
    Kif,
    /// Moves as in a newspaper: `▲５八金右`.
    Ki2,
    /// The Computer Shogi Association's: `+8822UM`.
    Csa,
    /// One line for a program that plays shogi: `position startpos moves 7g7f`.
    Usi,
    /// JSON, for viewers on the web.
    Jkf,
}

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        [
            Self::Modan,
            Self::Kif,
            Self::Ki2,
            Self::Csa,
            Self::Usi,
            Self::Jkf,
        ]
        .into_iter()
    }

    /// Finds a format by its [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name() == name)
    }

    /// The format that a text is unmistakably in: KIF, CSA, USI or JKF. Moves such
    /// as `▲７六歩` alone give `None`, since they are as much ModanShogi as KI2.
    pub fn detect(text: &str) -> Option<Self> {
        Self::named(programs::format_of(text)?.name())
    }

    /// `modan`, `kif`, `ki2`, `csa`, `usi` or `jkf`. It is also the usual extension.
    pub fn name(self) -> &'static str {
        self.of_record().map_or("modan", shogi::Format::name)
    }

    /// The same format as `shogi/` names it, or `None` for ModanShogi, which is not a record's.
    pub(super) fn of_record(self) -> Option<shogi::Format> {
        match self {
            Self::Modan => None,
            Self::Kif => Some(shogi::Format::Kif),
            Self::Ki2 => Some(shogi::Format::Ki2),
            Self::Csa => Some(shogi::Format::Csa),
            Self::Usi => Some(shogi::Format::Usi),
            Self::Jkf => Some(shogi::Format::Jkf),
        }
    }
}

/// A format and an encoding. A [`Format`] alone is a target in UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    format: Format,
    charset: Charset,
}

impl From<Format> for Target {
    fn from(format: Format) -> Self {
        let charset = Charset::Utf8;
        Self { format, charset }
    }
}

impl Target {
    /// What shogi software expects of a file with this name. If `format` is `None`, the
    /// extension chooses it: `.json` is JKF, and an unknown extension is ModanShogi. A `.kif`
    /// or `.ki2` file is in Shift_JIS, and any other in UTF-8.
    pub fn for_file(name: impl AsRef<Path>, format: Option<Format>) -> Self {
        let extension = name
            .as_ref()
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        // `Language::detect` does not take a `.json` file for a game, since most are not. But
        // here we know that a game is being written.
        let by_extension = match extension == "json" {
            true => Some(Format::Jkf),
            false => Format::named(Language::detect(&name, &[]).name()),
        };
        let format = format.or(by_extension).unwrap_or_default();
        let is_shift_jis = (extension == "kif" || extension == "ki2")
            && matches!(format, Format::Kif | Format::Ki2);
        let charset = if is_shift_jis {
            Charset::ShiftJis
        } else {
            Charset::Utf8
        };
        Self { format, charset }
    }

    /// The format that is written.
    pub fn format(self) -> Format {
        self.format
    }
}

/// Writes ModanShogi or a record in another format, with its labels, its
/// players' names and its result. If that changes the program, a warning says so.
///
/// ```
/// use shogimodan::games::{Format, convert};
///
/// let source = "▲５八金右".as_bytes();
/// let converted = convert("a.modan", source, &Default::default(), Format::Usi)?;
/// assert_eq!(converted.bytes, b"position startpos moves 4i5h\n");
/// # Ok::<(), shogimodan::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rejected`] if the source is damaged, has no game in it, or cannot be
/// followed on a board. ModanShogi needs no board to become ModanShogi.
/// [`Error::Unsupported`] for another language.
pub fn convert(
    name: impl AsRef<Path>,
    source: &[u8],
    options: &LoadOptions,
    target: impl Into<Target>,
) -> Result<Converted, Error> {
    let input = Input::new(name.as_ref(), source, options)?;
    let Target { format, charset } = target.into();
    let mut converted = programs::convert(&input, format.of_record(), charset)?;
    converted.warnings.splice(..0, input.warning());
    Ok(converted)
}
