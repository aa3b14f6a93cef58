//! The `shogimodan` command: the only place that prints or exits. It uses nothing but
//! the library's public interface, and each subcommand has a file, except that `completions`
//! and `man` share `manual.rs`.

mod aot;
mod arguments;
mod asm;
mod board;
mod build;
mod check;
mod compose;
mod convert;
mod disasm;
mod doctor;
mod extensions;
mod files;
mod fmt;
mod lsp;
mod manual;
mod messages;
mod out_of_memory;
mod progress;
mod reading;
mod resumption;
mod run;
mod save;
mod stdio;
mod system;
mod time_limit;
mod timings;
mod values;
mod watchdog;

use std::io::IsTerminal;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::watchdog::Deferral;

/// The process's exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Status(u8);

impl Status {
    const SUCCESS: Self = Self(0);
    const FAILURE: Self = Self(1);
    const WRONG_USAGE: Self = Self(2);

    /// The status of two steps together: that of the earlier step if it failed, else `next`.
    fn and(self, next: Self) -> Self {
        if self == Self::SUCCESS { next } else { self }
    }
}

/// Runs the command that the process was started with, and exits.
pub fn main() -> ! {
    out_of_memory::catch_refusals_to_new_threads();
    let mut words = resumption::arguments_of_user();
    arguments::put_subcommand_first(&mut words);
    let parsed = Arguments::try_parse_from(&words);
    messages::choose_format(match &parsed {
        Ok(arguments) => arguments.message_format,
        Err(_) => arguments::message_format_in(&words),
    });
    let status = match parsed {
        // With no arguments the source is standard input. On a terminal that would look like a
        // hang, so show the help.
        Ok(_) if std::env::args_os().len() == 1 && std::io::stdin().is_terminal() => {
            let help = Arguments::command().render_help().to_string();
            messages::conclude(stdio::print(help.as_bytes()))
        }
        Ok(arguments) => {
            watchdog::watch_interrupts();
            dispatch(arguments.command.unwrap_or(Command::Run(arguments.run)))
        }
        Err(usage) => messages::report_usage(&usage),
    };
    // If another thread has begun to end the process, this blocks and lets that thread finish.
    let _deferral = Deferral::for_output();
    watchdog::exit(status)
}

/// Reports arguments that do not go together, where clap's own rules cannot tell.
fn report_misuse(complaint: &str) -> Status {
    let error = Arguments::command().error(ErrorKind::ArgumentConflict, complaint);
    messages::report_usage(&error)
}

fn dispatch(command: Command) -> Status {
    match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Build(arguments) => build::build(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Convert(arguments) => messages::conclude(convert::convert(&arguments)),
        Command::Compose(arguments) => messages::conclude(compose::compose(&arguments)),
        Command::Board(arguments) => messages::conclude(board::board(&arguments)),
        Command::Asm(arguments) => messages::conclude(asm::asm(&arguments)),
        Command::Disasm(arguments) => messages::conclude(disasm::disasm(&arguments)),
        Command::Fmt(arguments) => fmt::fmt(&arguments),
        Command::Lsp(arguments) => messages::conclude(lsp::lsp(&arguments)),
        Command::Doctor => doctor::doctor(),
        Command::Completions { shell } => messages::conclude(manual::completions(shell)),
        Command::Man => messages::conclude(manual::man_page()),
    }
}
