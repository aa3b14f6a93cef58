//! The registers and the stack, and what each move does to them.

use dashu_int::UBig;

use super::stack::Stack;
use super::value::{Value, float_arithmetic, need_working_space, small_arithmetic};
use crate::lang::modan::program::{Move, Operation, Program, Registers};
use crate::machine::{Exhausted, Host, Stop};

pub(super) struct Machine<'a> {
    pub program: &'a Program,
    pub registers: Registers<Value>,
    pub stack: Stack,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program) -> Result<Self, Exhausted> {
        let registers = Registers::from_fn(|register| Value::Small(register.number()));
        Ok(Self {
            program,
            registers,
            stack: Stack::new()?,
        })
    }

    /// Runs the program move by move.
    pub fn run(&mut self, host: &mut Host) -> Result<(), Stop> {
        let (mut next, mut fuel) = (0, host.fuel());
        while let Some(step) = self.program.moves.get(next) {
            next += 1;
            let jumps = self.make(step, host)?;
            if host.tracing {
                self.trace(step, jumps, host)?;
            }
            if jumps {
                let target = self.find_label(step, host)?;
                fuel.burn(next.saturating_sub(target), host)?;
                next = target;
            }
        }
        Ok(())
    }

    /// Makes a move, and says whether it jumps.
    pub fn make(&mut self, step: &Move, host: &mut Host) -> Result<bool, Stop> {
        let x = &self.registers[step.x];
        match step.operation {
            Operation::Mov => self.registers[step.x] = self.registers[step.y].clone(),
            Operation::Add | Operation::Sub | Operation::Mul | Operation::Div | Operation::Mod => {
                self.calculate(step, host)?;
            }
            Operation::Push => self
                .stack
                .push(x, &host.memory)
                .map_err(|full| host.fault(step.site, full))?,
            Operation::Pop => {
                self.registers[step.x] = self
                    .stack
                    .pop()
                    .ok_or_else(|| host.fault(step.site, "cannot pop: the stack is empty"))?;
            }
            Operation::Putc => self.put_character(step, host)?,
            Operation::Putn => self.put_number(step, host)?,
            Operation::JumpIf => return Ok(x.is_nonzero()),
            Operation::JumpIfp => return Ok(x.is_nonnegative()),
        }
        Ok(false)
    }

    fn calculate(&mut self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let y = self.registers[step.y].clone();
        let x = &mut self.registers[step.x];
        if step.operation == Operation::Mod && !y.is_nonzero() {
            return Err(host.fault(step.site, "mod by zero"));
        }
        if step.operation == Operation::Div
            || matches!(x, Value::Float(_))
            || matches!(y, Value::Float(_))
        {
            *x = Value::Float(
                float_arithmetic(step.operation, x.to_float(), y.to_float())
                    .expect("Y is not zero"),
            );
            return Ok(());
        }
        if let (Value::Small(x), Value::Small(y)) = (&mut *x, &y)
            && let Some(result) = small_arithmetic(step.operation, *x, *y)
        {
            *x = result;
            return Ok(());
        }
        let is_linear = matches!(step.operation, Operation::Add | Operation::Sub);
        let cost = cost(
            x.words().max(y.words()),
            if is_linear {
                1
            } else {
                x.words().min(y.words())
            },
        );
        let budget = host.memory.clone();
        host.costly(cost, || x.calculate_exactly(step.operation, &y, &budget))?
            .map_err(|full| host.fault(step.site, full))
    }

    fn put_character(&self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[step.x];
        match value.to_character() {
            Some(character) => host.console.put_character(character),
            None => Err(fault_about(value, step, host, |code| {
                format!("there is no character with the code {code}")
            })),
        }
    }

    fn put_number(&self, step: &Move, host: &mut Host) -> Result<(), Stop> {
        let value = &self.registers[step.x];
        if let Value::Small(small) = *value {
            return host.console.put_integer(small);
        }
        need_working_space(value.words()).map_err(|full| host.fault(step.site, full))?;
        let text = host.costly(4 * cost(value.words(), value.words()), || value.to_string())?;
        host.console.put(text.as_bytes())
    }

    /// The move that a jump leads to.
    pub fn find_label(&self, step: &Move, host: &Host) -> Result<usize, Stop> {
        let (program, value) = (self.program, &self.registers[step.y]);
        let target = value
            .to_integer()
            .and_then(|number| match i64::try_from(&*number) {
                Ok(small) => program.small_labels.get(&small),
                Err(_) => program
                    .big_labels
                    .get(&UBig::try_from(number.into_owned()).ok()?),
            });
        target.copied().ok_or_else(|| {
            let floor = match *value {
                Value::Small(small) => small,
                _ if value.is_nonnegative() => value.to_float() as i64,
                _ => -1,
            };
            fault_about(value, step, host, |label| {
                program.missing_label(label, floor)
            })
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
fn fault_about(
    value: &Value,
    step: &Move,
    host: &Host,
    message: impl FnOnce(String) -> String,
) -> Stop {
    match need_working_space(value.words()) {
        Ok(()) => host.fault(step.site, message(value.describe())),
        Err(exhausted) => host.fault(step.site, exhausted),
    }
}
