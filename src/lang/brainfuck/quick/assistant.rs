//! Rust's side of a run in the quick tier. It owns the tape and the buffers. It lends
//! them to the machine code by putting their addresses in the [`Frame`], and takes them
//! back whenever the code asks for assistance.

use super::frame::{Frame, SAFEPOINT, Window};
use crate::lang::brainfuck::Program;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::Instruction;
use crate::lang::brainfuck::machine::{TapeMachine, Word};
use crate::machine::{Exhausted, Host, Stop};

/// The size of the buffer that the machine code writes to. The buffer is emptied at
/// each assistance, so output waits until the next safepoint at most.
const OUTPUT_SIZE: usize = 4096;

pub(super) struct Assistant<'a, C> {
    instructions: &'a [Instruction],
    machine: TapeMachine<'a, C>,
    output: Vec<u8>,
    /// How many bytes of input the frame was lent.
    input_lent: usize,
    /// The fuel that the code gets at each safepoint.
    pub full_fuel: i64,
}

impl<'a, C: Word> Assistant<'a, C> {
    const CELL_BYTES: isize = size_of::<C>() as isize;

    pub fn new(program: &'a Program, full_fuel: i64) -> Result<Self, Exhausted> {
        Ok(Self {
            instructions: &program.optimized.instructions,
            machine: TapeMachine::new(program)?,
            output: vec![0; OUTPUT_SIZE],
            input_lent: 0,
            full_fuel,
        })
    }

    /// Does what the code has asked for: a safepoint, or the instruction with
    /// this index.
    pub fn assist(&mut self, frame: &mut Frame, index: u32, host: &mut Host) -> Result<(), Stop> {
        self.take_back(frame, host)?;
        if index == SAFEPOINT {
            host.safepoint(frame.fuel.abs_diff(self.full_fuel), 0)?;
            frame.fuel = self.full_fuel;
        } else {
            let instruction = &self.instructions[index as usize];
            self.machine.execute(instruction, host)?;
        }
        self.lend(frame, host);
        Ok(())
    }

    /// Tells the code where the tape and the buffers are now.
    pub fn lend(&mut self, frame: &mut Frame, host: &Host) {
        let tape = &mut self.machine.tape;
        let first = tape.cells.as_mut_ptr().expose_provenance();
        let address = |index: isize| first.wrapping_add_signed(index * Self::CELL_BYTES);
        frame.base = address(tape.base);
        frame.low = address(tape.bound(Side::Left));
        frame.high = address(tape.bound(Side::Right));

        frame.output = Window::new(self.output.as_mut_ptr(), OUTPUT_SIZE);
        let input = self.machine.io.waiting_input(host);
        frame.input = Window::new(input.as_ptr(), input.len());
        self.input_lent = input.len();
    }

    /// Takes note of how far the code has moved, read and written since
    /// [`Self::lend`].
    pub fn take_back(&mut self, frame: &Frame, host: &mut Host) -> Result<(), Stop> {
        let tape = &mut self.machine.tape;
        let distance = frame.base.wrapping_sub(tape.cells.as_ptr().addr());
        tape.base = distance as isize / Self::CELL_BYTES;

        let read = self.input_lent - frame.input.left();
        self.machine.io.consume_input(read, host);
        match OUTPUT_SIZE - frame.output.left() {
            0 => Ok(()),
            written => host.console.put(&self.output[..written]),
        }
    }
}
