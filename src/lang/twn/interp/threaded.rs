//! Threaded code. Each address has a *handler*, a small function made for the
//! opcodes there, which ends by calling the handler of the next address. A
//! processor predicts those many calls far better than the one jump of a loop
//! around a `match`.
//!
//! In stack code, about every other instruction only pushes an operand for the
//! next. The handler of such a *prefix* executes the next instruction as well,
//! and the compiler then takes most of the push and its pop away. A jump to the
//! second of the two is no problem, since that has a handler of its own.
//!
//! The compiler usually turns the calls into jumps, but Rust does not promise
//! that. So a chain of calls has a budget, and returns when that is spent.

use super::machine::{Fault, Halt, Head, Storage, TwnMachine};
use crate::lang::twn::bytecode::{Instruction, Opcode, Program};
use crate::machine::Host;

/// Runs the code at an address, and then at most `budget` more handlers.
type Handler = fn(&mut Executor, &Slot, address: usize, Head, budget: usize);

/// The code at one address.
pub(super) struct Slot {
    handler: Handler,
    /// The operands of its one or two instructions.
    operands: [u8; 2],
}

/// The slot for every address, since a jump may land on any. A trace shows each
/// instruction, so for it none are fused.
pub(super) fn translate(program: &Program, fuses: bool) -> Vec<Slot> {
    let slot_at = |address: usize| {
        let instruction = program.decode(address);
        let next = address + instruction.length();
        let following = (fuses && next < program.code.len()).then(|| program.decode(next));
        Slot::new(instruction, following)
    };
    (0..program.code.len()).map(slot_at).collect()
}

/// Evaluates `$body` with `$name` as a constant that equals `$opcode`. The body is
/// written out once for each opcode, so a closure in it becomes many functions.
macro_rules! with_constant {
    ($name:ident = $opcode:expr => $body:expr) => {
        with_constant!($name = $opcode => $body;
            Syscall Push Pop Dup Swap Add Sub Mul Div Mod AddI SubI MulI DivI ModI
            Eq Neq Lt Le Gt Ge Jz Jmz Store Load StoreI LoadI Call Ret Fin)
    };
    ($name:ident = $opcode:expr => $body:expr; $($variant:ident)*) => {
        match $opcode {
            $(Opcode::$variant => {
                const $name: Opcode = Opcode::$variant;
                $body
            })*
        }
    };
}

/// The handler for the constant opcodes in `$before`, followed by `$last`.
macro_rules! handler {
    ([$($before:expr)?], $last:expr) => {
        with_constant!(LAST = $last => (|executor, slot, address, head, budget| {
            executor.execute([$($before,)? LAST], slot, address, head, budget)
        }) as Handler)
    };
}

impl Slot {
    fn new(instruction: Instruction, following: Option<Instruction>) -> Self {
        let Instruction::Whole(opcode, operand) = instruction else {
            return Self {
                handler: |executor, _, address, head, _| executor.reject(address, head),
                operands: [0; 2],
            };
        };
        if let Some(Instruction::Whole(second, second_operand)) = following
            && let Some(handler) = fused_handler(opcode, second)
        {
            let operands = [operand, second_operand];
            return Self { handler, operands };
        }
        Self {
            handler: handler!([], opcode),
            operands: [operand, 0],
        }
    }
}

/// The handler for two opcodes in a row, if the first is a prefix.
fn fused_handler(first: Opcode, second: Opcode) -> Option<Handler> {
    match first {
        Opcode::Push => Some(handler!([Opcode::Push], second)),
        Opcode::Dup => Some(handler!([Opcode::Dup], second)),
        Opcode::LoadI => Some(handler!([Opcode::LoadI], second)),
        _ => None,
    }
}

/// What the handlers work on.
pub(super) struct Executor<'a, 'run, 'io> {
    program: &'a Program,
    slots: &'a [Slot],
    pub host: &'a mut Host<'run, 'io>,
    pub storage: Storage,
    /// Between chains, these two are what a handler gets as arguments. After a
    /// halt, the address is that of the instruction that halted.
    pub head: Head,
    pub address: usize,
    halt: Option<Halt>,
}

impl<'a, 'run, 'io> Executor<'a, 'run, 'io> {
    pub fn new(program: &'a Program, slots: &'a [Slot], host: &'a mut Host<'run, 'io>) -> Self {
        Self {
            program,
            slots,
            host,
            storage: Storage::new(),
            head: Head::default(),
            address: 0,
            halt: None,
        }
    }

    /// Calls at most `budget` handlers, and says if the program has halted.
    pub fn run(&mut self, budget: usize) -> Option<Halt> {
        self.go_on(self.address, self.head, budget);
        self.halt.take()
    }

    /// The body of every [`Handler`]. Of its opcodes, only the last may jump.
    #[inline(always)]
    fn execute<const N: usize>(
        &mut self,
        opcodes: [Opcode; N],
        slot: &Slot,
        mut address: usize,
        mut head: Head,
        budget: usize,
    ) {
        for (index, &opcode) in opcodes.iter().enumerate() {
            let next = address + opcode.length();
            let storage = &mut self.storage;
            let mut machine = TwnMachine { head, storage };
            let outcome = machine.execute(opcode, slot.operands[index], next, self.host);
            head = machine.head;
            match outcome {
                Ok(target) => address = target,
                Err(halt) => return self.halt(halt, address, head),
            }
        }
        self.go_on(address, head, budget);
    }

    #[inline(always)]
    fn go_on(&mut self, address: usize, head: Head, budget: usize) {
        if let Some(slot) = self.slots.get(address)
            && let Some(budget) = budget.checked_sub(1)
        {
            return (slot.handler)(self, slot, address, head, budget);
        }
        std::hint::cold_path();
        self.address = address;
        self.head = head;
    }

    /// The handler for bytes that are no instruction.
    fn reject(&mut self, address: usize, head: Head) {
        let storage = &mut self.storage;
        let fault = match self.program.decode(address) {
            Instruction::Unknown(byte) => Fault::UnknownOpcode(byte),
            // JZ alone pops before it reads its operand.
            Instruction::Truncated(Opcode::Jz) => {
                let popped = TwnMachine { head, storage }.pop();
                popped.err().unwrap_or(Fault::MissingOperand)
            }
            _ => Fault::MissingOperand,
        };
        self.halt(fault.into(), address, head);
    }

    #[cold]
    #[inline(never)]
    fn halt(&mut self, halt: Halt, address: usize, head: Head) {
        self.halt = Some(halt);
        self.address = address;
        self.head = head;
    }
}
