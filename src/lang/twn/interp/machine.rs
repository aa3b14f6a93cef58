//! The machine's state, and what each instruction does to it.

use crate::lang::twn::bytecode::{CAPACITY, Opcode, SystemCall};
use crate::machine::{Host, Stop};

pub(super) type Fault = crate::lang::twn::fault::Fault<u8>;

/// Why the program has stopped.
pub(super) enum Halt {
    Exit(u8),
    Fault(Fault),
    Stop(Stop),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The state that nearly every instruction changes. Each handler passes it to the next
/// as an argument, so it stays in the processor's registers.
#[derive(Clone, Copy, Default)]
pub(super) struct Head {
    /// The top of the stack. It means nothing while the stack is empty.
    top: u8,
    depth: usize,
}

/// The rest of the state.
pub(super) struct Storage {
    /// The values under the top of the stack, from index 1 on. A push always stores the
    /// old `top` here. On an empty stack that meaningless value goes to index 0, so a
    /// push needs no test for that case.
    below: [u8; CAPACITY],
    /// The address that each open call returns to.
    calls: [usize; CAPACITY],
    call_depth: usize,
    /// A cell is `None` until something is stored in it.
    pub memory: [Option<u8>; CAPACITY],
}

impl Storage {
    pub fn new() -> Self {
        Self {
            below: [0; _],
            calls: [0; _],
            call_depth: 0,
            memory: [None; _],
        }
    }

    /// The stack, from the bottom up.
    pub fn stack(&self, head: Head) -> Vec<u8> {
        match head.depth {
            0 => Vec::new(),
            depth => [&self.below[1..depth], &[head.top]].concat(),
        }
    }

    /// The address that each open call returns to, outermost first.
    pub fn open_calls(&self) -> &[usize] {
        &self.calls[..self.call_depth]
    }

    /// What the DUMP system call writes. It shows memory as runs of equal cells.
    fn dump(&self, head: Head) -> String {
        let stack = self.stack(head);
        let runs = self.memory.chunk_by(|a, b| a == b);
        let runs: Vec<_> = runs.map(|run| (run[0], run.len())).collect();
        format!("=== VM STATE ===\nSTACK : {stack:?}\nMEMORY: {runs:?}\n==================\n")
    }
}

/// The whole state, put together for one instruction. Every method is inlined, so this
/// struct never exists in memory.
pub(super) struct TwnMachine<'a> {
    pub head: Head,
    pub storage: &'a mut Storage,
}

