//! Writes the IR as text, for `--debug` and for the tests of the passes.
//!
//! Blocks, values and checkpoints are numbered afresh in each function, so its text
//! does not depend on the rest of the program.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::range::Range;
use super::{
    Block, BlockId, Check, Edge, FunctionId, Instruction, Ir, Opcode, SnapshotId, Transfer, Type,
    Value,
};
use crate::lang::modan::program::Program;
use crate::source::{Source, printable};

impl Check {
    /// What went wrong when it fails.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::Rounding => "rounding",
            Self::NegativeZero => "negative zero",
            Self::Remainder => "fraction",
            Self::Operand => "operand out of range",
            Self::ZeroDivisor => "zero divisor",
            Self::Character => "no character",
            Self::StackFull => "stack full",
            Self::Popped => "unexpected pop",
            Self::Label => "unexpected label",
            Self::Fence => "unexpected return",
            Self::One => "R1 is not 1",
            Self::Depth => "deep recursion",
            Self::Bystander(_) => "end of loop",
            Self::TurnsSpent => "back to fast code",
            Self::Forced => "forced",
        }
    }
}

impl Ir {
    /// The text of a function. With a `source`, a comment above each run of instructions quotes
    /// the statement that they come from.
    pub fn display<'a>(
        &'a self,
        function: FunctionId,
        program: &'a Program,
        source: Option<&'a Source>,
    ) -> impl fmt::Display {
        let blocks = &self.functions[function].blocks;
        let definitions = self.blocks_of(function).flat_map(Block::definitions);
        let variables = definitions.filter(|&value| !self.is_constant(value));
        let checkpoints = self.instructions_of(function).filter_map(|instruction| {
            let Opcode::Checkpoint(snapshot) = instruction.opcode else {
                return None;
            };
            Some(snapshot)
        });
        let printer = Printer {
            ir: self,
            program,
            source,
            blocks: blocks.iter().copied().zip(0..).collect(),
            values: variables.zip(0..).collect(),
            checkpoints: checkpoints.zip(0..).collect(),
        };
        fmt::from_fn(move |out| {
            writeln!(out, "function {}", self.functions[function].name)?;
            blocks.iter().try_for_each(|&id| printer.block(id, out))
        })
    }
}

struct Printer<'a> {
    ir: &'a Ir,
    program: &'a Program,
    source: Option<&'a Source>,
    blocks: FxHashMap<BlockId, usize>,
    values: FxHashMap<Value, usize>,
    checkpoints: FxHashMap<SnapshotId, usize>,
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn in_brackets(list: String) -> String {
    if list.is_empty() {
        list
    } else {
        format!("({list})")
    }
}

