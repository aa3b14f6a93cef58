//! The translation for `-O0`, which a debugger can follow. The registers stay in memory as boxed
//! values, and each move is one call of the runtime:
//!
//! ```text
//! add r2 r3           sm_calculate(SM_ADD, &r2, r3.tag, r3.payload, site)
//! jump_if r2 r9       if sm_is_nonzero(r2.tag, r2.payload): go to the label in R9
//! ```
//!
//! A jump whose label [`Flow`] knows is a plain branch, and any other goes through a
//! [`Dispatcher`]. LLVM is slow on huge functions, so a long program is cut into *parts*, each of
//! which is an LLVM function.

use super::abi::{Call, WORDS_PER_VALUE};
use super::{debugger, features, program_tables};
use crate::backend::{Block, Builder, PART_SIZE, Part, Phi, Pointer, Value, generate_in_parts_of};
use crate::lang::modan::flow::{Flow, Jump};
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Move, Operation, Register};
use crate::lang::modan::program::Program;
use crate::lang::modan::thresholds::DEBUGGED_PART_SIZE;

pub(super) fn generate<'ctx>(builder: &Builder<'ctx>, program: &Program, flow: &Flow) {
    let at_start = || {
        features::enable(builder, program, None);
        let tables = program_tables::generate(builder, program);
        builder.call(Call::Start, &[tables.into()]);
        if builder.has_debug_info() {
            debugger::start(builder, program);
        }
    };
    let at_end = || pass_labels(builder, program, program.moves.len());
    let fill = |part: &Part<'_, 'ctx>| fill_part(builder, program, flow, part);
    let size = if builder.has_debug_info() {
        DEBUGGED_PART_SIZE
    } else {
        PART_SIZE
    };
    generate_in_parts_of(size, builder, program.moves.len(), at_start, fill, at_end);
}

/// The moves of a part at which an LLVM block starts, in order. They are the starts of the blocks
/// of [`Flow`], and both ends of each intrinsic.
fn block_starts(program: &Program, flow: &Flow, part: &Part) -> Vec<usize> {
    let mut starts = vec![part.range.start];
    starts.extend(flow.blocks.iter().map(|block| block.moves.start));
    for intrinsic in &program.intrinsics {
        starts.extend([intrinsic.moves.start, intrinsic.moves.end]);
    }
    starts.retain(|at| *at == part.range.start || part.range.contains(at));
    starts.sort_unstable();
    starts.dedup();
    starts
}

fn fill_part<'ctx>(builder: &Builder<'ctx>, program: &Program, flow: &Flow, part: &Part<'_, 'ctx>) {
    let starts = block_starts(program, flow, part);
    part.switch(part.entry, starts.iter().copied());
    let mut dispatcher = None;

    let ends = starts.iter().copied().skip(1).chain([part.range.end]);
    for (&start, end) in starts.iter().zip(ends) {
        let block = part.block_at(start);
        block.set_name(&program.name_of(start));
        builder.position_at_end(block);
        pass_labels(builder, program, start);
        try_intrinsic(builder, program, part, start);
        for instruction in &program.moves[start..end] {
            builder.set_location(instruction.site);
            make(builder, instruction);
            if instruction.operation.writes_x() {
                update_debugger(builder, instruction.x);
            }
        }
        let last = &program.moves[end - 1];
        if !last.operation.is_jump() {
            builder.jump(part.block_at(end));
            continue;
        }
        let test = match last.operation {
            Operation::JumpIf => Call::IsNonzero,
            _ => Call::IsNonnegative,
        };
        let is_taken = builder.call_int(test, &load(builder, address_of(builder, last.x)), "");
        // The jump ends the block before the one that starts at move `end`.
        let taken = match flow.blocks[flow.block_at(end) - 1].jump {
            Jump::To(block) => part.block_at(flow.moves_of(block).start),
            _ => {
                let dispatcher =
                    dispatcher.get_or_insert_with(|| Dispatcher::new(builder, program, part));
                builder.set_location(last.site);
                builder.fill_block(builder.insert_block("jump"), || {
                    dispatcher.jump(builder, last)
                })
            }
        };
        builder.branch(is_taken, taken, part.block_at(end));
    }
}

