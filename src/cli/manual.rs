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
    let main = Man::new(command.clone());
    let mut page = Vec::new();
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        let about = subcommand.get_about().unwrap_or_default();
        let mut options = Vec::new();
        Man::new(subcommand.clone()).render_options_section(&mut options)?;
        // The heading of the options becomes a subheading.
        let options = String::from_utf8_lossy(&options).replace(".SH", ".SS");
        page.extend(format!(".SH \"shogimodan {name}\"\n{about}\n{options}").bytes());
    }
    main.render_extra_section(&mut page)?;
    stdio::print(&page)
}
