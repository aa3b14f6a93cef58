//! Threaded code. Each address has a *handler*, a small function that is specialised
//! for the opcode there, and ends by calling the next instruction's handler. A
//! processor predicts those many separate calls far better than the single jump of a
//! loop around a `match`.
//!
//! In stack code, about every other instruction only pushes an operand for the next. So
//! a `PUSH`, a `DUP` or a `LOADI` is *fused* with the instruction after it: one
//! handler, a superinstruction, executes both. The Rust compiler then optimises most of
//! the push and the pop away. A jump to the second instruction still works, because
//! that address has a handler of its own.
//!
//! The Rust compiler usually turns the calls into jumps, but does not promise to. So a
//! *chain* of calls has a *budget*, and returns when that is spent, before it could
//! overflow Rust's own stack.

use super::machine::{Fault, Halt, Head, Storage, TwnMachine};
use crate::lang::twn::bytecode::{Instruction, Opcode, Program};
use crate::machine::Host;

/// Runs the code at an address, and then at most `budget` more handlers.
type Handler = fn(&mut Executor, &Step, address: usize, Head, budget: usize);

/// The handler for one address, with its operands.
pub(super) struct Step {
    handler: Handler,
    /// The operands of the one or two instructions that the handler executes.
    operands: [u8; 2],
}

/// Makes a step for every address, since a jump may land on any byte. `fuses` is false
/// for a trace, which must show each instruction by itself.
pub(super) fn steps_of(program: &Program, fuses: bool) -> Vec<Step> {
    let step_at = |address: usize| {
        let instruction = program.decode(address);
        let next = address + instruction.length();
        let following = (fuses && next < program.code.len()).then(|| program.decode(next));
        Step::new(instruction, following)
    };
    (0..program.code.len()).map(step_at).collect()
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

/// The handler that executes the opcode `$last`. If there is a `$before`, which must be
/// a constant, the handler executes that opcode first.
macro_rules! handler {
    ([$($before:expr)?], $last:expr) => {
        with_constant!(LAST = $last => (|executor, step, address, head, budget| {
            executor.execute([$($before,)? LAST], step, address, head, budget)
        }) as Handler)
    };
}

impl Step {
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

/// The handler for two opcodes in a row, if they can be fused.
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
    steps: &'a [Step],
    pub host: &'a mut Host<'run, 'io>,
    pub storage: Storage,
    /// Handlers get the [`Head`] and the address as arguments, so these two fields are
    /// up to date only between chains. After a halt, the address is that of the
    /// instruction that halted.
    pub head: Head,
    pub address: usize,
    halt: Option<Halt>,
}

impl<'a, 'run, 'io> Executor<'a, 'run, 'io> {
    pub fn new(program: &'a Program, steps: &'a [Step], host: &'a mut Host<'run, 'io>) -> Self {
        Self {
            program,
            steps,
            host,
            storage: Storage::new(),
            head: Head::default(),
            address: 0,
            halt: None,
        }
    }

    /// Runs a chain of at most `budget` handlers. Returns why the program has halted,
    /// if it has.
    pub fn run(&mut self, budget: usize) -> Option<Halt> {
        self.go_on(self.address, self.head, budget);
        self.halt.take()
    }

    /// The body of every [`Handler`]. Of its opcodes, only the last may jump.
    #[inline(always)]
    fn execute<const N: usize>(
        &mut self,
        opcodes: [Opcode; N],
        step: &Step,
        mut address: usize,
        mut head: Head,
        budget: usize,
    ) {
        for (index, &opcode) in opcodes.iter().enumerate() {
            let next = address + opcode.length();
            let storage = &mut self.storage;
            let mut machine = TwnMachine { head, storage };
            let outcome = machine.execute(opcode, step.operands[index], next, self.host);
            head = machine.head;
            match outcome {
                Ok(target) => address = target,
                Err(halt) => return self.halt(halt, address, head),
            }
        }
        self.go_on(address, head, budget);
    }

    /// Calls the handler at `address`. Ends the chain instead if the address is past
    /// the end of the code, or the budget is spent.
    #[inline(always)]
    fn go_on(&mut self, address: usize, head: Head, budget: usize) {
        if let Some(step) = self.steps.get(address)
            && let Some(budget) = budget.checked_sub(1)
        {
            return (step.handler)(self, step, address, head, budget);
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
            // In the reference implementation, `JZ` pops before it reads its operand,
            // so an empty stack is the error that comes first.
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
