//! Turns each routine's graph into a function of the IR.
//!
//! A block gets a parameter for each live location that is not a constant, and its
//! moves are then followed with a *frame* of SSA values: `mov`, `push` and `pop` only
//! rearrange the frame. Most of those parameters are redundant, and
//! [`parameters`](super::parameters) removes them. A checkpoint starts each block and
//! follows each effect, and [`checkpoints`](super::checkpoints) keeps the few that
//! are needed.
//!
//! An *instance* is one copy of a routine's graph: the function's own, or one that is
//! inlined in it. An inlined one simply has its caller's slots under its own.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::inlining::{CallGraph, Site};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::flow::Flow;
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::ir::{
    BlockId, Check, Edge, Function, FunctionId, Graph, Instruction, Ir, Item, Linkage, Opcode,
    Relation, Snapshot, SnapshotId, Terminator, Transfer, Value, Variant,
};
use crate::lang::modan::program::{Operation, Program, Register};
use crate::lang::modan::routines::{
    Exit, LocationSet, MAIN, NodeId, NodeKind, RoutineId, Routines, Target,
};

/// No call is inlined into a frame that is deeper than this.
const MOST_INLINED_SLOTS: usize = 64;

/// The IR stops growing at about this many values and items of snapshots. What has
/// not been translated by then is left to the stepper.
const LARGEST_IR: usize = 4_000_000;

define_index_type! { struct InstanceId = u32; }

struct Instance {
    /// What the caller has, and still needs, in each location when it calls. For the
    /// function's own instance that is just the origins.
    caller: Frame<Item>,
    /// For an inlined instance, the call.
    call: Option<InlinedCall>,
}

#[derive(Clone)]
struct InlinedCall {
    instance: InstanceId,
    node: NodeId,
    /// The origins of the caller's values, in the caller's own terms.
    origins: Frame<Option<Location>>,
}

/// A point in a block that is being written.
#[derive(Clone)]
struct Cursor {
    instance: InstanceId,
    block: BlockId,
    /// The origins here are those of the instance. A snapshot has the function's.
    frame: Frame<Item>,
    /// The index of the move that instructions belong to.
    at: usize,
}

