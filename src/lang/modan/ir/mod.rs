//! The intermediate representation (IR) that the [passes](super::passes) work on.
//!
//! It is in *static single assignment* form (SSA): each value is defined once, by
//! an instruction or as a parameter of a block. Registers and stack slots are gone,
//! so `mov`, `push` and `pop` usually leave no trace. A countdown is
//!
//! ```text
//! b1(v0: Integer 1..100): entry at *1 {r1: 1, r2: v0}
//!     putn v0
//!     v1: Integer 0..99 = sub v0, 1
//!     branch v0 != 1, b1(v1), b2
//! ```
//!
//! # Terms
//!
//! - A [*fact*](Fact) gives a value's type, and how the processor holds it.
//! - A [*check*](Check) tests at run time what could not be proved. When it fails,
//!   compiled code *leaves*, and the runtime's *stepper* goes on move by move.
//! - A [*snapshot*](Snapshot) says which value is in each register and slot, and
//!   which move comes next. The runtime rebuilds the machine from it.
//! - A *checkpoint* is the snapshot that a check leaves by. It may be an earlier
//!   one, if nothing has been printed or stored since: the stepper then makes some
//!   moves a second time.
//! - An [*entry*](Entry) is a block at which the stepper can come back in. Its
//!   snapshot is read the other way, and its parameters' facts are its *guards*.
//!   No value lives across an entry except as a parameter of it.

mod block;
mod fact;
mod graph;
mod instruction;
mod print;
pub(super) mod range;
mod snapshot;
mod validate;

use dashu_int::IBig;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) use self::block::{Block, Edge, Entry, Opening, Terminator, Transfer};
pub(super) use self::fact::{Fact, Form, Literal, Relation, Type};
pub(super) use self::graph::{Graph, Loop, Loops, cycles};
pub(super) use self::instruction::{Check, Effect, Instruction, Opcode, Operator, Spelling};
use self::range::{Number, Range};
pub(super) use self::snapshot::{Item, Snapshot};
pub(super) use self::validate::validate;
use super::frame::Location;
use super::program::Register;
use super::thresholds::Thresholds;

define_index_type! { pub struct Value = u32; }
define_index_type! { pub struct BlockId = u32; }
define_index_type! { pub struct FunctionId = u32; }
define_index_type! { pub struct SnapshotId = u32; }

pub(super) type Values = SmallVec<[Value; 4]>;

/// A whole program.
#[derive(Clone, Default)]
pub(super) struct Ir {
    pub functions: IndexVec<FunctionId, Function>,
    pub blocks: IndexVec<BlockId, Block>,
    pub values: IndexVec<Value, ValueData>,
    pub snapshots: IndexVec<SnapshotId, Snapshot>,
    /// For `--stats`: the first move of each routine that is no function, and why it is not.
    pub rejections: Vec<(usize, &'static str)>,
    pub has_looked_for_routines: bool,
    pub thresholds: Thresholds,
    literals: FxHashMap<Number, Value>,
}

#[derive(Clone, Default)]
pub(super) struct ValueData {
    /// `None` until it is inferred, and then if no run defines the value.
    pub fact: Option<Fact>,
    /// The register that first held it, which names it in LLVM's IR.
    pub register: Option<Register>,
    /// For a parameter that a loop only carries round, the value that it equals.
    pub carries: Option<Value>,
    /// It only goes into a `mod`, so it would not stay wide for long.
    pub is_reduced: bool,
    /// It is used as whole numbers are.
    pub is_used_as_whole: bool,
}

#[derive(Clone)]
pub(super) struct Function {
    pub name: String,
    pub variant: Variant,
    /// Each comes after those that define the values that it uses.
    pub blocks: Vec<BlockId>,
    /// `None` for main, which nothing calls.
    pub linkage: Option<Linkage>,
    /// Where a call starts, and the block that returns. Their parameters are the
    /// function's arguments and results.
    pub start: Option<BlockId>,
    pub end: Option<BlockId>,
    pub results: Vec<Fact>,
    /// The most slots that it has outside memory.
    pub most_slots: usize,
    pub is_recursive: bool,
}

/// How a routine is called.
#[derive(Clone)]
pub(super) struct Linkage {
    /// Where it is given the constant that says where it returns to.
    pub ticket: Location,
    /// The tickets of all its calls, in order, each with the move that it returns to.
    pub callers: Vec<(i64, usize)>,
    /// Whether it keeps slots on the stack in memory. A call then puts a *fence* there first,
    /// which the routine cannot pop past, and which it has to be back at to return.
    pub uses_memory: bool,
    /// How many of its caller's slots its snapshots describe.
    pub reach: usize,
    /// The locations whose values it gives back.
    pub preserved: Vec<Location>,
}

/// The two ways in which a function is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variant {
    /// It guesses that numbers stay small and whole, and checks that they do.
    Fast,
    /// It boxes what it cannot prove. It runs for a while after a guess has failed.
    Generic,
}

