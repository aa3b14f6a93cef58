//! The `shogimodan` command: the only place that prints or exits. Each subcommand has a file.

mod aot;
mod arguments;
mod asm;
mod build;
mod check;
mod disasm;
mod doctor;
mod files;
mod fmt;
mod manual;
mod messages;
mod progress;
mod run;
mod stdio;
mod timings;

use std::io::IsTerminal;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use crate::machine::interrupt;

/// The process's exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Status(u8);

impl Status {
    const SUCCESS: Self = Self(0);
    const FAILURE: Self = Self(1);
    const WRONG_USAGE: Self = Self(2);

    /// The first that is not success.
    fn and(self, next: Self) -> Self {
        if self == Self::SUCCESS { next } else { self }
    }
}

/// Runs the command that the process was started with, and exits.
pub fn main() -> ! {
    let status = match Arguments::try_parse() {
        Ok(_) if std::env::args_os().len() == 1 && std::io::stdin().is_terminal() => {
            messages::conclude(stdio::print(
                Arguments::command().render_help().to_string().as_bytes(),
            ))
        }
        Ok(arguments) => {
            interrupt::watch();
            dispatch(arguments.command.unwrap_or(Command::Run(arguments.run)))
        }
        Err(usage) => messages::report_usage(&usage),
    };
    interrupt::obey();
    // Nothing is left in a buffer, and `auto` may still be compiling: skip the destructors of LLVM's globals.
    signal_hook::low_level::exit(status.0.into())
}

fn dispatch(command: Command) -> Status {
    match command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Build(arguments) => build::build(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Asm(arguments) => messages::conclude(asm::asm(&arguments)),
        Command::Disasm(arguments) => messages::conclude(disasm::disasm(&arguments)),
        Command::Fmt(arguments) => fmt::fmt(&arguments),
        Command::Doctor => doctor::doctor(),
        Command::Completions { shell } => messages::conclude(manual::completions(shell)),
        Command::Man => messages::conclude(manual::man_page()),
    }
}