impl Printer<'_> {
    fn block(&self, id: BlockId, out: &mut fmt::Formatter) -> fmt::Result {
        let block = &self.ir.blocks[id];
        let parameters = in_brackets(self.definitions(&block.parameters));
        write!(out, "  b{}{parameters}:", self.blocks[&id])?;
        if let Some(entry) = &block.entry {
            write!(out, " entry {}", self.snapshot(entry.snapshot))?;
            if !entry.bystanders.is_empty() {
                write!(out, " with bystanders {}", self.values(&entry.bystanders))?;
            }
        }
        writeln!(out)?;
        let mut latest = None;
        for instruction in &block.instructions {
            self.quote_source(instruction.at, &mut latest, out)?;
            writeln!(out, "    {}", self.instruction(instruction)?)?;
        }
        self.quote_source(block.terminator.at, &mut latest, out)?;
        writeln!(out, "    {}", self.terminator(block))
    }

    /// Writes where a move is and what stands there, unless that was the `latest` quote.
    fn quote_source(
        &self,
        at: usize,
        latest: &mut Option<String>,
        out: &mut fmt::Formatter,
    ) -> fmt::Result {
        let (Some(source), Some(mv)) = (self.source, self.program.moves.get(at)) else {
            return Ok(());
        };
        let text = match self.program.listing.statement_of(mv) {
            Some(statement) => printable(statement.text(source)).to_string(),
            None => mv.to_string(),
        };
        let quote = format!("    ; {}  {text}", source.position(mv.site));
        if latest.as_ref() != Some(&quote) {
            writeln!(out, "{quote}")?;
        }
        *latest = Some(quote);
        Ok(())
    }

    fn instruction(&self, instruction: &Instruction) -> Result<String, fmt::Error> {
        let mut text = self.definitions(&instruction.results);
        if !text.is_empty() {
            text += " = ";
        }
        let operands = self.values(&instruction.operands);
        match &instruction.opcode {
            Opcode::Arithmetic(operator) | Opcode::Boxed { operator, .. } => {
                write!(text, "{} {operands}", operator.mnemonic())?;
            }
            Opcode::Print(operation) => write!(text, "{} {operands}", operation.mnemonic())?,
            Opcode::ProductModulo => write!(text, "product_mod {operands}")?,
            Opcode::Load(cell) => write!(text, "load.{cell} {operands}")?,
            Opcode::Store(cell) => write!(text, "store.{cell} {operands}")?,
            Opcode::Quotient(_) => write!(text, "quotient {operands}")?,
            Opcode::Floor => write!(text, "floor {operands}")?,
            Opcode::Narrow(relation) => {
                let symbol = format!(" {} ", relation.symbol());
                write!(text, "narrow {}", operands.replace(", ", &symbol))?;
            }
            Opcode::Convert => write!(text, "convert {operands}")?,
            Opcode::Push => write!(text, "push {operands}")?,
            Opcode::Pop => text += "pop",
            Opcode::Text(string) => write!(text, "print {string:?}")?,
            &Opcode::Call {
                callee,
                frame,
                remembers,
                ..
            } => {
                let name = &self.ir.functions[callee].name;
                let arguments =
                    self.arguments(&instruction.operands, self.ir.functions[callee].start);
                let verb = if remembers { "call once" } else { "call" };
                write!(text, "{verb} {name}({arguments}) {}", self.items(frame))?;
            }
            Opcode::Checkpoint(snapshot) => {
                let number = self.checkpoints[snapshot];
                write!(text, "c{number}: checkpoint {}", self.snapshot(*snapshot))?;
            }
            Opcode::Guard => text += "guard",
            Opcode::Retain => write!(text, "retain {operands}")?,
            Opcode::Release => write!(text, "release {operands}")?,
        }
        if !instruction.checks.is_empty() {
            let reasons = list(instruction.checks.iter().map(|check| check.reason().into()));
            write!(text, "  [{reasons}")?;
            if let Some(checkpoint) = instruction.checkpoint {
                write!(text, " -> c{}", self.checkpoints[&checkpoint])?;
            }
            text += "]";
        }
        Ok(text)
    }

    fn terminator(&self, block: &Block) -> String {
        let terminator = &block.terminator;
        let operand = |index: usize| self.value(terminator.operands[index]);
        let mut edges = terminator.edges.iter().map(|edge| self.edge(edge));
        match &terminator.kind {
            Transfer::Goto => format!("goto {}", list(edges)),
            Transfer::Branch(relation) => {
                let symbol = relation.symbol();
                format!(
                    "branch {} {symbol} {}, {}",
                    operand(0),
                    operand(1),
                    list(edges)
                )
            }
            Transfer::Switch(labels) => {
                let arms = labels.iter().zip(&mut edges);
                let arms: String = arms
                    .map(|(label, edge)| format!(", {label}: {edge}"))
                    .collect();
                format!("switch {}{arms}, else {}", operand(0), list(edges))
            }
            Transfer::Return(snapshot) => format!("return {}", self.items(*snapshot)),
            Transfer::Leave(snapshot) => format!("leave {}", self.snapshot(*snapshot)),
            Transfer::Unreachable => "unreachable".into(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        let arguments = in_brackets(self.arguments(&edge.arguments, Some(edge.target)));
        format!("b{}{arguments}", self.blocks[&edge.target])
    }

    /// Leaves out the arguments for parameters that are constants.
    fn arguments(&self, arguments: &[Value], target: Option<BlockId>) -> String {
        let parameters = target.map_or(&[][..], |block| &self.ir.blocks[block].parameters);
        let pairs = arguments.iter().zip(parameters);
        let passed = pairs.filter(|&(_, &parameter)| !self.ir.is_constant(parameter));
        list(passed.map(|(&argument, _)| self.value(argument)))
    }

    fn snapshot(&self, id: SnapshotId) -> String {
        let next = self.ir.snapshots[id].next;
        let place = match self.ir.small_constant(next).map(usize::try_from) {
            Some(Ok(at)) => self.program.name_of(at),
            _ => "a jump".into(),
        };
        format!("at {place} {}", self.items(id))
    }

    /// A value that only the caller has is shown by its origin, as in `@s0`.
    fn items(&self, id: SnapshotId) -> String {
        let items = self.ir.snapshots[id].items.iter();
        let items = items.filter_map(|(location, item)| match (item.value, item.origin) {
            (Some(value), _) => Some(format!("{location}: {}", self.value(value))),
            (None, Some(origin)) if origin != location => Some(format!("{location}: @{origin}")),
            _ => None,
        });
        format!("{{{}}}", list(items))
    }

    fn definitions(&self, values: &[Value]) -> String {
        let variables = values
            .iter()
            .filter(|value| self.values.contains_key(value));
        list(variables.map(|&value| match self.ir.values[value].fact {
            Some(fact) => format!("{}: {fact}", self.value(value)),
            None => self.value(value),
        }))
    }

    fn values(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    fn value(&self, value: Value) -> String {
        match self.ir.constant(value).map(Range::exactly) {
            Some(number) if self.ir.fact(value).kind == Type::Float => format!("{number}.0"),
            Some(number) => number.to_string(),
            None if self.ir.is_constant(value) => format!("<{}>", self.ir.fact(value)),
            None => format!("v{}", self.values[&value]),
        }
    }
}