impl Ir {
    pub fn new(thresholds: Thresholds) -> Self {
        Self {
            thresholds,
            ..Self::default()
        }
    }

    pub fn new_value(&mut self, register: Option<Register>) -> Value {
        self.values.push(ValueData {
            register,
            ..ValueData::default()
        })
    }

    /// A new value that stands for the same number as `original`.
    pub fn new_copy(&mut self, original: Value, fact: Option<Fact>) -> Value {
        let copy = self.new_value(self.values[original].register);
        self.values[copy].fact = fact;
        copy
    }

    /// Makes a shortcut that gives the result of `spelled_out`, so that its users need no
    /// change. `spelled_out` gets a new result, which is the shortcut's last operand.
    pub fn take_over_result(
        &mut self,
        spelled_out: &mut Instruction,
        opcode: Opcode,
        operands: &[Value],
    ) -> Instruction {
        let result = spelled_out.results[0];
        spelled_out.results[0] = self.new_copy(result, None);
        let operands = [operands, &spelled_out.results].concat();
        Instruction::new(opcode, &operands, &[result], spelled_out.at)
    }

    /// An Integer. A constant needs no definition.
    pub fn literal(&mut self, number: i64) -> Value {
        self.wide_literal(number.into())
    }

    fn wide_literal(&mut self, number: Number) -> Value {
        *self.literals.entry(number).or_insert_with(|| {
            self.values.push(ValueData {
                fact: Some(Fact::whole(Type::Integer, Range::exactly(number))),
                ..ValueData::default()
            })
        })
    }

    /// The same, for the `number` at this index of the program's `constants`.
    pub fn long_literal(&mut self, index: usize, number: &IBig) -> Value {
        let signed = i128::try_from(number).map(Number::from);
        if let Ok(wide) = signed.or(u128::try_from(number).map(Number::from)) {
            return self.wide_literal(wide);
        }
        let fact = match *number == IBig::ONE << 128 {
            true => Fact::TWO_TO_THE_128,
            false => Fact::new(Type::Integer, Form::Literal(Literal::of_constant(index))),
        };
        self.values.push(ValueData {
            fact: Some(fact),
            ..ValueData::default()
        })
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.values[value].fact.is_some_and(Fact::is_constant)
    }

    pub fn fact(&self, value: Value) -> Fact {
        self.values[value].fact.expect("the value has a fact")
    }

    /// The number, if a value's fact leaves no doubt about it or its type.
    pub fn constant(&self, value: Value) -> Option<Number> {
        self.values[value].fact?.constant()
    }

    /// The same, for an Integer of 64 bits.
    pub fn small_constant(&self, value: Value) -> Option<i64> {
        let fact = self.values[value].fact?;
        let number = fact.constant().filter(|_| fact.kind == Type::Integer)?;
        number.try_into().ok()
    }

