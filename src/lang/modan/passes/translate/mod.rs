//! Turns each routine's graph into a function of the IR.
//!
//! The [search for routines](crate::lang::modan::routines) has made a graph of *nodes* for each
//! routine. Each node becomes a block, with a parameter for each register or stack slot that
//! is live there and is not a constant. Most of those parameters are redundant, and the pass
//! [`parameters`](super::parameters) removes them.
//!
//! The node's moves are then followed with a *frame*, which says which SSA value each register
//! and slot holds. `mov`, `push` and `pop` only rearrange the frame:
//!
//! ```text
//! move          instruction          frame afterwards
//!                                    r2: v0
//! push r2                            r2: v0, s0: v0
//! mul r2 r2     v1 = mul v0, v0      r2: v1, s0: v0
//! pop r3                             r2: v1, r3: v0
//! ```
//!
//! A checkpoint starts each block and follows each effect. The pass
//! [`checkpoints`](super::checkpoints) keeps the few that are needed.
//!
//! An *instance* is one copy of a routine's graph: the function's own, or one that is
//! inlined in it. The frame of an inlined instance has its caller's slots under its own.

mod calls;
mod edges;
mod intrinsics;
mod moves;

use std::cell::OnceCell;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::inlining::CallGraph;
use crate::lang::modan::blocks::Blocks;
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::ir::{
    BlockId, Function, FunctionId, Instruction, Ir, Item, Linkage, Opcode, Opening, Snapshot,
    SnapshotId, Terminator, Transfer, Value,
};
use crate::lang::modan::moves::Register;
use crate::lang::modan::program::Program;
use crate::lang::modan::routines::{
    Exit, LocationSet, MAIN, NodeId, NodeKind, RoutineId, Routines,
};
use crate::lang::modan::thresholds::Thresholds;

define_index_type! { struct InstanceId = u32; }

struct Instance {
    /// The values that the caller will need again after the call, by where they are at the
    /// call. The function's own instance cannot know them, so its items have only origins.
    caller: Frame<Item>,
    /// For an inlined instance, the call.
    call: Option<InlinedCall>,
}

#[derive(Clone)]
struct InlinedCall {
    instance: InstanceId,
    node: NodeId,
    /// The origins that the caller's frame had at the call. The return restores them.
    origins: Frame<Option<Location>>,
}

/// A point in a block that is being written.
#[derive(Clone)]
struct Cursor {
    instance: InstanceId,
    block: BlockId,
    /// An origin here says where a value was when this instance was called. In a snapshot
    /// it has to say where the value was when the whole function was called, and
    /// [`Translator::items`] converts it.
    frame: Frame<Item>,
    /// The index of the move that instructions belong to.
    at: usize,
}

pub(super) fn translate(
    routines: &Routines,
    program: &Program,
    code: &Blocks,
    thresholds: Thresholds,
) -> Ir {
    let mut translator = Translator {
        routines,
        program,
        code,
        calls: CallGraph::new(routines, code, thresholds),
        ir: Ir::new(thresholds),
        functions: IndexVec::new(),
        function_of: FxHashMap::default(),
        function: FunctionId::new(0),
        instances: IndexVec::new(),
        blocks: FxHashMap::default(),
        pending: Vec::new(),
        growth: 0,
        items: 0,
    };
    let rejections = routines.rejections.iter();
    translator.ir.rejections = rejections
        .map(|&(block, why)| (code.start(block), why.reason()))
        .collect();
    translator.ir.has_looked_for_routines = routines.is_complete;
    translator.function_for(MAIN);
    while translator.function < translator.functions.next_idx() {
        translator.write_function();
        translator.function += 1;
    }
    translator.ir
}

struct Translator<'a> {
    routines: &'a Routines,
    program: &'a Program,
    code: &'a Blocks,
    calls: CallGraph,
    ir: Ir,
    functions: IndexVec<FunctionId, RoutineId>,
    function_of: FxHashMap<RoutineId, FunctionId>,
    /// The function that is being written.
    function: FunctionId,
    instances: IndexVec<InstanceId, Instance>,
    /// The block of each node, and the locations that its parameters stand for.
    blocks: FxHashMap<(InstanceId, NodeId), (BlockId, Vec<Location>)>,
    /// The nodes whose blocks are still to be written.
    pending: Vec<(NodeId, Cursor)>,
    /// How much the function has grown by inlining.
    growth: usize,
    /// The items in all snapshots so far.
    items: usize,
}

