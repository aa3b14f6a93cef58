//! The stages that `--debug` shows: the tree, Kaguya's instruction sequence, and our optimised one.

use std::io::{self, Write};

use super::ir::{Instruction, Op};
use super::syntax::{Command, Run, commands, partners};

/// Deeper nesting is not indented further, or the listing would be quadratic in size.
const DEEPEST_INDENT: usize = 32;

pub(super) fn dump(runs: &[Run], optimized: &[Instruction], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "=== AST ===")?;
    let mut depth = 0;
    for run in runs {
        match run.command {
            Command::Close => depth -= 1,
            Command::Open => indented(out, depth, "while")?,
            command if run.count > 1 => indented(
                out,
                depth,
                format_args!("{} x{}", command.name(), run.count),
            )?,
            command => indented(out, depth, command.name())?,
        }
        depth += usize::from(run.command == Command::Open);
    }

    writeln!(out, "=== ISEQ ===")?;
    let commands = commands(runs);
    let partners = partners(
        commands
            .iter()
            .map(|&(command, _)| (command == Command::Open, command == Command::Close)),
    );
    for (index, (&(command, _), partner)) in (0..).zip(commands.iter().zip(partners)) {
        match command {
            Command::Open | Command::Close => {
                writeln!(out, "{} {}", command.name(), i64::from(partner) + 1 - index)?
            }
            _ => writeln!(out, "{}", command.name())?,
        }
    }

    writeln!(out, "leave\n=== OPTIMISED ===")?;
    for instruction in optimized {
        depth -= usize::from(instruction.op == Op::End);
        indented(out, depth, instruction)?;
        depth += usize::from(instruction.opens());
    }
    Ok(())
}

fn indented(out: &mut dyn Write, depth: usize, line: impl std::fmt::Display) -> io::Result<()> {
    writeln!(out, "{:1$}{line}", "", 2 * depth.min(DEEPEST_INDENT))
}