    /// The value that this one equals, if a loop only carries it round.
    pub fn identity(&self, value: Value) -> Value {
        self.values[value].carries.unwrap_or(value)
    }

    /// A side block, until it is given another opening.
    pub fn new_block(&mut self, at: usize) -> BlockId {
        self.blocks.push(Block {
            at,
            opening: Opening::Side,
            parameters: Vec::new(),
            instructions: Vec::new(),
            terminator: Terminator::ending(Transfer::Unreachable, at),
            entry: None,
            part: None,
        })
    }

    /// Those that are not wholly left to the stepper, or to their other variant.
    pub fn compiled_functions(&self) -> impl Iterator<Item = FunctionId> {
        let ids = self.functions.indices();
        ids.filter(|&id| !self.functions[id].blocks.is_empty())
    }

    /// The blocks of every function.
    pub fn all_blocks(&self) -> Vec<BlockId> {
        let lists = self.functions.iter().map(|function| &function.blocks);
        lists.flatten().copied().collect()
    }

    pub fn blocks_of(&self, function: FunctionId) -> impl Iterator<Item = &Block> {
        let blocks = self.functions[function].blocks.iter();
        blocks.map(|&block| &self.blocks[block])
    }

    pub fn instructions_of(&self, function: FunctionId) -> impl Iterator<Item = &Instruction> {
        self.blocks_of(function)
            .flat_map(|block| &block.instructions)
    }

    pub fn callees_of(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.instructions_of(function)
            .filter_map(Instruction::callee)
    }

    /// The functions that call each function.
    pub fn callers(&self) -> IndexVec<FunctionId, Vec<FunctionId>> {
        let mut callers = index_vec![Vec::new(); self.functions.len()];
        for caller in self.functions.indices() {
            for callee in self.callees_of(caller) {
                callers[callee].push(caller);
            }
        }
        callers
    }

    /// Some functions, and all that may come to call one of them.
    pub fn with_callers(&self, mut pending: Vec<FunctionId>) -> FxHashSet<FunctionId> {
        let mut callers = self.callers();
        let mut found = FxHashSet::default();
        while let Some(function) = pending.pop() {
            found.insert(function);
            pending.append(&mut callers[function]);
        }
        found
    }

    /// Puts `replacement(v)` wherever a value `v` is read, in snapshots too.
    pub fn replace_values(&mut self, replacement: impl Fn(Value) -> Value) {
        let operands = self.blocks.iter_mut().flat_map(Block::operands_mut);
        let items = self.snapshots.iter_mut().flat_map(Snapshot::values_mut);
        for value in operands.chain(items) {
            *value = replacement(*value);
        }
    }

    /// Gives each edge of a function the instructions that `make` returns for it, in
    /// a new block if need be. `make` gets the edge's source, and its index there.
    pub fn insert_on_edges(
        &mut self,
        function: FunctionId,
        mut make: impl FnMut(&mut Self, BlockId, usize) -> Vec<Instruction>,
    ) {
        let mut blocks = Vec::new();
        for source in self.functions[function].blocks.clone() {
            blocks.push(source);
            for index in 0..self.blocks[source].terminator.edges.len() {
                let instructions = make(self, source, index);
                if self.blocks[source].terminator.kind == Transfer::Goto {
                    self.blocks[source].instructions.extend(instructions);
                } else if !instructions.is_empty() {
                    let block = self.split_edge(source, index);
                    self.blocks[block].instructions = instructions;
                    blocks.push(block);
                }
            }
        }
        self.functions[function].blocks = blocks;
    }

    fn split_edge(&mut self, source: BlockId, index: usize) -> BlockId {
        let at = self.blocks[source].terminator.at;
        let block = self.new_block(at);
        let edge = &mut self.blocks[source].terminator.edges[index];
        let edge = std::mem::replace(edge, Edge::to(block));
        self.blocks[block].terminator = Terminator::goto(edge, at);
        self.blocks[block].part = self.blocks[source].part;
        block
    }
}
