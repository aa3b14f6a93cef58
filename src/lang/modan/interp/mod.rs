//! The interpreter. Small Integers and Floats are handled inline, and everything else out of line.

mod float_text;
mod literals;
mod stack;
mod value;

use std::hint::cold_path;

use dashu_int::UBig;

use self::literals::Literal;
use self::stack::Stack;
use self::value::{Value, float_arithmetic, need_working_space, small_arithmetic};
use super::program::{Move, Operation, Program, Register, Registers};
use crate::machine::{Host, Stop};

const NO_LABEL: u32 = u32::MAX;

pub(super) fn run(program: &Program, host: &mut Host) -> Result<(), Stop> {
    let mut machine = Machine {
        program,
        registers: Registers::from_fn(|register| Value::Small(register.number())),
        stack: Stack::new().map_err(|exhausted| host.fault(None, exhausted))?,
        jump_table: jump_table(program),
        literals: if host.tracing { Vec::new() } else { literals::find(&program.moves) },
    };
    if host.tracing { machine.run::<true>(host) } else { machine.run::<false>(host) }
}

/// The move after each label, by number, as far as the numbers are dense enough to be worth a table.
fn jump_table(program: &Program) -> Vec<u32> {
    let mut table = Vec::new();
    for (&number, &target) in program.small_labels.range(..4096 + 4 * program.small_labels.len() as i64) {
        table.resize(number as usize, NO_LABEL);
        table.push(target as u32);
    }
    table
}

struct Machine<'a> {
    program: &'a Program,
    registers: Registers<Value>,
    stack: Stack,
    jump_table: Vec<u32>,
    literals: Vec<Literal>,
}

