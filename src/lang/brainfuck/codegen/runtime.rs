//! Generates the calls of `runtime-c/brainfuck.c`. That file owns the tape and the
//! input, and has the loops that are too long to generate in place.

use inkwell::IntPredicate::{NE, SLT, UGT};

use super::{Generator, Module};
use crate::backend::{Builder, Int, Pointer, Runtime, runtime_functions};
use crate::lang::EndOfInput;
use crate::lang::brainfuck::Program;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::{Cell, Instruction, Optimized};
use crate::lang::brainfuck::vectors::VectorStep;
use crate::reason::reason;

runtime_functions! {
    enum Call {
        StartTape = "sm_tape_start",
        GrowTape = "sm_tape_grow",
        AnyCellDiffers = "sm_any_cell_differs",
        WalkByVectors = "sm_walk_by_vectors",
        InWholeRegister = "sm_in_whole_register",
        EmbedInput = "sm_embed_input",
        GetByte = "sm_get_cell_byte",
        GetCharacter = "sm_get_character",
    }
}

/// Generates the whole program: its functions, and a main function that sets up the
/// input and the tape and then calls them.
pub(in crate::lang::brainfuck) fn generate_program(
    program: &Program,
    code: &Optimized,
    builder: &Builder,
) {
    let module = Module {
        builder,
        dialect: program.dialect,
        instructions: &code.instructions,
    };
    let commands = module.generate();

    builder.start_program();
    if let Some(input) = &program.embedded_input {
        let bytes = builder.bytes("input", input);
        let length = builder.i64(input.len() as i64);
        builder.call(Call::EmbedInput, &[bytes.into(), length.into()]);
    }
    let margin = builder.i64(code.margin as i64 * i64::from(program.dialect.cell_bytes()));
    let base = builder.call_value(
        Call::StartTape,
        &[margin.into(), builder.site(None)],
        "base",
    );
    builder.call_function(commands, &[base], "");
    builder.ret(builder.int(32, 0));
}

impl<'ctx> Generator<'_, 'ctx> {
    /// The address of the outermost cell of the tape's range on that side.
    pub fn bound(&self, side: Side) -> Pointer<'ctx> {
        let builder = self.builder;
        let name = match side {
            Side::Left => "sm_tape_low",
            Side::Right => "sm_tape_high",
        };
        builder.load_pointer(self.bits(), builder.runtime_global(name), "bound")
    }

    /// Grows the tape to the cell, and updates the base pointer.
    pub fn grow(&self, at: Cell) {
        let builder = self.builder;
        let site = self.instruction().site;
        let arguments = [self.address(at).into(), builder.site(site)];
        let moved_cell = builder.call_value(Call::GrowTape, &arguments, "cell");
        let base = builder.offset(self.bits(), moved_cell.into_pointer_value(), (-at).into());
        builder.store(self.base, base);
    }

    /// Returns the same byte, but forces LLVM to zero-extend it into a whole register.
    /// [`Self::works_around_llvm14`] says why.
    pub fn in_whole_register(&self, byte: Int<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let wide = builder.zext_or_trunc(byte, 32);
        let wide = builder.call_int(Call::InWholeRegister, &[wide.into()], "cell");
        builder.zext_or_trunc(wide, 8)
    }

    /// Walks by vectors in the runtime. Only a long walk gets this far, so the cost of
    /// the call hardly matters.
    pub fn vector_walk(&self, step: VectorStep) {
        let builder = self.builder;
        let pattern = step.pattern.expect("only a scan has no pattern");
        let cell_bytes = i64::from(self.dialect.cell_bytes());
        let word = |bytes| builder.int(32, i32::from_le_bytes(bytes).into()).into();
        let arguments = [
            self.address(0).into(),
            builder.i64(i64::from(step.first) * cell_bytes).into(),
            builder.i64(i64::from(step.advance) * cell_bytes).into(),
            word(pattern.ignored),
            word([pattern.sought; 4]),
            word(pattern.kept),
            word(pattern.added),
        ];
        let base = builder.call_value(Call::WalkByVectors, &arguments, "base");
        let base = builder.offset(self.bits(), base.into_pointer_value(), 0);
        builder.store(self.base, base);
    }

    /// Whether the cell of any of these tests does not hold its expected value.
    pub fn any_differs(&self, tests: &[Instruction]) -> Int<'ctx> {
        let builder = self.builder;
        let cell_bytes = self.dialect.cell_bytes();
        let mut table = Vec::new();
        for test in tests {
            table.extend((test.at * cell_bytes).to_le_bytes());
            table.extend(&test.expected_value().to_le_bytes()[..cell_bytes as usize]);
        }
        let arguments = [
            self.address(0).into(),
            builder.i64(cell_bytes.into()).into(),
            builder.bytes("tests", &table).into(),
            builder.i64(tests.len() as i64).into(),
        ];
        let differs = builder.call_int(Call::AnyCellDiffers, &arguments, "differs");
        builder.compare_const(NE, differs, 0)
    }

    pub fn read(&self, at: Cell) {
        let builder = self.builder;
        let dialect = self.dialect;
        let site = self.instruction().site;
        let value = if dialect.is_strict {
            builder.call_int(Call::GetCharacter, &[builder.site(site)], "character")
        } else {
            let byte = builder.call_int(Call::GetByte, &[], "byte");
            let has_ended = builder.compare_const(SLT, byte, 0);
            let at_end = match dialect.end_of_input {
                EndOfInput::Unchanged => self.cell(at),
                EndOfInput::Zero => builder.int(dialect.cell_bits, 0),
                EndOfInput::MinusOne => builder.int(dialect.cell_bits, -1),
            };
            let widened = builder.zext_or_trunc(byte, dialect.cell_bits);
            builder.select(has_ended, at_end, widened, "cell")
        };
        builder.store(self.address(at), value);
    }

    pub fn write(&self, at: Cell) {
        let builder = self.builder;
        let site = self.instruction().site;
        let cell = self.cell(at);
        if self.dialect.is_strict {
            let is_no_byte = builder.compare_const(UGT, cell, 255);
            builder.fail_if(is_no_byte, site, &reason!(NotAByte, "%lld"), Some(cell));
        }
        builder.call(Runtime::PutByte, &[cell.into()]);
    }
}
