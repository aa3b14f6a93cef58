//! Errors and warnings as data. A [`Reason`] is a [`Code`] and the values that go with
//! it.
//!
//! Other modules say only *what* went wrong, as in `reason!(UnsetMemory, cell, address)`.
//! `codes.rs` has the English, and `format.rs` lays it out as a line. So a user of the library
//! can word a reason in another language, and never has to parse an English sentence.

mod codes;
mod format;
#[cfg(feature = "native")]
pub(crate) mod native;

use std::fmt;

pub use codes::{Code, Topic};
pub(crate) use format::Line;
pub use format::MessageFormat;

/// Makes a [`Reason`]. Giving the wrong number of values for the code is a compile error.
macro_rules! reason {
    ($code:ident $(, $value:expr)* $(,)?) => {{
        const _: () = assert!(
            $crate::Code::$code.value_names().len() == <[&str]>::len(&[$(stringify!($value)),*]),
            "this code takes another number of values",
        );
        $crate::Code::$code.with(&[$(&$value),*])
    }};
}
pub(crate) use reason;

/// Why something is an error or a warning. It displays as `MESSAGE; HELP`.
///
/// ```
/// use shogimodan::{Code, LoadOptions, Program};
///
/// let error = Program::load("a.bf", b"+[", &LoadOptions::default()).unwrap_err();
/// let reason = error.reason();
/// assert_eq!(reason.code(), Code::UnmatchedBracket);
/// assert_eq!(reason.value("bracket"), Some("["));
/// assert_eq!(reason.message(), "unmatched `[`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    code: Code,
    /// One value for each of [`Code::value_names`], in that order.
    values: Vec<String>,
}

impl Code {
    /// Every code.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    /// Finds a code by its [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|code| code.name() == name)
    }

    /// A reason with these values, in the order of [`Self::value_names`]. If too few are
    /// given, the remaining values are empty.
    pub fn with(self, values: &[&dyn fmt::Display]) -> Reason {
        let mut values: Vec<String> = values.iter().map(ToString::to_string).collect();
        values.resize(self.value_names().len(), String::new());
        Reason { code: self, values }
    }
}

/// A code displays as its name.
impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Reason {
    /// What kind of thing is wrong.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The name and the text of each value. A value is most often a number, a name, or a
    /// piece of the source that is short and safe to print. A value that does not apply is empty.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let names = self.code.value_names().iter().copied();
        names.zip(self.values.iter().map(String::as_str))
    }

    /// The value with this name, if the code has one.
    pub fn value(&self, name: &str) -> Option<&str> {
        let (_, value) = self.values().find(|&(own, _)| own == name)?;
        Some(value)
    }

    /// What is wrong, in English.
    pub fn message(&self) -> String {
        self.code.english(&self.values).message
    }

    /// What to do about it, in English. This is empty if there is no advice beyond the
    /// message.
    pub fn help(&self) -> String {
        self.code.english(&self.values).help
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let english = self.code.english(&self.values);
        formatter.write_str(&english.message)?;
        // Show only the first line of the help. Any later lines are a diagram of the
        // board.
        match english.help.lines().next() {
            Some(help) => write!(formatter, "; {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Reason {}