impl Translator<'_> {
    fn function_for(&mut self, routine: RoutineId) -> FunctionId {
        if let Some(&function) = self.function_of.get(&routine) {
            return function;
        }
        let function = self.new_function(routine);
        self.function_of.insert(routine, function);
        function
    }

    /// Adds a function, whose blocks are written later.
    fn new_function(&mut self, routine: RoutineId) -> FunctionId {
        let first_move = self.first_move_of(routine);
        let linkage = (routine != MAIN).then(|| Linkage {
            ticket: self.routines.summary_of(routine).ticket.location,
            callers: self.calls.callers(routine),
            uses_memory: self.routines.routines[routine].uses_memory,
            reach: self.routines.routines[routine].reach,
            preserved: self.routines.preserved_by(routine),
        });
        let function = self.ir.functions.push(Function {
            name: match routine {
                MAIN => "main".into(),
                _ => self.program.name_of(first_move),
            },
            blocks: Vec::new(),
            graph: OnceCell::new(),
            twin: None,
            linkage,
            start: None,
            end: None,
            results: Vec::new(),
            most_slots: 0,
            is_recursive: self.calls.is_recursive(routine),
        });
        self.functions.push(routine);
        function
    }

    fn write_function(&mut self) {
        let id = self.functions[self.function];
        let routine = &self.routines.routines[id];
        let from_caller = |location: Location| Item {
            value: None,
            origin: (id != MAIN).then_some(location),
        };
        let instance = self.instances.push(Instance {
            caller: Frame::from_fn(routine.reach, from_caller),
            call: None,
        });
        self.growth = 0;
        let (start, _) = self.block_for(instance, routine.nodes[0], 0);
        self.ir.functions[self.function].start = Some(start);
        while let Some((node, cursor)) = self.pending.pop() {
            self.write_node(node, cursor);
        }
        self.ir.functions[self.function].blocks = self.ir.reverse_postorder(self.function);
        self.ir.forget_graph(self.function);
    }

    fn new_block(&mut self, at: usize) -> BlockId {
        let block = self.ir.new_block(at);
        self.ir.functions[self.function].blocks.push(block);
        block
    }

    fn first_move_of(&self, routine: RoutineId) -> usize {
        let block = self.routines.routines[routine].first_block;
        self.code.start(block)
    }

    /// The move at which a node starts. A dispatcher or a return has none of its own.
    fn first_move(&self, node: NodeId) -> Option<usize> {
        let node = &self.routines.nodes[node];
        match node.kind {
            NodeKind::Start => Some(self.first_move_of(node.routine)),
            NodeKind::Block { block, .. } => Some(self.code.start(block)),
            NodeKind::Arrival { callee, .. } => Some(self.first_move_of(callee)),
            NodeKind::Dispatcher { .. } | NodeKind::Return => None,
        }
    }

    /// How many slots the frame has at the start of a node.
    fn depth_at(&self, instance: InstanceId, node: NodeId) -> usize {
        let height = self.routines.nodes[node].knowledge.height();
        (self.instances[instance].caller.slots.len()).strict_add_signed(height)
    }

    /// The item that the instance's caller had at `origin` when it called.
    fn inherited(&self, instance: InstanceId, origin: Option<Location>) -> Item {
        origin.map_or(Item::default(), |at| self.instances[instance].caller[at])
    }

    /// Finds or makes the block of a node. `jump` is the move that leads there.
    fn block_for(
        &mut self,
        instance: InstanceId,
        id: NodeId,
        jump: usize,
    ) -> (BlockId, Vec<Location>) {
        if let Some(found) = self.blocks.get(&(instance, id)) {
            return found.clone();
        }
        let node = &self.routines.nodes[id];
        let (at, opening) = match self.first_move(id) {
            Some(at) => (at, Opening::AtMove),
            None if node.kind == NodeKind::Return => (jump, Opening::AtReturn),
            None => (jump, Opening::AtDispatcher),
        };
        let block = self.new_block(at);
        self.ir.blocks[block].opening = opening;
        let mut locations = Vec::new();
        let frame = Frame::from_fn(self.depth_at(instance, id), |location| {
            let known = node.knowledge.at(location);
            // An inlined routine may never read a value that its caller needs afterwards.
            // The value must be passed along all the same.
            let saved = self.inherited(instance, known.origin).value;
            let is_needed = node.live.contains(location) || saved.is_some();
            let constant = known
                .constant()
                .or(saved.and_then(|v| self.ir.small_constant(v)));
            let value = is_needed.then(|| match constant {
                Some(constant) => self.ir.literal(constant),
                None => {
                    locations.push(location);
                    self.new_parameter(block, location.register())
                }
            });
            Item {
                value,
                origin: known.origin,
            }
        });
        let cursor = Cursor {
            instance,
            block,
            frame,
            at,
        };
        self.pending.push((id, cursor));
        let found = (block, locations);
        self.blocks.insert((instance, id), found.clone());
        found
    }

    fn new_parameter(&mut self, block: BlockId, register: Option<Register>) -> Value {
        let parameter = self.ir.new_value(register);
        self.ir.blocks[block].parameters.push(parameter);
        parameter
    }

    /// The frame as a snapshot wants it. It has only the values that are `live` or that a caller
    /// needs afterwards, and its origins are those of the function, not of the instance.
    fn items(&self, cursor: &Cursor, live: LocationSet) -> Frame<Item> {
        cursor.frame.map(|location, item| {
            let inherited = self.inherited(cursor.instance, item.origin);
            let is_needed = live.contains(location) || inherited.value.is_some();
            Item {
                value: item.value.filter(|_| is_needed),
                origin: inherited.origin,
            }
        })
    }

    fn snapshot(&mut self, cursor: &Cursor, next: Value, live: LocationSet) -> SnapshotId {
        let items = self.items(cursor, live);
        self.items += items.values().count();
        self.note_depth(cursor);
        self.ir.snapshots.push(Snapshot { next, items })
    }

    fn note_depth(&mut self, cursor: &Cursor) {
        let most_slots = &mut self.ir.functions[self.function].most_slots;
        *most_slots = cursor.frame.slots.len().max(*most_slots);
    }

    fn checkpoint(&mut self, cursor: &Cursor, next: Value, live: LocationSet) {
        let snapshot = self.snapshot(cursor, next, live);
        self.emit(cursor, Opcode::Checkpoint(snapshot), &[], &[]);
    }

    fn checkpoint_at(&mut self, cursor: &Cursor, next_move: usize, live: LocationSet) {
        let next = self.ir.literal(next_move as i64);
        self.checkpoint(cursor, next, live);
    }

    fn emit(&mut self, cursor: &Cursor, opcode: Opcode, operands: &[Value], results: &[Value]) {
        let instruction = Instruction::new(opcode, operands, results, cursor.at);
        self.ir.blocks[cursor.block].instructions.push(instruction);
    }

    fn write_node(&mut self, id: NodeId, mut cursor: Cursor) {
        let node = &self.routines.nodes[id];
        let next = match node.kind {
            NodeKind::Return => return self.write_return(cursor, node.live),
            NodeKind::Dispatcher { .. } => self.new_parameter(cursor.block, None),
            _ => self.ir.literal(cursor.at as i64),
        };
        self.checkpoint(&cursor, next, node.live);
        // Once the IR is too large, each remaining node just hands the run to the stepper.
        if self.items + self.ir.values.len() > self.ir.thresholds.largest_ir {
            let leave = Transfer::Leave(self.snapshot(&cursor, next, node.live));
            return self.finish(&cursor, Terminator::ending(leave, cursor.at));
        }
        if let NodeKind::Block { block, .. } = node.kind {
            let live = self.routines.live_after(id, self.code);
            self.write_actions(&mut cursor, block, live);
        }
        let terminator = match &node.exit {
            &Exit::Goto(target) => Terminator::goto(self.edge(&cursor, target), cursor.at),
            &Exit::Branch { taken, not_taken } => self.branch(&mut cursor, id, [taken, not_taken]),
            Exit::Switch(arms) => self.switch(&cursor, &node.kind, arms),
            Exit::Call { .. } => self.call(&mut cursor, id),
            Exit::None => unreachable!("only a return leads nowhere"),
        };
        self.finish(&cursor, terminator);
    }

    fn finish(&mut self, cursor: &Cursor, terminator: Terminator) {
        self.ir.blocks[cursor.block].terminator = terminator;
    }
}

impl Cursor {
    fn read(&self, register: Register) -> Value {
        let item = self.frame.registers[register];
        item.value.expect("a register that is read is live")
    }
}

/// The item for a value that the routine has made itself, and so has no origin.
fn computed(value: Value) -> Item {
    Item {
        value: Some(value),
        origin: None,
    }
}
