//! A library other than C's own, such as GMP, that the runtime calls for some language.
//!
//! An executable gets the library's *archive*, its static form, and so stands alone. The JIT
//! and `lli`, LLVM's tool for running IR, load the shared library when they first need it.

use std::env;
use std::ffi::CStr;
use std::path::PathBuf;

use inkwell::llvm_sys::support::LLVMLoadLibraryPermanently;

use super::toolchain::named_by;
use super::{Destination, Embedded};
use crate::error::Error;

/// Where this machine's own archives may be, if not in Debian's folder for them.
const OTHER_FOLDERS: [&str; 3] = ["/usr/lib64", "/usr/lib", "/opt/homebrew/lib"];

pub(crate) struct Library {
    /// What people call it.
    pub name: &'static str,
    /// Which programs need it, to follow the words "an executable that".
    pub needed_by: &'static str,
    /// The file name of the static library.
    pub archive: &'static str,
    /// The environment variable that may give the archive's path. The same name with `_CROSS`
    /// after it is the variable for the other architecture.
    pub archive_variable: &'static str,
    /// The Debian package that has the archive.
    pub archive_package: &'static str,
    /// An object file that makes the runtime call the archive, and not load the shared library.
    pub archive_binding: Embedded,
    /// The file name of the shared library.
    pub shared: &'static CStr,
    /// The Debian package that has the shared library.
    pub shared_package: &'static str,
}

impl Library {
    pub fn find_archive(&self, destination: Destination) -> Result<PathBuf, Error> {
        let mut variable = self.archive_variable.to_owned();
        let mut package = self.archive_package.to_owned();
        if destination == Destination::Foreign {
            variable += "_CROSS";
            let architecture = destination.debian_name();
            // The message below supplies the first backtick and the last.
            package += &format!(":{architecture}` after `dpkg --add-architecture {architecture}");
        }
        let missing = |description: &str| {
            Error::Toolchain(format!(
                "{description} was not found, and an executable that {} needs it. \
                 Install {} (on Debian, `apt-get install {package}`) or point {variable} at {}",
                self.needed_by, self.name, self.archive
            ))
        };
        if let Some(named) = env::var_os(&variable).map(PathBuf::from) {
            return named
                .canonicalize()
                .map_err(|_| missing(&named_by(&variable, &named)));
        }
        folders_for(destination)
            .iter()
            .find_map(|folder| folder.join(self.archive).canonicalize().ok())
            .ok_or_else(|| missing(self.archive))
    }

    /// Loads the shared library into this process, and returns its file's name.
    pub fn load_shared(&self) -> Result<String, Error> {
        let file = self.shared.to_string_lossy();
        // SAFETY: the name ends in a NUL, and the runtime would load the same library.
        #[allow(unsafe_code)]
        let is_loaded = unsafe { LLVMLoadLibraryPermanently(self.shared.as_ptr()) == 0 };
        if is_loaded {
            return Ok(file.into());
        }
        Err(Error::Toolchain(format!(
            "{file} was not found. Install {} (on Debian, `apt-get install {}`)",
            self.name, self.shared_package
        )))
    }
}

/// Where to look for archives, in order.
fn folders_for(destination: Destination) -> Vec<PathBuf> {
    let triple = destination.platform().triple();
    let debian = PathBuf::from(format!("/usr/lib/{triple}"));
    if destination == Destination::Foreign {
        return vec![debian, format!("/usr/{triple}/lib").into()];
    }
    let search_path = env::var_os("LIBRARY_PATH");
    let mut folders: Vec<PathBuf> = search_path.iter().flat_map(env::split_paths).collect();
    folders.extend(["/usr/local/lib".into(), debian]);
    folders.extend(OTHER_FOLDERS.map(PathBuf::from));
    folders
}
