//! The stages that `--debug` shows: the tree, the instruction sequence as the
//! implementation Kaguya has it, and the optimised IR.

use std::fmt::Display;
use std::io::{self, Write};

use super::ir::{Instruction, Op};
use super::syntax::{Command, Token, partners, single_commands};

/// Deeper nesting is not indented further, or the listing's size would be quadratic in
/// the program's.
const DEEPEST_INDENT: usize = 32;

pub(super) fn dump(
    tokens: &[Token],
    optimized: &[Instruction],
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "=== AST ===")?;
    write_tree(tokens, out)?;
    writeln!(out, "=== ISEQ ===")?;
    write_kaguya_sequence(tokens, out)?;
    writeln!(out, "=== OPTIMISED ===")?;
    write_instructions(optimized, out)
}

fn write_tree(tokens: &[Token], out: &mut dyn Write) -> io::Result<()> {
    let mut depth = 0;
    for &Token { command, count, .. } in tokens {
        let name = command.name();
        match command {
            Command::Open => {
                write_line(out, depth, "while")?;
                depth += 1;
            }
            Command::Close => depth -= 1,
            _ if count > 1 => write_line(out, depth, format_args!("{name} x{count}"))?,
            _ => write_line(out, depth, name)?,
        }
    }
    Ok(())
}

fn write_kaguya_sequence(tokens: &[Token], out: &mut dyn Write) -> io::Result<()> {
    let commands = single_commands(tokens);
    let partners = partners(commands.iter().map(|(command, _)| command.bracket()));
    for (index, (command, _)) in commands.iter().enumerate() {
        if command.bracket().is_some() {
            // A branch is relative, and lands just after the other bracket.
            let distance = i64::from(partners[index]) + 1 - index as i64;
            writeln!(out, "{} {distance}", command.name())?;
        } else {
            writeln!(out, "{}", command.name())?;
        }
    }
    writeln!(out, "leave")
}

fn write_instructions(instructions: &[Instruction], out: &mut dyn Write) -> io::Result<()> {
    let mut depth = 0;
    for instruction in instructions {
        if instruction.op == Op::End {
            depth -= 1;
        }
        write_line(out, depth, instruction)?;
        if instruction.opens() {
            depth += 1;
        }
    }
    Ok(())
}

fn write_line(out: &mut dyn Write, depth: usize, line: impl Display) -> io::Result<()> {
    let indent = 2 * depth.min(DEEPEST_INDENT);
    writeln!(out, "{:indent$}{line}", "")
}
