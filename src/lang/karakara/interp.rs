//! The interpreter, which is a plain loop around a `match`.

use super::Addition;
use super::syntax::{Instruction, Op};
use crate::machine::{Effect, Host, State, Stop};
use crate::reason::reason;
use crate::source::Offset;

pub(super) fn run(instructions: &[Instruction], host: &mut Host) -> Result<(), Stop> {
    let additions = fold_additions(instructions, host.tracing);
    let mut machine = KarakaraMachine::new();
    let mut fuel = host.fuel();
    let mut position = 0;
    while let Some(&Instruction { op, site }) = instructions.get(position) {
        let mut next = position + 1;
        match op {
            Op::Zero => machine.accumulator = 0,
            Op::Inc | Op::Dec => {
                let addition = additions[position];
                machine.accumulator = machine.accumulator.wrapping_add(addition.amount);
                next = position + addition.length as usize;
            }
            Op::Push => machine.push(site, host)?,
            Op::Pop => machine.pop(),
            Op::Label => machine.table[usize::from(machine.accumulator)] = Some(position as u32),
            Op::Swap => machine.swap(site, host)?,
            Op::Cmp => machine.flag = machine.accumulator == machine.top(),
            Op::Jz | Op::Jnz => {
                if let Some(label) = machine.label()
                    && machine.flag == (op == Op::Jz)
                {
                    // A backward jump pays for the loop's instructions. That brings the
                    // next safepoint nearer, where the time limit is checked.
                    fuel.burn(position.saturating_sub(label), host)?;
                    next = label + 1;
                }
            }
            Op::OutChar => host.console.put_character(machine.accumulator.into())?,
            Op::OutNum => host.console.put_integer(machine.accumulator.into())?,
            Op::Debug => machine.debug(instructions, position, host)?,
        }
        if host.tracing {
            machine.trace(instructions[position], next, host)?;
        }
        position = next;
    }
    // The reference implementation prints a line end after every program but the empty
    // one.
    if !instructions.is_empty() {
        host.console.put_byte(b'\n')?;
    }
    Ok(())
}

/// The addition for each run of `!` and `?`, at the position where the run starts. The
/// other positions are never read: a jump lands only after a label, and so never in the
/// middle of a run. When tracing, each `!` and `?` is an addition by itself, so that
/// the trace shows it.
fn fold_additions(instructions: &[Instruction], tracing: bool) -> Vec<Addition> {
    let mut additions = vec![Addition::default(); instructions.len()];
    let mut position = 0;
    while position < instructions.len() {
        let end = if tracing {
            position + 1
        } else {
            instructions.len()
        };
        if let Some(addition) = Addition::at_start_of(&instructions[position..end]) {
            additions[position] = addition;
            position += addition.length as usize;
        } else {
            position += 1;
        }
    }
    additions
}

struct KarakaraMachine {
    accumulator: u8,
    flag: bool,
    /// The stack is the first `depth` bytes. The rest is room to grow, which counts
    /// towards the memory limit.
    room: Vec<u8>,
    depth: usize,
    /// For each value of the accumulator, the position of the last label that was
    /// executed with that value.
    table: [Option<u32>; 256],
}

impl KarakaraMachine {
    fn new() -> Self {
        Self {
            accumulator: 0,
            flag: false,
            room: Vec::new(),
            depth: 0,
            table: [None; _],
        }
    }

    fn stack(&self) -> &[u8] {
        &self.room[..self.depth]
    }

    /// An empty stack reads as 0.
    fn top(&self) -> u8 {
        self.stack().last().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn push(&mut self, site: Offset, host: &Host) -> Result<(), Stop> {
        if self.depth == self.room.len() {
            let grown = host.memory.grow(&mut self.room, 1);
            grown.map_err(|exhausted| host.fault(site, exhausted))?;
        }
        self.room[self.depth] = self.accumulator;
        self.depth += 1;
        Ok(())
    }

    fn pop(&mut self) {
        self.accumulator = self.top();
        self.depth = self.depth.saturating_sub(1);
    }

    fn swap(&mut self, site: Offset, host: &Host) -> Result<(), Stop> {
        if self.depth < 2 {
            return Err(host.fault(site, reason!(ShortStack)));
        }
        self.room.swap(self.depth - 1, self.depth - 2);
        Ok(())
    }

    /// The position of the label that a jump would go to.
    fn label(&self) -> Option<usize> {
        self.table[usize::from(self.accumulator)].map(|position| position as usize)
    }

    /// Prints the program and the state, in the reference's layout.
    #[inline(never)]
    fn debug(
        &self,
        instructions: &[Instruction],
        position: usize,
        host: &mut Host,
    ) -> Result<(), Stop> {
        // The program and the stack may be long, so they go out piece by piece.
        let mut put = |text: &str| host.console.put(text.as_bytes());
        put("program:\n")?;
        for (index, instruction) in instructions.iter().enumerate() {
            let arrow = if index == position { "->" } else { "  " };
            put(&format!("{arrow}{index}: {:?} \n", instruction.op))?;
        }
        put(&format!("pc: {position}/{}\n", instructions.len()))?;
        put(&format!("A: {}\n", self.accumulator))?;
        put("stack: [")?;
        for (index, value) in self.stack().iter().enumerate() {
            let separator = if index > 0 { ", " } else { "" };
            put(&format!("{separator}{value}"))?;
        }
        put("]\n")?;
        let entries: Vec<String> = (0..self.table.len())
            .filter_map(|key| Some(format!("{key}: {}", self.table[key]?)))
            .collect();
        put(&format!("jump_table: {{{}}}\n", entries.join(", ")))?;
        put(&format!("compared: {}\n", self.flag))
    }

    #[inline(never)]
    fn trace(&self, instruction: Instruction, next: usize, host: &mut Host) -> Result<(), Stop> {
        host.trace(
            instruction.site,
            format_args!("{:?}", instruction.op),
            || Effect::Karakara {
                accumulator: self.accumulator,
                flag: self.flag,
                top: self.top(),
                depth: self.depth,
                next,
            },
            || self.state(),
        )
    }

    fn state(&self) -> State {
        let labels = (0..).zip(self.table);
        State {
            registers: vec![
                ("A", self.accumulator.to_string()),
                ("flag", self.flag.to_string()),
            ],
            cells: labels
                .filter_map(|(key, label)| Some((key, label?.to_string())))
                .collect(),
            ..State::with_stack(self.stack().iter().rev().map(u8::to_string))
        }
    }
}
