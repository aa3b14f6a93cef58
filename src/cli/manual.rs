//! `completions` and `man`, both generated from the arguments' definition.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Arguments;
use super::stdio;

pub(super) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "shogimodan", &mut script);
    stdio::print(&script)
}

/// One page, with a section for each subcommand's options.
pub(super) fn man_page() -> Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (main, mut page) = (Man::new(command.clone()), Vec::new());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&main, &mut page)?;
    }
    for subcommand in command.get_subcommands() {
        let mut options = Vec::new();
        Man::new(subcommand.clone()).render_options_section(&mut options)?;
        let (name, about) = (
            subcommand.get_name(),
            subcommand.get_about().unwrap_or_default(),
        );
        let options = String::from_utf8_lossy(&options).replace(".SH", ".SS");
        page.extend(format!(".SH \"shogimodan {name}\"\n{about}\n{options}").bytes());
    }
    main.render_extra_section(&mut page)?;
    stdio::print(&page)
}
