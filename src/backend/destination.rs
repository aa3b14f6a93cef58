//! Which machine a build is for: this one (the *host*), or Linux on the other of x86-64 and
//! AArch64 (the *foreign* machine).
//!
//! `build.rs` compiles the runtime for both. So the foreign machine needs extra tools only for
//! linking.

use crate::error::Error;
use crate::platform::Platform;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Host,
    Foreign,
}

const IS_ON_AARCH64: bool = cfg!(target_arch = "aarch64");

impl Destination {
    pub fn of(target: Option<Platform>) -> Result<Self, Error> {
        match target {
            None => Ok(Self::Host),
            Some(_) if !cfg!(target_os = "linux") => Err(Error::Unsupported(
                "a target can be named only on Linux".into(),
            )),
            Some(platform) if platform == Self::Host.platform() => Ok(Self::Host),
            Some(_) => Ok(Self::Foreign),
        }
    }

    pub fn is_aarch64(self) -> bool {
        match self {
            Self::Host => IS_ON_AARCH64,
            Self::Foreign => !IS_ON_AARCH64,
        }
    }

    /// The Linux platform of its architecture.
    pub fn platform(self) -> Platform {
        match self.is_aarch64() {
            true => Platform::AArch64Linux,
            false => Platform::X86_64Linux,
        }
    }

    /// What its architecture is called in the names of Debian's packages.
    pub fn debian_name(self) -> &'static str {
        if self.is_aarch64() { "arm64" } else { "amd64" }
    }
}
