//! `completions` and `man`, both generated from the arguments' definition.

use anyhow::Result;
use clap::builder::Resettable;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Arguments;
use super::stdio;

pub(super) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    let mut command = Arguments::command().mut_subcommands(without_hidden_flags);
    clap_complete::generate(shell, &mut command, "shogimodan", &mut script);
    stdio::print(&script)
}

/// `clap_complete` offers even the flags that the help hides, and clap cannot remove a flag.
/// So this copies a subcommand without them.
fn without_hidden_flags(subcommand: Command) -> Command {
    let is_shown = |argument: &&Arg| !argument.is_hide_set();
    let about = subcommand.get_about().cloned().unwrap_or_default();
    let name: &'static str = subcommand.get_name().to_owned().leak();
    let mut copy = Command::new(name).about(about);
    for argument in subcommand.get_arguments().filter(is_shown) {
        // clap panics on a conflict with a flag that is not there.
        let conflicts = subcommand.get_arg_conflicts_with(argument);
        let conflicts = conflicts.into_iter().filter(is_shown).map(Arg::get_id);
        let argument = argument.clone().conflicts_with(Resettable::Reset);
        copy = copy.arg(argument.conflicts_with_all(conflicts));
    }
    copy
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completions_offer_only_the_flags_in_the_help() {
        let mut command = Arguments::command().mut_subcommands(without_hidden_flags);
        command.build();
        let offers = |name: &str, flag: &str| {
            let mut arguments = command.find_subcommand(name).unwrap().get_arguments();
            arguments.any(|argument| argument.get_long() == Some(flag))
        };
        for name in ["board", "compose", "convert", "fmt"] {
            assert!(offers(name, "strict"), "{name}");
            assert!(!offers(name, "cell-bits"), "{name}");
        }
        assert!(offers("run", "cell-bits"));
    }
}