impl Machine<'_> {
    fn run<const TRACING: bool>(&mut self, host: &mut Host) -> Result<(), Stop> {
        let moves = &self.program.moves[..];
        let (mut next, mut fuel) = (0, host.fuel());
        while let Some(step) = moves.get(next) {
            next += 1;
            let jumps = self.make(step, &mut next, host)?;
            if TRACING {
                self.trace(step, jumps, host)?;
            }
            if jumps {
                let target = self.jump_target(step, host)?;
                fuel.burn(next.saturating_sub(target), host)?;
                next = target;
            }
        }
        Ok(())
    }

    /// Makes the move before `next`, and says whether it jumps.
    #[inline(always)]
    fn make(&mut self, step: &Move, next: &mut usize, host: &mut Host) -> Result<bool, Stop> {
        // Each arm names its operation, so that each gets its own copy of `calculate`.
        match step.operation {
            Operation::Mov => match self.literals.get(*next - 1) {
                Some(&Literal { value, length: length @ 1.. }) => {
                    self.set_small(step.x, value.into());
                    *next += length as usize;
                }
                _ => self.copy(step),
            },
            Operation::Add => self.calculate(Operation::Add, step, host)?,
            Operation::Sub => self.calculate(Operation::Sub, step, host)?,
            Operation::Mul => self.calculate(Operation::Mul, step, host)?,
            Operation::Div => self.calculate(Operation::Div, step, host)?,
            Operation::Mod => self.calculate(Operation::Mod, step, host)?,
            Operation::Push if self.stack.push_small(&self.registers[step.x]) => {}
            Operation::Push => {
                self.stack.push(&self.registers[step.x], &host.memory).map_err(|full| host.fault(step.site, full))?;
            }
            Operation::Pop => match self.stack.pop_small() {
                Some(small) => self.set_small(step.x, small),
                None => self.pop_any(step, host)?,
            },
            Operation::Putc => self.put_character(step, host)?,
            Operation::Putn => self.put_number(step, host)?,
            Operation::JumpIf => return Ok(self.registers[step.x].is_nonzero()),
            Operation::JumpIfp => return Ok(self.registers[step.x].is_nonnegative()),
        }
        Ok(false)
    }

    #[inline(always)]
    fn copy(&mut self, step: &Move) {
        match self.registers[step.y] {
            Value::Small(small) => self.set_small(step.x, small),
            Value::Float(float) => self.registers[step.x] = Value::Float(float),
            Value::Big(_) => {
                cold_path();
                self.registers[step.x] = self.registers[step.y].clone();
            }
        }
    }

    #[inline(always)]
    fn set_small(&mut self, register: Register, small: i64) {
        match &mut self.registers[register] {
            Value::Small(old) => *old = small,
            other => {
                cold_path();
                *other = Value::Small(small);
            }
        }
    }

    #[inline(always)]
    fn calculate(&mut self, operation: Operation, step: &Move, host: &mut Host) -> Result<(), Stop> {
        if let Value::Small(y) = self.registers[step.y]
            && let Value::Small(x) = &mut self.registers[step.x]
            && let Some(result) = small_arithmetic(operation, *x, y)
        {
            *x = result;
            return Ok(());
        }
        // Floats are common too, but only one way can be laid out straight.
        cold_path();
        if let Some(y) = self.registers[step.y].as_plain_float()
            && let Value::Float(x) = &mut self.registers[step.x]
            && let Some(result) = float_arithmetic(operation, *x, y)
        {
            *x = result;
            return Ok(());
        }
        self.calculate_slowly(step, host)
    }

    #[cold]
    fn calculate_slowly(&mut self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let y = self.registers[step.y].clone();
        let x = &mut self.registers[step.x];
        if step.operation == Operation::Mod && !y.is_nonzero() {
            return Err(host.fault(step.site, "mod by zero"));
        }
        if step.operation == Operation::Div || matches!(x, Value::Float(_)) || matches!(y, Value::Float(_)) {
            *x = Value::Float(float_arithmetic(step.operation, x.to_float(), y.to_float()).expect("Y is not zero"));
            return Ok(());
        }
        let is_linear = matches!(step.operation, Operation::Add | Operation::Sub);
        let cost = cost(x.words().max(y.words()), if is_linear { 1 } else { x.words().min(y.words()) });
        let budget = host.memory.clone();
        host.costly(cost, || x.calculate_exactly(step.operation, &y, &budget))?
            .map_err(|full| host.fault(step.site, full))
    }

    #[inline(never)]
    fn pop_any(&mut self, step: &Move, host: &Host) -> Result<(), Stop> {
        self.registers[step.x] =
            self.stack.pop().ok_or_else(|| host.fault(step.site, "cannot pop: the stack is empty"))?;
        Ok(())
    }

    #[inline(never)]
    fn put_character(&self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[step.x];
        match value.to_character() {
            Some(character) => host.console.put_character(character),
            None => Err(fault_about(value, step, host, |code| format!("there is no character with the code {code}"))),
        }
    }

    #[inline(never)]
    fn put_number(&self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[step.x];
        if let Value::Small(small) = *value {
            return host.console.put_integer(small);
        }
        need_working_space(value.words()).map_err(|full| host.fault(step.site, full))?;
        let text = host.costly(4 * cost(value.words(), value.words()), || value.to_string())?;
        host.console.put(text.as_bytes())
    }

    #[inline(always)]
    fn jump_target(&self, step: &Move, host: &Host) -> Result<usize, Stop> {
        if let Value::Small(number) = self.registers[step.y]
            && let Some(&target) = self.jump_table.get(number as usize).filter(|&&target| target != NO_LABEL)
        {
            return Ok(target as usize);
        }
        self.find_label(step, host)
    }

    #[cold]
    fn find_label(&self, step: &Move, host: &Host) -> Result<usize, Stop> {
        let (program, value) = (self.program, &self.registers[step.y]);
        let target = value.to_integer().and_then(|number| match i64::try_from(&*number) {
            Ok(small) => program.small_labels.get(&small),
            Err(_) => program.big_labels.get(&UBig::try_from(number.into_owned()).ok()?),
        });
        target.copied().ok_or_else(|| {
            let floor = match *value {
                Value::Small(small) => small,
                _ if value.is_nonnegative() => value.to_float() as i64,
                _ => -1,
            };
            fault_about(value, step, host, |label| program.missing_label(label, floor))
        })
    }

    fn trace(&self, step: &Move, jumps: bool, host: &mut Host) -> Result<(), Stop> {
        let x = self.registers[step.x].describe();
        let effect = match step.operation {
            Operation::Push => format!("pushed {x}"),
            Operation::Putc | Operation::Putn => format!("printed {x}"),
            _ if jumps => format!("to *{}", self.registers[step.y].describe()),
            operation if operation.is_jump() => "not taken".into(),
            _ => format!("{} = {x}", step.x.name()),
        };
        host.trace(step.site, step, effect)
    }
}

/// Roughly how many instructions' worth of time multiplying numbers of these lengths in words takes.
fn cost(longer: usize, shorter: usize) -> u64 {
    32 + longer as u64 * shorter.min(256) as u64
}

/// An error whose message shows a value, unless there is no memory to write that value in.
#[cold]
fn fault_about(value: &Value, step: &Move, host: &Host, message: impl FnOnce(String) -> String) -> Stop {
    match need_working_space(value.words()) {
        Ok(()) => host.fault(step.site, message(value.describe())),
        Err(exhausted) => host.fault(step.site, exhausted),
    }
}
