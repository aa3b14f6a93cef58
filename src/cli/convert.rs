//! `convert`: a game in one format to another.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use shogimodan::LoadOptions;
use shogimodan::games::{self, Format, Target};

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
    /// The format to write [default: from OUT's extension, else modan]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Format>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::all().map(Format::name));
    names.map(|name| Format::named(&name).unwrap_or_default())
}

impl Destination {
    pub fn target(&self) -> Target {
        Target::for_file(&self.output, self.to)
    }

    /// Converts a source, shows the warnings, and writes the result.
    pub fn write(&self, name: &Path, source: &[u8], options: &LoadOptions) -> Result<()> {
        let target = self.target();
        let converted = games::convert(name, source, options, target)?;
        messages::show(&converted.warnings);
        files::write(&self.output, &converted.bytes, Mode::Data)?;
        extensions::warn_if_misleading(&self.output, target.format().name());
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
    destination.write(files::name_of(file), &source, &reading.options())
}
