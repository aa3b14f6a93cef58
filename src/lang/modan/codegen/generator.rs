//! The state that is kept while LLVM's functions are written. A [`Module`] lasts for the whole
//! program, and a [`Generator`] for one function. Other files of this folder add methods to the
//! generator by subject, and this file has the few methods that they all use.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::abi::{Call, WORDS_PER_VALUE};
use super::datum::Datum;
use super::signature::Signature;
use super::tables::CodeTables;
use crate::backend::{self, Block, Builder, Int, Phi, Pointer};
use crate::lang::modan::ir::{
    BlockId, Fact, FunctionId, Instruction, Ir, Opcode, SnapshotId, Value,
};
use crate::lang::modan::program::Program;

/// What all the functions of one LLVM module share.
pub(super) struct Module<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub program: &'a Program,
    pub ir: &'a Ir,
    pub tables: &'a CodeTables,
    pub signatures: BTreeMap<FunctionId, Signature<'ctx>>,
}

/// Writes one function.
pub(super) struct Generator<'a, 'ctx> {
    pub module: &'a Module<'a, 'ctx>,
    pub builder: &'a Builder<'ctx>,
    pub ir: &'a Ir,
    pub id: FunctionId,
    /// The number of the entry at which the function is started. An ordinary call passes 0.
    pub entry: Int<'ctx>,
    /// The LLVM values for each value of our IR that has been defined so far.
    values: FxHashMap<Value, Datum<'ctx>>,
    pub heads: FxHashMap<BlockId, Head<'ctx>>,
    /// For each checkpoint, the block that its failed checks jump to.
    pub exit_blocks: FxHashMap<SnapshotId, Block<'ctx>>,
    /// The block where all side exits meet, and its phi for the number of the snapshot.
    pub common_exit: Option<(Block<'ctx>, Phi<'ctx>)>,
    /// `None` if the function does not use the stack in memory.
    pub stack: Option<MemoryStack<'ctx>>,
    /// Whether boxed arithmetic has an inline path for small Integers. A function with very many
    /// boxed operations has none, to keep its code small.
    pub inlines_boxed: bool,
    /// The variable in which the runtime puts a boxed result, once a call has needed it.
    boxed_result: Option<Pointer<'ctx>>,
}

/// The start of a block of our IR, with a phi for each [component](super::datum) of each
/// parameter.
pub(super) struct Head<'ctx> {
    pub block: Block<'ctx>,
    pub phis: Vec<Phi<'ctx>>,
}

/// A function's own copy of the bounds of the stack in memory.
#[derive(Clone, Copy)]
pub(super) struct MemoryStack<'ctx> {
    /// The address of a local variable that holds the top. LLVM keeps the variable in a register of
    /// the processor.
    pub top: Pointer<'ctx>,
    /// Only the stepper grows the stack, so the limit does not change while compiled code runs.
    pub limit: Pointer<'ctx>,
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    pub fn new(module: &'a Module<'a, 'ctx>, id: FunctionId, entry: Int<'ctx>) -> Self {
        let is_boxed = |each: &&Instruction| matches!(each.opcode, Opcode::Boxed { .. });
        let boxed = module.ir.instructions_of(id).filter(is_boxed).count();
        Self {
            module,
            builder: module.builder,
            ir: module.ir,
            id,
            entry,
            values: FxHashMap::default(),
            heads: FxHashMap::default(),
            exit_blocks: FxHashMap::default(),
            common_exit: None,
            stack: None,
            inlines_boxed: boxed <= module.ir.thresholds.most_inline_boxed,
            boxed_result: None,
        }
    }

    pub fn signature(&self) -> &'a Signature<'ctx> {
        &self.module.signatures[&self.id]
    }

    /// The LLVM values for a value of our IR. A constant needs no definition.
    pub fn get(&self, value: Value) -> Datum<'ctx> {
        let fact = self.ir.fact(value);
        match fact.is_constant() {
            true => Datum::from_components(self.builder, fact, &mut std::iter::empty()),
            false => self.values[&value],
        }
    }

    pub fn get_all(&self, values: &[Value]) -> Vec<Datum<'ctx>> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    pub fn define_all(&mut self, values: &[Value], data: &[Datum<'ctx>]) {
        let pairs = values.iter().copied().zip(data.iter().copied());
        self.values.extend(pairs);
    }

    /// What to call a value in LLVM's IR: the name of its register, if it has one.
    pub fn name_of(&self, value: Value) -> &'static str {
        let register = self.ir.values[value].register;
        register.map_or("", |register| register.name())
    }

    pub fn result_name(&self, instruction: &Instruction) -> &'static str {
        self.name_of(instruction.results[0])
    }

    pub fn result_fact(&self, instruction: &Instruction) -> Fact {
        self.ir.fact(instruction.results[0])
    }

    /// The line and column of an instruction's move, for the runtime's error messages.
    pub fn site(&self, instruction: &Instruction) -> backend::Value<'ctx> {
        let mv = &self.module.program.moves[instruction.at];
        self.builder.site(mv.site)
    }

    /// Calls an inline function of the runtime whose first argument says where to put a boxed
    /// value. Returns that value, and the function's own result.
    pub fn call_for_box(
        &mut self,
        function: Call,
        arguments: &[backend::Value<'ctx>],
    ) -> (Datum<'ctx>, Option<backend::Value<'ctx>>) {
        let builder = self.builder;
        let words = builder.int_type(64).array_type(WORDS_PER_VALUE as u32);
        let allocate = || builder.alloca(words, "box");
        let address = *self.boxed_result.get_or_insert_with(allocate);
        let result = builder.call_any(function, &[&[address.into()], arguments].concat());
        let [tag, payload] =
            [0, 1].map(|at| builder.load_int(64, builder.offset(64, address, at), ""));
        (Datum::Boxed { tag, payload }, result)
    }
}
