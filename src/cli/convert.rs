//! `convert`: a game in one format to another, or to an animated picture.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use shogimodan::games::{self, Format, Target};
use shogimodan::{Diagnostic, LoadOptions};

use super::files::{self, Mode};
use super::reading::Reading;
use super::{extensions, messages};

#[derive(Args)]
pub(super) struct Convert {
    /// ModanShogi or a game record, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

/// Where a game goes, and in which format.
#[derive(Args)]
pub(super) struct Destination {
    /// Where to write, or `-` for standard output. A .kif or .ki2 file is in Shift_JIS
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    pub output: PathBuf,
    /// The format to write; svg is an animated picture [default: from OUT's extension, else modan]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Form>,
}

/// What a game can be written as.
#[derive(Clone, Copy)]
enum Form {
    Text(Format),
    Picture,
}

/// What `--to` calls a picture, and also a picture's extension.
const SVG: &str = "svg";

fn format_parser() -> impl TypedValueParser<Value = Form> {
    let names = PossibleValuesParser::new(Format::all().map(Format::name).chain([SVG]));
    names.map(|name| Format::named(&name).map_or(Form::Picture, Form::Text))
}

pub(super) fn names_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case(SVG)
}

impl Destination {
    /// The format and its encoding, or `None` for a picture.
    pub fn target(&self) -> Option<Target> {
        let format = match self.to {
            Some(Form::Text(format)) => Some(format),
            None if !names_picture(&self.output) => None,
            _ => return None,
        };
        Some(Target::for_file(&self.output, format))
    }

    /// Converts a source, passes the warnings to `show`, and writes the result.
    pub fn write(
        &self,
        name: &Path,
        source: &[u8],
        options: &LoadOptions,
        show: fn(&[Diagnostic]),
    ) -> Result<()> {
        let (converted, written) = match self.target() {
            Some(target) => (
                games::convert(name, source, options, target)?,
                target.format().name(),
            ),
            None => (games::animate(name, source, options)?, SVG),
        };
        show(&converted.warnings);
        files::write(&self.output, &converted.bytes, Mode::Data)?;
        extensions::warn_if_misleading(&self.output, written);
        Ok(())
    }
}

pub(super) fn convert(arguments: &Convert) -> Result<()> {
    let Convert {
        file,
        destination,
        reading,
    } = arguments;
    let source = files::read(file)?;
    files::refuse_to_overwrite(file, &destination.output)?;
    destination.write(
        files::name_of(file),
        &source,
        &reading.options(),
        messages::show,
    )
}
