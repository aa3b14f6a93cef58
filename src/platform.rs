//! The kinds of machine that programs can be built for.

use std::fmt;

/// An architecture and operating system to build for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Platform {
    /// `x86_64-linux-gnu`
    X86_64Linux,
    /// `aarch64-linux-gnu`
    AArch64Linux,
}

impl Platform {
    /// Every platform.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::X86_64Linux, Self::AArch64Linux].into_iter()
    }

    /// Finds a platform by its triple, as Debian, Rust or LLVM spells it.
    ///
    /// ```
    /// use shogimodan::Platform;
    ///
    /// let platform = Platform::named("aarch64-unknown-linux-gnu").unwrap();
    /// assert_eq!(platform.triple(), "aarch64-linux-gnu");
    /// ```
    pub fn named(triple: &str) -> Option<Self> {
        let without_vendor = triple.replacen("-unknown-linux", "-linux", 1);
        let without_vendor = without_vendor.replacen("-pc-linux", "-linux", 1);
        Self::all().find(|platform| platform.triple() == without_vendor)
    }

    /// Its triple as Debian spells it, which is also how it displays.
    pub fn triple(self) -> &'static str {
        match self {
            Self::X86_64Linux => "x86_64-linux-gnu",
            Self::AArch64Linux => "aarch64-linux-gnu",
        }
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.triple())
    }
}