impl TwnMachine<'_> {
    /// Executes an instruction, and returns the address to go on at. That is `next`,
    /// the address after this instruction, unless the instruction jumps.
    #[inline(always)]
    pub fn execute(
        &mut self,
        opcode: Opcode,
        operand: u8,
        next: usize,
        host: &mut Host,
    ) -> Result<usize, Halt> {
        match opcode {
            Opcode::Syscall => self.system_call(host)?,
            Opcode::Push => self.push(operand)?,
            Opcode::Pop => _ = self.pop()?,
            Opcode::Dup => {
                let top = *self.top_mut()?;
                self.push(top)?;
            }
            Opcode::Swap => {
                let b = self.pop()?;
                let a = std::mem::replace(self.top_mut()?, b);
                self.push(a)?;
            }
            Opcode::Add => self.binary(add)?,
            Opcode::Sub => self.binary(subtract)?,
            Opcode::Mul => self.binary(multiply)?,
            Opcode::Div => self.binary(u8::checked_div)?,
            Opcode::Mod => self.binary(u8::checked_rem)?,
            Opcode::AddI => self.apply(add, operand)?,
            Opcode::SubI => self.apply(subtract, operand)?,
            Opcode::MulI => self.apply(multiply, operand)?,
            Opcode::DivI => self.apply(u8::checked_div, operand)?,
            Opcode::ModI => self.apply(u8::checked_rem, operand)?,
            Opcode::Eq => self.compare(u8::eq)?,
            Opcode::Neq => self.compare(u8::ne)?,
            Opcode::Lt => self.compare(u8::lt)?,
            Opcode::Le => self.compare(u8::le)?,
            Opcode::Gt => self.compare(u8::gt)?,
            Opcode::Ge => self.compare(u8::ge)?,
            Opcode::Jz => {
                if self.pop()? == 0 {
                    return Ok(operand.into());
                }
                // The hint makes the compiler keep the test as a branch, which the
                // processor can predict. With a conditional move, the next instruction
                // would have to wait for the popped value.
                std::hint::cold_path();
            }
            Opcode::Jmz => return Ok(operand.into()),
            Opcode::Store => {
                let cell = self.pop()?;
                self.store(cell)?;
            }
            Opcode::Load => {
                let cell = self.pop()?;
                self.load(cell)?;
            }
            Opcode::StoreI => self.store(operand)?,
            Opcode::LoadI => self.load(operand)?,
            Opcode::Call => {
                self.push_return_site(next)?;
                return Ok(operand.into());
            }
            Opcode::Ret => return Ok(self.pop_return_site()?),
            Opcode::Fin => return Err(Halt::Exit(0)),
        }
        Ok(next)
    }

    #[inline(always)]
    fn push(&mut self, value: u8) -> Result<(), Fault> {
        let place = self.storage.below.get_mut(self.head.depth);
        *place.ok_or(Fault::StackOverflow)? = self.head.top;
        self.head.top = value;
        self.head.depth += 1;
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result<u8, Fault> {
        // For an empty stack this wraps round, and the index is out of bounds.
        let depth = self.head.depth.wrapping_sub(1);
        let top = *self.storage.below.get(depth).ok_or(Fault::StackUnderflow)?;
        let old = std::mem::replace(&mut self.head, Head { top, depth });
        Ok(old.top)
    }

    #[inline(always)]
    fn top_mut(&mut self) -> Result<&mut u8, Fault> {
        if self.head.depth == 0 {
            return Err(Fault::StackUnderflow);
        }
        Ok(&mut self.head.top)
    }

    /// Replaces the top two values by `operation` of them.
    #[inline(always)]
    fn binary(&mut self, operation: impl Fn(u8, u8) -> Option<u8>) -> Result<(), Fault> {
        let b = self.pop()?;
        self.apply(operation, b)
    }

    /// Replaces the top value by `operation` of it and `b`.
    #[inline(always)]
    fn apply(&mut self, operation: impl Fn(u8, u8) -> Option<u8>, b: u8) -> Result<(), Fault> {
        let a = self.top_mut()?;
        *a = operation(*a, b).ok_or(Fault::DivisionByZero)?;
        Ok(())
    }

    /// A comparison gives 0 when it holds, so that `JZ` then jumps.
    #[inline(always)]
    fn compare(&mut self, holds: impl Fn(&u8, &u8) -> bool) -> Result<(), Fault> {
        self.binary(|a, b| Some(u8::from(!holds(&a, &b))))
    }

    #[inline(always)]
    fn store(&mut self, cell: u8) -> Result<(), Fault> {
        self.storage.memory[usize::from(cell)] = Some(self.pop()?);
        Ok(())
    }

    #[inline(always)]
    fn load(&mut self, cell: u8) -> Result<(), Fault> {
        let value = self.storage.memory[usize::from(cell)];
        self.push(value.ok_or(Fault::UnsetMemory(cell))?)
    }

    #[inline(always)]
    fn push_return_site(&mut self, site: usize) -> Result<(), Fault> {
        let place = self.storage.calls.get_mut(self.storage.call_depth);
        *place.ok_or(Fault::CallOverflow)? = site;
        self.storage.call_depth += 1;
        Ok(())
    }

    #[inline(always)]
    fn pop_return_site(&mut self) -> Result<usize, Fault> {
        let depth = self.storage.call_depth.wrapping_sub(1);
        let site = *self.storage.calls.get(depth).ok_or(Fault::CallUnderflow)?;
        self.storage.call_depth = depth;
        Ok(site)
    }

    #[inline(always)]
    fn system_call(&mut self, host: &mut Host) -> Result<(), Halt> {
        let number = self.pop()?;
        match SystemCall::numbered(number).ok_or(Fault::UnknownSyscall(number))? {
            SystemCall::Read => self.push(host.console.get_byte()?.unwrap_or(0))?,
            SystemCall::Print => host.console.put_character(self.pop()?.into())?,
            SystemCall::Dump => host.console.log(&self.storage.dump(self.head))?,
            SystemCall::Exit => return Err(Halt::Exit(self.pop()?)),
        }
        Ok(())
    }
}

// Arithmetic saturates. These have the signature of `u8::checked_div`, whose
// `None` is a division by zero.

fn add(a: u8, b: u8) -> Option<u8> {
    Some(a.saturating_add(b))
}

fn subtract(a: u8, b: u8) -> Option<u8> {
    Some(a.saturating_sub(b))
}

fn multiply(a: u8, b: u8) -> Option<u8> {
    Some(a.saturating_mul(b))
}
