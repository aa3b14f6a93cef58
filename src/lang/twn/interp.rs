//! The interpreter. It decodes at every address beforehand, since a jump may land on any.

use super::bytecode::{Arithmetic, CAPACITY, Instruction, Opcode, Program, Syscall};
use super::fault::Fault;
use crate::machine::{Host, Stop};

pub(super) fn run(program: &Program, host: &mut Host) -> Result<u8, Stop> {
    if host.tracing {
        run_with::<true>(program, host)
    } else {
        run_with::<false>(program, host)
    }
}

fn run_with<const TRACING: bool>(program: &Program, host: &mut Host) -> Result<u8, Stop> {
    let instructions: Vec<Instruction> = (0..program.code.len())
        .map(|address| program.decode(address))
        .collect();
    let mut machine = Machine {
        stack: Vec::new(),
        calls: Vec::new(),
        memory: [None; _],
    };
    let (mut address, mut fuel) = (0, host.fuel());
    while let Some(&instruction) = instructions.get(address) {
        let outcome = machine.execute(instruction, address, host);
        if TRACING && !matches!(outcome, Err(Break::Fault(..) | Break::Stop(_))) {
            machine.trace(program, address, host)?;
        }
        address = match outcome {
            Ok(next) => next,
            Err(Break::Exit(status)) => return Ok(status),
            Err(Break::Fault(fault, value)) => {
                return Err(host.fault(program.site(address), fault.message(address, value)));
            }
            Err(Break::Stop(stop)) => return Err(stop),
        };
        fuel.burn(0, host)?;
    }
    Ok(0)
}

/// Why there is no next instruction.
enum Break {
    Exit(u8),
    Fault(Fault, u8),
    Stop(Stop),
}

impl From<Fault> for Break {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault, 0)
    }
}

struct Machine {
    stack: Vec<u8>,
    calls: Vec<usize>,
    memory: [Option<u8>; CAPACITY],
}

impl Machine {
    /// Returns the address to go on at. Each arm knows its own length, which keeps that off the critical path.
    #[inline(always)]
    fn execute(
        &mut self,
        instruction: Instruction,
        address: usize,
        host: &mut Host,
    ) -> Result<usize, Break> {
        let (opcode, operand) = match instruction {
            Instruction::Whole(opcode, operand) => (opcode, operand),
            Instruction::Unknown(byte) => return Err(Fault::UnknownOpcode(byte).into()),
            // JZ alone pops before it reads its operand.
            Instruction::Truncated(Opcode::Jz) if self.stack.is_empty() => {
                return Err(Fault::StackUnderflow.into());
            }
            Instruction::Truncated(_) => return Err(Fault::MissingOperand.into()),
        };
        let (after_opcode, after_operand) = (address + 1, address + 2);
        Ok(match opcode {
            Opcode::Syscall => self.system_call(host).map(|()| after_opcode)?,
            Opcode::Push => self.push(operand).map(|()| after_operand)?,
            Opcode::Pop => self.pop().map(|_| after_opcode)?,
            Opcode::Dup => self
                .push(*self.stack.last().ok_or(Fault::StackUnderflow)?)
                .map(|()| after_opcode)?,
            Opcode::Swap => {
                self.stack
                    .last_chunk_mut::<2>()
                    .ok_or(Fault::StackUnderflow)?
                    .reverse();
                after_opcode
            }
            Opcode::Binary(arithmetic) => self
                .pop()
                .and_then(|b| self.apply(arithmetic, b))
                .map(|()| after_opcode)?,
            Opcode::Immediate(arithmetic) => {
                self.apply(arithmetic, operand).map(|()| after_operand)?
            }
            Opcode::Jz if self.pop()? != 0 => after_operand,
            Opcode::Jz | Opcode::Jmz => operand.into(),
            Opcode::Store => self
                .pop()
                .and_then(|cell| self.store(cell))
                .map(|()| after_opcode)?,
            Opcode::StoreI => self.store(operand).map(|()| after_operand)?,
            Opcode::Load => {
                let cell = self.pop()?;
                self.load(cell).map(|()| after_opcode)?
            }
            Opcode::LoadI => self.load(operand).map(|()| after_operand)?,
            Opcode::Call if self.calls.len() == CAPACITY => return Err(Fault::CallOverflow.into()),
            Opcode::Call => {
                self.calls.push(after_operand);
                operand.into()
            }
            Opcode::Ret => self.calls.pop().ok_or(Fault::CallUnderflow)?,
            Opcode::Fin => return Err(Break::Exit(0)),
        })
    }

