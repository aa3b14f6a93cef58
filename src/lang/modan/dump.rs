//! Writes a program out as text, for `--debug`: as shogi moves, as mnemonics (`ISEQ`,
//! for "instruction sequence"), and as the optimiser's IR.

use std::io::{self, Write};

use super::program::{Item, Label, Program};
use super::syntax;
use crate::source::{Source, printable};

pub(super) fn dump(program: &Program, source: &Source, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "=== AST ===")?;
    write_moves(program, source, out)?;
    writeln!(out, "=== ISEQ ===")?;
    write_mnemonics(program, source, out)?;
    #[cfg(feature = "native")]
    {
        writeln!(out, "=== IR ===")?;
        let ir = super::passes::optimize(
            program,
            super::thresholds::Thresholds::tuned("").unwrap_or_default(),
        );
        for function in ir.compiled_functions() {
            write!(out, "{}", ir.display(function, program, None))?;
        }
    }
    Ok(())
}

fn write_moves(program: &Program, source: &Source, out: &mut dyn Write) -> io::Result<()> {
    for item in program.items() {
        let (site, text) = match item {
            Item::Label(label) => (label.site, numbered(label, program)),
            Item::Move(mv) => (mv.site, format!("  {}", syntax::spell(mv))),
        };
        let position = source.position(site).to_string();
        writeln!(out, "{position:>8}  {text}")?;
    }
    Ok(())
}

fn numbered(label: &Label, program: &Program) -> String {
    match program.label_name(label) {
        Some(name) => format!("*{} {name}", label.number),
        None => format!("*{}", label.number),
    }
}

/// Writes each move as a mnemonic, and each label by its name. If the source has a
/// statement in other words, as with `set r2 5`, that statement is quoted beside its
/// first move.
fn write_mnemonics(program: &Program, source: &Source, out: &mut dyn Write) -> io::Result<()> {
    let mut previous_site = None;
    for item in program.items() {
        match item {
            Item::Label(label) => match program.label_name(label) {
                Some(name) => writeln!(out, "{:<23} ; *{}", format!("{name}:"), label.number)?,
                None => writeln!(out, "{}:", label.number)?,
            },
            Item::Move(mv) => {
                let plain = mv.to_string();
                let is_first = previous_site.replace(mv.site) != Some(mv.site);
                let statement = program.listing.statement_of(mv).filter(|_| is_first);
                let text = statement.map(|statement| statement.text(source));
                match text.filter(|&text| text != plain) {
                    Some(text) => writeln!(out, "    {plain:<19} ; {}", printable(text))?,
                    None => writeln!(out, "    {plain}")?,
                }
            }
        }
    }
    Ok(())
}