/// An *intrinsic* is a run of moves, such as those of a `load`, that the runtime can make at once.
/// If an intrinsic starts at move `at`, this writes a call that makes it, and a jump past its
/// moves. The runtime declines unless R1 holds 1, and the moves then run as they are written.
fn try_intrinsic<'ctx>(
    builder: &Builder<'ctx>,
    program: &Program,
    part: &Part<'_, 'ctx>,
    at: usize,
) {
    let Ok(number) = program
        .intrinsics
        .binary_search_by_key(&at, |each| each.moves.start)
    else {
        return;
    };
    let intrinsic = &program.intrinsics[number];
    let [x, y, z] = program_tables::registers_of(intrinsic.kind);
    let mut arguments = vec![builder.i64(number as i64).into()];
    arguments.extend([ONE, x, y, z].map(|register| Value::from(address_of(builder, register))));
    builder.set_location(program.moves[at].site);
    let is_made = builder.call_int(Call::MakeIntrinsic, &arguments, "");
    update_debugger(builder, x);
    let as_written = builder.insert_block("as_written");
    builder.branch(is_made, part.block_at(intrinsic.moves.end), as_written);
    builder.position_at_end(as_written);
}

fn update_debugger(builder: &Builder, written: Register) {
    if builder.has_debug_info() {
        builder.call(Call::DebugUpdate, &[address_of(builder, written).into()]);
    }
}

/// The `switch` over a part's labels, which all the part's computed jumps share. The runtime
/// looks up a label that is in another part, and reports one that does not exist.
struct Dispatcher<'ctx> {
    block: Block<'ctx>,
    /// The address of the register that holds the label.
    register: Phi<'ctx>,
    /// The line and column of the jump, for an error message.
    site: Phi<'ctx>,
}

impl<'ctx> Dispatcher<'ctx> {
    fn new(builder: &Builder<'ctx>, program: &Program, part: &Part<'_, 'ctx>) -> Self {
        let here = builder.current_block();
        // The dispatcher is shared, so it has no line of the source. gdb then counts the dispatcher
        // as the middle of the line whose code comes just before. `next` passes through, but does
        // not stop at that one line if the dispatcher leads there. So put the dispatcher after a
        // jump, where that matters least.
        let block = builder.insert_block("dispatch");
        builder.position_at_end(block);
        builder.set_location(None);
        let register = builder.phi(builder.pointer_type(builder.int_type(64)), "register");
        let site = builder.phi(builder.int_type(64), "site");
        let address = register.as_basic_value();
        let label = load(builder, address.into_pointer_value());
        let label = builder.call_int(Call::LabelNumber, &label, "label");

        let labels = program
            .small_labels
            .iter()
            .filter(|(_, at)| part.range.contains(*at));
        let cases: Vec<_> = labels
            .map(|(&number, &at)| (number, part.block_at(at)))
            .collect();
        let elsewhere = builder.fill_block(builder.insert_block("look_up"), || {
            let at = builder.call_int(Call::JumpTarget, &[address, site.as_basic_value()], "");
            part.leave_for(builder.zext_or_trunc(at, 32));
        });
        builder.switch(label, &cases, elsewhere);
        builder.position_at_end(here);
        Self {
            block,
            register,
            site,
        }
    }

    fn jump(&self, builder: &Builder<'ctx>, jump: &Move) {
        builder.add_incoming(self.register, address_of(builder, jump.y));
        builder.add_incoming(self.site, builder.site(jump.site));
        builder.jump(self.block);
    }
}

fn pass_labels(builder: &Builder, program: &Program, at: usize) {
    if builder.has_debug_info() {
        debugger::pass_labels(builder, program, at);
    }
}

fn address_of<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    if builder.has_debug_info() {
        return debugger::address_of(builder, register);
    }
    let registers = builder.runtime_global("sm_registers");
    builder.offset(64, registers, WORDS_PER_VALUE * register as i64)
}

/// A register's tag and payload.
fn load<'ctx>(builder: &Builder<'ctx>, register: Pointer<'ctx>) -> [Value<'ctx>; 2] {
    [0, 1].map(|index| {
        builder
            .load_int(64, builder.offset(64, register, index), "")
            .into()
    })
}

/// Writes the call for a move. A jump needs none, since `fill_part` ends the block with it.
fn make(builder: &Builder, instruction: &Move) {
    let operation = builder.i64(instruction.operation as i64).into();
    let x = address_of(builder, instruction.x).into();
    let site = builder.site(instruction.site);
    match instruction.operation {
        Operation::JumpIf | Operation::JumpIfp => {}
        Operation::Push => builder.call(Call::PushRegister, &[x, site]),
        Operation::Pop => builder.call(Call::PopRegister, &[x, site]),
        other => {
            let [tag, payload] = load(builder, address_of(builder, instruction.y));
            match other {
                Operation::Mov => builder.call(Call::Store, &[x, tag, payload]),
                Operation::Putc | Operation::Putn => {
                    builder.call(Call::PutValue, &[operation, tag, payload, site]);
                }
                _ => builder.call(Call::Calculate, &[operation, x, tag, payload, site]),
            }
        }
    }
}
