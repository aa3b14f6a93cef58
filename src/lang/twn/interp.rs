//! The interpreter, which decodes each instruction as it comes to it.

use super::bytecode::{Arithmetic, CAPACITY, Instruction, Opcode, Program, Syscall};
use super::fault::Fault;
use crate::machine::{Host, Stop};

pub(super) fn run(program: &Program, host: &mut Host) -> Result<u8, Stop> {
    let mut machine = Machine { stack: Vec::new(), calls: Vec::new(), memory: [None; _] };
    let (mut address, mut fuel) = (0, host.fuel());
    while address < program.code.len() {
        let instruction = program.decode(address);
        let outcome = machine.execute(instruction, address + instruction.length(), host);
        if host.tracing && !matches!(outcome, Err(Break::Fault(..) | Break::Stop(_))) {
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
    /// Returns the address to go on at, which is usually `next`.
    #[inline(always)]
    fn execute(&mut self, instruction: Instruction, next: usize, host: &mut Host) -> Result<usize, Break> {
        let (opcode, operand) = match instruction {
            Instruction::Whole(opcode, operand) => (opcode, operand),
            Instruction::Unknown(byte) => return Err(Fault::UnknownOpcode(byte).into()),
            // JZ alone pops before it reads its operand.
            Instruction::Truncated(Opcode::Jz) if self.stack.is_empty() => return Err(Fault::StackUnderflow.into()),
            Instruction::Truncated(_) => return Err(Fault::MissingOperand.into()),
        };
        match opcode {
            Opcode::Syscall => self.system_call(host)?,
            Opcode::Push => self.push(operand)?,
            Opcode::Pop => _ = self.pop()?,
            Opcode::Dup => self.push(*self.stack.last().ok_or(Fault::StackUnderflow)?)?,
            Opcode::Swap => self.stack.last_chunk_mut::<2>().ok_or(Fault::StackUnderflow)?.reverse(),
            Opcode::Binary(arithmetic) | Opcode::Immediate(arithmetic) => {
                let b = if opcode.has_operand() { operand } else { self.pop()? };
                let a = self.stack.last_mut().ok_or(Fault::StackUnderflow)?;
                *a = calculate(arithmetic, *a, b).ok_or(Fault::DivisionByZero)?;
            }
            Opcode::Jz => return Ok(if self.pop()? == 0 { operand.into() } else { next }),
            Opcode::Jmz => return Ok(operand.into()),
            Opcode::Store | Opcode::StoreI => {
                let cell = if opcode.has_operand() { operand } else { self.pop()? };
                self.memory[usize::from(cell)] = Some(self.pop()?);
            }
            Opcode::Load | Opcode::LoadI => {
                let cell = if opcode.has_operand() { operand } else { self.pop()? };
                self.push(self.memory[usize::from(cell)].ok_or(Break::Fault(Fault::UnsetMemory, cell))?)?;
            }
            Opcode::Call if self.calls.len() == CAPACITY => return Err(Fault::CallOverflow.into()),
            Opcode::Call => {
                self.calls.push(next);
                return Ok(operand.into());
            }
            Opcode::Ret => return Ok(self.calls.pop().ok_or(Fault::CallUnderflow)?),
            Opcode::Fin => return Err(Break::Exit(0)),
        }
        Ok(next)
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
        match Syscall::ALL.get(usize::from(number)).ok_or(Break::Fault(Fault::UnknownSyscall, number))? {
            Syscall::Read => Ok(self.push(host.console.get_byte().map_err(Break::Stop)?.unwrap_or(0))?),
            Syscall::Print => host.console.put_character(self.pop()?.into()).map_err(Break::Stop),
            Syscall::Dump => host.console.log(&self.dump()).map_err(Break::Stop),
            Syscall::Exit => Err(Break::Exit(self.pop()?)),
        }
    }

    fn dump(&self) -> String {
        let runs: Vec<(Option<u8>, usize)> =
            self.memory.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        format!("=== VM STATE ===\nSTACK : {:?}\nMEMORY: {runs:?}\n==================\n", self.stack)
    }

    fn trace(&self, program: &Program, address: usize, host: &mut Host) -> Result<(), Stop> {
        let instruction = program.decode(address);
        let stored = match instruction {
            Instruction::Whole(Opcode::Store | Opcode::StoreI, _) => {
                let cells = (0..CAPACITY).filter_map(|cell| Some(format!("{cell}: {}", self.memory[cell]?)));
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
