//! Warns when an output's extension suggests a different kind of file from the one that
//! was written. For example, `build -o a.exe` writes a Linux executable.

use std::path::Path;

use shogimodan::Code;

use super::files::printable_path;
use super::messages;

const EXECUTABLE: &str = "a Linux executable";

/// Kinds of file, each with the extensions that promise it. Others, such as
/// `.out`, `.bin` and `.txt`, promise nothing.
const KINDS: &[(&str, &[&str])] = &[
    ("LLVM assembly", &["ll"]),
    ("LLVM bitcode", &["bc"]),
    ("an object file", &["o", "obj"]),
    ("assembly", &["s", "asm"]),
    ("ModanShogi moves", &["modan"]),
    ("ModanShogi mnemonics", &["mdasm"]),
    ("Brainfuck", &["bf", "b", "brainfuck"]),
    ("twn mnemonics", &["twn"]),
    ("twn bytecode", &["twnd"]),
    ("Karakara", &["bsm"]),
    ("a KIF record", &["kif", "kifu"]),
    ("a KI2 record", &["ki2", "ki2u"]),
    ("a CSA record", &["csa"]),
    ("a USI record", &["usi", "sfen"]),
    ("a JKF record", &["jkf", "json"]),
    ("a board diagram", &["bod"]),
    ("a Windows program", &["exe", "bat", "msi"]),
    ("WebAssembly", &["wasm", "wat"]),
    ("a web page", &["html", "htm"]),
    ("JavaScript", &["js", "mjs"]),
    ("a shared library", &["so", "dll", "dylib"]),
    ("a static library", &["a", "lib"]),
    ("Java bytecode", &["class", "jar"]),
    ("C or C++", &["c", "h", "cc", "cpp"]),
    ("a script", &["sh", "py", "rb"]),
    ("Rust", &["rs"]),
    ("an archive", &["zip", "tar", "gz", "deb", "apk"]),
    ("a picture", &["png", "jpg", "jpeg", "gif"]),
    ("an SVG picture", &["svg"]),
    ("a PDF document", &["pdf"]),
];

/// `written` is the usual extension of what `output` now holds, without its dot.
/// For an executable it is empty.
pub(super) fn warn_if_misleading(output: &Path, written: &str) {
    let extension = output.extension().unwrap_or_default().to_string_lossy();
    let Some(promised) = kind_of(&extension) else {
        return;
    };
    let (actual, usual) = kind_of(written).map_or((EXECUTABLE, ""), |kind| (kind, written));
    if promised != actual {
        let file = printable_path(output);
        messages::warn(
            &Code::MisleadingExtension.with(&[&file, &actual, &extension, &promised, &usual]),
        );
    }
}

fn kind_of(extension: &str) -> Option<&'static str> {
    let extension = extension.to_ascii_lowercase();
    let mut kinds = KINDS.iter();
    let (kind, _) = kinds.find(|(_, known)| known.contains(&extension.as_str()))?;
    Some(kind)
}
