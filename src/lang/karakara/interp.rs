//! The interpreter.

use super::syntax::{Instruction, Op};
use super::{SHORT_STACK, fold_steps};
use crate::machine::{Host, Stop};

pub(super) fn run(instructions: &[Instruction], host: &mut Host) -> Result<(), Stop> {
    let mut machine = Machine {
        accumulator: 0,
        flag: false,
        stack: Vec::new(),
        depth: 0,
        table: [None; _],
    };
    let runs = runs_of_steps(instructions, host.tracing);
    let (mut position, mut fuel) = (0, host.fuel());
    while let Some(instruction) = instructions.get(position) {
        let next = match instruction.op {
            Op::Inc | Op::Dec => {
                let (amount, length) = runs[position];
                machine.accumulator = machine.accumulator.wrapping_add(amount);
                position + length as usize
            }
            Op::Jz | Op::Jnz => match machine.table[usize::from(machine.accumulator)] {
                Some(label) if machine.flag == (instruction.op == Op::Jz) => {
                    fuel.burn(position.saturating_sub(label as usize), host)?;
                    label as usize + 1
                }
                _ => position + 1,
            },
            _ => machine
                .execute(instructions, position, host)
                .map(|()| position + 1)?,
        };
        if host.tracing {
            host.trace(
                instruction.site,
                format_args!("{:?}", instruction.op),
                machine.summary(next),
            )?;
        }
        position = next;
    }
    if instructions.is_empty() {
        Ok(())
    } else {
        host.console.put_byte(b'\n')
    }
}

/// What the run of `!` and `?` that starts at each position adds, and its length. A trace takes them singly.
fn runs_of_steps(instructions: &[Instruction], singly: bool) -> Vec<(u8, u32)> {
    let mut runs = Vec::with_capacity(instructions.len());
    while runs.len() < instructions.len() {
        let rest = &instructions[runs.len()..];
        let (amount, length) = fold_steps(if singly { &rest[..1] } else { rest });
        runs.extend(std::iter::repeat_n((amount, length as u32), length.max(1)));
    }
    runs
}

struct Machine {
    accumulator: u8,
    flag: bool,
    /// Its first `depth` bytes are in use.
    stack: Vec<u8>,
    depth: usize,
    /// The position of the label that each byte was last registered at.
    table: [Option<u32>; 256],
}

impl Machine {
    #[inline(always)]
    fn execute(
        &mut self,
        instructions: &[Instruction],
        position: usize,
        host: &mut Host,
    ) -> Result<(), Stop> {
        let Instruction { op, site } = instructions[position];
        match op {
            Op::Zero => self.accumulator = 0,
            Op::Push => {
                if self.depth == self.stack.len() {
                    host.memory
                        .grow(&mut self.stack, 1)
                        .map_err(|exhausted| host.fault(site, exhausted))?;
                }
                self.stack[self.depth] = self.accumulator;
                self.depth += 1;
            }
            Op::Pop => (self.accumulator, self.depth) = (self.top(), self.depth.saturating_sub(1)),
            Op::Label => self.table[usize::from(self.accumulator)] = Some(position as u32),
            Op::Swap => self.stack[..self.depth]
                .last_chunk_mut::<2>()
                .ok_or_else(|| host.fault(site, SHORT_STACK))?
                .reverse(),
            Op::Cmp => self.flag = self.accumulator == self.top(),
            Op::OutChar => host.console.put_character(self.accumulator.into())?,
            Op::OutNum => host.console.put_integer(self.accumulator.into())?,
            Op::Debug => self.debug(instructions, position, host)?,
            Op::Inc | Op::Dec | Op::Jz | Op::Jnz => {}
        }
        Ok(())
    }

    fn top(&self) -> u8 {
        self.stack[..self.depth].last().copied().unwrap_or(0)
    }

    fn summary(&self, next: usize) -> String {
        format!(
            "A = {}, flag = {}, top = {} of {}, next = {next}",
            self.accumulator,
            self.flag,
            self.top(),
            self.depth
        )
    }

    #[inline(never)]
    fn debug(
        &self,
        instructions: &[Instruction],
        position: usize,
        host: &mut Host,
    ) -> Result<(), Stop> {
        let mut put = |text: String| host.console.put(text.as_bytes());
        put("program:\n".into())?;
        for (index, instruction) in instructions.iter().enumerate() {
            put(format!(
                "{}{index}: {:?} \n",
                if index == position { "->" } else { "  " },
                instruction.op
            ))?;
        }
        put(format!(
            "pc: {position}/{}\nA: {}\nstack: [",
            instructions.len(),
            self.accumulator
        ))?;
        for (index, value) in self.stack[..self.depth].iter().enumerate() {
            put(format!("{}{value}", if index > 0 { ", " } else { "" }))?;
        }
        let entries: Vec<String> = (0..)
            .zip(self.table)
            .filter_map(|(key, label): (u32, _)| Some(format!("{key}: {}", label?)))
            .collect();
        put(format!(
            "]\njump_table: {{{}}}\ncompared: {}\n",
            entries.join(", "),
            self.flag
        ))
    }
}