pub(super) fn translate(routines: &Routines, program: &Program, flow: &Flow) -> Ir {
    let mut translator = Translator {
        routines,
        program,
        flow,
        calls: CallGraph::new(routines, program, flow),
        ir: Ir::default(),
        functions: IndexVec::new(),
        function_of: FxHashMap::default(),
        function: FunctionId::new(0),
        instances: IndexVec::new(),
        blocks: FxHashMap::default(),
        pending: Vec::new(),
        growth: 0,
        items: 0,
    };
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
    flow: &'a Flow,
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
        let first_move = self.first_move_of(routine);
        let linkage = (routine != MAIN).then(|| Linkage {
            return_location: self.routines.summary_of(routine).return_location,
            return_labels: self.calls.return_labels(routine),
            reach: self.routines.routines[routine].reach,
        });
        let function = self.ir.functions.push(Function {
            name: match routine {
                MAIN => "main".into(),
                _ => self.program.name_of(first_move),
            },
            variant: Variant::Fast,
            blocks: Vec::new(),
            linkage,
            start: None,
            end: None,
            results: Vec::new(),
            most_slots: 0,
            is_recursive: self.calls.is_recursive(routine),
        });
        self.functions.push(routine);
        self.function_of.insert(routine, function);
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
        let order = Graph::of(&self.ir, self.function).reverse_postorder();
        self.ir.functions[self.function].blocks = order;
    }

    fn new_block(&mut self, at: usize) -> BlockId {
        let block = self.ir.new_block(at);
        self.ir.functions[self.function].blocks.push(block);
        block
    }

    fn first_move_of(&self, routine: RoutineId) -> usize {
        let block = self.routines.routines[routine].first_block;
        self.flow.moves_of(block).start
    }

    /// The move at which a node starts. A dispatcher or a return has none of its own.
    fn first_move(&self, node: NodeId) -> Option<usize> {
        let node = &self.routines.nodes[node];
        match node.kind {
            NodeKind::Start => Some(self.first_move_of(node.routine)),
            NodeKind::Block { block, .. } => Some(self.flow.moves_of(block).start),
            NodeKind::Arrival { callee, .. } => Some(self.first_move_of(callee)),
            NodeKind::Dispatcher { .. } | NodeKind::Return => None,
        }
    }

    fn depth_at(&self, instance: InstanceId, node: NodeId) -> usize {
        let height = self.routines.nodes[node].knowledge.height();
        (self.instances[instance].caller.slots.len()).strict_add_signed(height)
    }

    /// What the instance's caller has of the value from `origin`.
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
        let at = self.first_move(id).unwrap_or(jump);
        let block = self.new_block(at);
        let mut locations = Vec::new();
        let frame = Frame::from_fn(self.depth_at(instance, id), |location| {
            let known = node.knowledge.at(location);
            // A dead value is still needed if it is one that the caller has saved.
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

    /// The frame in the function's terms, with just the values that are `live` or that
    /// a caller has saved.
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
        if self.items + self.ir.values.len() > LARGEST_IR {
            let leave = Transfer::Leave(self.snapshot(&cursor, next, node.live));
            return self.finish(&cursor, Terminator::ending(leave, cursor.at));
        }
        if let NodeKind::Block { block, .. } = node.kind {
            let live = self.routines.live_after(id, self.program, self.flow);
            self.write_moves(&mut cursor, self.flow.moves_of(block), live);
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

    fn write_moves(
        &mut self,
        cursor: &mut Cursor,
        moves: std::ops::Range<usize>,
        mut live: LocationSet,
    ) {
        let mut live_after = Vec::new();
        for instruction in self.program.moves[moves.clone()].iter().rev() {
            live_after.push(live);
            live = live.before(instruction);
        }
        for (at, live) in moves.zip(live_after.into_iter().rev()) {
            cursor.at = at;
            if self.write_move(cursor) {
                self.checkpoint_at(cursor, at + 1, live);
            }
        }
    }

    /// Says whether the move has an effect, beyond that on the frame.
    fn write_move(&mut self, cursor: &mut Cursor) -> bool {
        let instruction = self.program.moves[cursor.at];
        let (operation, x, y) = (instruction.operation, instruction.x, instruction.y);
        match operation {
            Operation::Mov => cursor.frame.registers[x] = cursor.frame.registers[y],
            Operation::Push => {
                cursor.frame.slots.push(cursor.frame.registers[x]);
                self.note_depth(cursor);
            }
            Operation::Pop => {
                let held = cursor.frame.slots.pop();
                cursor.frame.registers[x] = held.unwrap_or_else(|| self.pop(cursor, Some(x)));
                return held.is_none();
            }
            Operation::Putc | Operation::Putn => {
                self.emit(cursor, Opcode::Print(operation), &[cursor.read(x)], &[]);
                return true;
            }
            Operation::JumpIf | Operation::JumpIfp => {}
            _ => {
                let operands = [cursor.read(x), cursor.read(y)];
                cursor.frame.registers[x] = computed(self.calculate(cursor, operands));
            }
        }
        false
    }

    fn calculate(&mut self, cursor: &Cursor, operands: [Value; 2]) -> Value {
        let instruction = self.program.moves[cursor.at];
        if let [Some(x), Some(y)] = operands.map(|operand| self.ir.small_constant(operand))
            && let Some(result) = small_arithmetic(instruction.operation, x, y)
        {
            return self.ir.literal(result);
        }
        let result = self.ir.new_value(Some(instruction.x));
        let opcode = Opcode::Arithmetic(instruction.operation);
        self.emit(cursor, opcode, &operands, &[result]);
        result
    }

    fn pop(&mut self, cursor: &Cursor, register: Option<Register>) -> Item {
        let value = self.ir.new_value(register);
        self.emit(cursor, Opcode::Pop, &[], &[value]);
        computed(value)
    }

    fn branch(&mut self, cursor: &mut Cursor, node: NodeId, targets: [Target; 2]) -> Terminator {
        let jump = self.program.moves[cursor.at];
        if targets.iter().all(|&target| self.spills(cursor, target)) {
            self.push_slots(cursor);
            let live = self.routines.live_after(node, self.program, self.flow);
            self.checkpoint_at(cursor, cursor.at, live.before(&jump));
        }
        let relation = match jump.operation {
            Operation::JumpIf => Relation::NotEqual,
            _ => Relation::GreaterOrEqual,
        };
        let operands = [cursor.read(jump.x), self.ir.literal(0)];
        let edges = targets.map(|target| self.edge(cursor, target)).into();
        Terminator::new(Transfer::Branch(relation), &operands, edges, cursor.at)
    }

    fn switch(&mut self, cursor: &Cursor, kind: &NodeKind, arms: &[(i64, Target)]) -> Terminator {
        let &NodeKind::Dispatcher { register, .. } = kind else {
            unreachable!("only a dispatcher switches");
        };
        let (labels, targets): (Vec<i64>, Vec<Target>) = arms.iter().copied().unzip();
        let targets = targets.into_iter().chain([Target::MissingLabel]);
        let edges = targets.map(|target| self.edge(cursor, target)).collect();
        let operands = [cursor.read(register)];
        Terminator::new(Transfer::Switch(labels), &operands, edges, cursor.at)
    }

    /// Continues in a new block, which shares the values of the current one.
    fn side_block(&mut self, cursor: &Cursor) -> Cursor {
        Cursor {
            block: self.new_block(cursor.at),
            ..cursor.clone()
        }
    }

    fn edge(&mut self, cursor: &Cursor, target: Target) -> Edge {
        if let Target::Node(node) = target
            && !self.spills(cursor, target)
        {
            return self.direct_edge(cursor, node);
        }
        let mut side = self.side_block(cursor);
        match target {
            Target::Node(node) => self.spill(&mut side, node),
            Target::EndOfProgram => {
                let end = self.ir.literal(self.program.moves.len() as i64);
                let snapshot = self.snapshot(&side, end, LocationSet::default());
                self.finish(
                    &side,
                    Terminator::ending(Transfer::Leave(snapshot), side.at),
                );
            }
            Target::MissingLabel => {
                let guard = Instruction::guard(Check::Label, side.at);
                self.ir.blocks[side.block].instructions.push(guard);
            }
        }
        Edge::to(side.block)
    }

    fn direct_edge(&mut self, cursor: &Cursor, node: NodeId) -> Edge {
        let (target, locations) = self.block_for(cursor.instance, node, cursor.at);
        let values = locations.iter().map(|&at| cursor.frame[at].value);
        let mut arguments: Vec<Value> = values.map(|value| value.expect("it is live")).collect();
        if let NodeKind::Dispatcher { .. } = self.routines.nodes[node].kind {
            arguments.push(self.taken_jump(cursor));
        }
        Edge { target, arguments }
    }

    fn taken_jump(&mut self, cursor: &Cursor) -> Value {
        self.ir.literal(!(cursor.at as i64))
    }

    /// Whether a target wants the slots in memory.
    fn spills(&self, cursor: &Cursor, target: Target) -> bool {
        let depth = target
            .node()
            .map(|node| self.depth_at(cursor.instance, node));
        depth.is_some_and(|depth| depth < cursor.frame.slots.len())
    }

    fn push_slots(&mut self, cursor: &mut Cursor) {
        let slots = cursor.frame.slots.drain(..);
        let values: Vec<Value> = slots.map(|slot| slot.value.expect("it is live")).collect();
        self.emit(cursor, Opcode::Push, &values, &[]);
    }

    /// Writes the slots to memory, and goes on at `node`.
    fn spill(&mut self, cursor: &mut Cursor, node: NodeId) {
        self.push_slots(cursor);
        let next = match self.first_move(node) {
            Some(at) => self.ir.literal(at as i64),
            None => self.taken_jump(cursor),
        };
        self.checkpoint(cursor, next, self.routines.nodes[node].live);
        let edge = self.direct_edge(cursor, node);
        self.finish(cursor, Terminator::goto(edge, cursor.at));
    }

    fn call(&mut self, cursor: &mut Cursor, node: NodeId) -> Terminator {
        let Exit::Call { callee, .. } = self.routines.nodes[node].exit else {
            unreachable!("the node is a call");
        };
        // In main, some of the arguments may be in memory.
        while cursor.frame.slots.len() < self.routines.routines[callee].reach {
            let argument = self.pop(cursor, None);
            cursor.frame.slots.insert(0, argument);
            self.checkpoint_at(cursor, cursor.at, self.routines.nodes[node].live);
        }
        let site = Site {
            node,
            callee,
            has_constant_argument: self.has_constant_argument(cursor, callee),
            function: self.functions[self.function],
            is_nested: self.instances[cursor.instance].call.is_some(),
        };
        let has_room = cursor.frame.slots.len() <= MOST_INLINED_SLOTS;
        let edge = if has_room && self.calls.inlines(&site, &mut self.growth) {
            self.inline(cursor, &site)
        } else {
            self.call_function(cursor, &site)
        };
        Terminator::goto(edge, cursor.at)
    }

    /// What a call passes: the live values that are not the same in every call.
    fn arguments(&self, cursor: &Cursor, callee: RoutineId) -> Vec<Value> {
        let start = &self.routines.nodes[self.routines.routines[callee].nodes[0]];
        let is_passed = |&(location, _): &(Location, &Item)| {
            start.live.contains(location) && start.knowledge.at(location).constant().is_none()
        };
        let passed = cursor.frame.iter().filter(is_passed);
        passed
            .map(|(_, item)| item.value.expect("it is live"))
            .collect()
    }

    fn has_constant_argument(&self, cursor: &Cursor, callee: RoutineId) -> bool {
        let mut arguments = self.arguments(cursor, callee).into_iter();
        arguments.any(|argument| self.ir.constant(argument).is_some())
    }

    fn inline(&mut self, cursor: &Cursor, site: &Site) -> Edge {
        let preserved = self.routines.live_round_call(site.node).preserved;
        let instance = self.instances.push(Instance {
            caller: self.items(cursor, preserved),
            call: Some(InlinedCall {
                instance: cursor.instance,
                node: site.node,
                origins: cursor.frame.map(|_, item| item.origin),
            }),
        });
        let inside = Cursor {
            instance,
            ..cursor.clone()
        };
        self.direct_edge(&inside, self.routines.routines[site.callee].nodes[0])
    }

    fn call_function(&mut self, cursor: &mut Cursor, site: &Site) -> Edge {
        let routines = self.routines;
        if self.calls.needs_depth_check(site) {
            let guard = Instruction::guard(Check::Depth, cursor.at);
            self.ir.blocks[cursor.block].instructions.push(guard);
        }
        let arguments = self.arguments(cursor, site.callee);
        let next = self.ir.literal(cursor.at as i64);
        let frame = self.snapshot(cursor, next, routines.live_round_call(site.node).preserved);

        let end = &routines.nodes[routines.return_of(site.callee).expect("a callee returns")];
        let depth = (cursor.frame.slots.len()).strict_add_signed(end.knowledge.height());
        let mut results = Vec::new();
        cursor.frame = Frame::from_fn(depth, |location| {
            let known = end.knowledge.at(location);
            match (known.origin, known.constant()) {
                (Some(origin), _) => cursor.frame[origin],
                _ if !end.live.contains(location) => Item::default(),
                (None, Some(constant)) => computed(self.ir.literal(constant)),
                (None, None) => {
                    results.push(self.ir.new_value(location.register()));
                    computed(results[results.len() - 1])
                }
            }
        });
        let callee = self.function_for(site.callee);
        let call = Opcode::Call {
            callee,
            frame,
            remembers: false,
        };
        self.emit(cursor, call, &arguments, &results);
        self.go_on_after(cursor, site.node)
    }

    /// The edge from a call that has returned.
    fn go_on_after(&mut self, cursor: &mut Cursor, call: NodeId) -> Edge {
        let Exit::Call {
            return_label, next, ..
        } = self.routines.nodes[call].exit
        else {
            unreachable!("the node is a call");
        };
        let at = self.program.small_labels[&return_label];
        self.checkpoint_at(cursor, at, self.routines.live_after_call(call));
        self.edge(cursor, next)
    }

    fn write_return(&mut self, mut cursor: Cursor, live: LocationSet) {
        let terminator = match self.instances[cursor.instance].call.clone() {
            Some(call) => {
                for item in cursor.frame.values_mut() {
                    item.origin = item.origin.and_then(|origin| call.origins[origin]);
                }
                cursor.instance = call.instance;
                Terminator::goto(self.go_on_after(&mut cursor, call.node), cursor.at)
            }
            None => {
                self.ir.functions[self.function].end = Some(cursor.block);
                let next = self.ir.literal(cursor.at as i64);
                let snapshot = self.snapshot(&cursor, next, live);
                Terminator::ending(Transfer::Return(snapshot), cursor.at)
            }
        };
        self.finish(&cursor, terminator);
    }
}

impl Cursor {
    fn read(&self, register: Register) -> Value {
        let item = self.frame.registers[register];
        item.value.expect("a register that is read is live")
    }
}

fn computed(value: Value) -> Item {
    Item {
        value: Some(value),
        origin: None,
    }
}