    #[inline(always)]
    fn apply(&mut self, arithmetic: Arithmetic, b: u8) -> Result<(), Fault> {
        let a = self.stack.last_mut().ok_or(Fault::StackUnderflow)?;
        *a = calculate(arithmetic, *a, b).ok_or(Fault::DivisionByZero)?;
        Ok(())
    }

    fn store(&mut self, cell: u8) -> Result<(), Fault> {
        self.memory[usize::from(cell)] = Some(self.pop()?);
        Ok(())
    }

    #[inline(always)]
    fn load(&mut self, cell: u8) -> Result<(), Break> {
        Ok(self
            .push(self.memory[usize::from(cell)].ok_or(Break::Fault(Fault::UnsetMemory, cell))?)?)
    }

    fn push(&mut self, value: u8) -> Result<(), Fault> {
        if self.stack.len() == CAPACITY {
            return Err(Fault::StackOverflow);
        }
        self.stack.push(value);
        Ok(())
    }

    fn pop(&mut self) -> Result<u8, Fault> {
        self.stack.pop().ok_or(Fault::StackUnderflow)
    }

    fn system_call(&mut self, host: &mut Host) -> Result<(), Break> {
        let number = self.pop()?;
        match Syscall::ALL
            .get(usize::from(number))
            .ok_or(Break::Fault(Fault::UnknownSyscall, number))?
        {
            Syscall::Read => {
                Ok(self.push(host.console.get_byte().map_err(Break::Stop)?.unwrap_or(0))?)
            }
            Syscall::Print => host
                .console
                .put_character(self.pop()?.into())
                .map_err(Break::Stop),
            Syscall::Dump => host.console.log(&self.dump()).map_err(Break::Stop),
            Syscall::Exit => Err(Break::Exit(self.pop()?)),
        }
    }

    fn dump(&self) -> String {
        let runs: Vec<(Option<u8>, usize)> = self
            .memory
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len()))
            .collect();
        format!(
            "=== VM STATE ===\nSTACK : {:?}\nMEMORY: {runs:?}\n==================\n",
            self.stack
        )
    }

    fn trace(&self, program: &Program, address: usize, host: &mut Host) -> Result<(), Stop> {
        let instruction = program.decode(address);
        let stored = match instruction {
            Instruction::Whole(Opcode::Store | Opcode::StoreI, _) => {
                let cells = (0..CAPACITY)
                    .filter_map(|cell| Some(format!("{cell}: {}", self.memory[cell]?)));
                format!(", memory {{{}}}", cells.collect::<Vec<_>>().join(", "))
            }
            _ => String::new(),
        };
        host.trace(
            program.site(address),
            format_args!("0x{address:02X} {instruction}"),
            format_args!("stack {:?}{stored}", self.stack),
        )
    }
}

/// The result, unless it is a division by zero. A comparison gives 0 when it holds.
#[inline(always)]
fn calculate(arithmetic: Arithmetic, a: u8, b: u8) -> Option<u8> {
    Some(match arithmetic {
        Arithmetic::Add => a.saturating_add(b),
        Arithmetic::Sub => a.saturating_sub(b),
        Arithmetic::Mul => a.saturating_mul(b),
        Arithmetic::Div => a.checked_div(b)?,
        Arithmetic::Mod => a.checked_rem(b)?,
        Arithmetic::Eq => (a != b).into(),
        Arithmetic::Neq => (a == b).into(),
        Arithmetic::Lt => (a >= b).into(),
        Arithmetic::Le => (a > b).into(),
        Arithmetic::Gt => (a <= b).into(),
        Arithmetic::Ge => (a < b).into(),
    })
}
