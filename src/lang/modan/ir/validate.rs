//! Checks the rules that every pass must keep, so that a mistake is found in the
//! pass that made it.

use rustc_hash::FxHashSet;

use super::{
    Block, BlockId, Effect, Function, FunctionId, Ir, Opcode, Opening, SnapshotId, Transfer, Value,
    Visit,
};
use crate::lang::modan::frame::Location;

/// Says what is wrong with the IR, if anything is. Once it `is_lowered`, forms must
/// match and checks must have checkpoints.
pub fn validate(ir: &Ir, is_lowered: bool) -> Result<(), String> {
    for function in ir.functions.indices() {
        let mut validator = Validator {
            ir,
            is_lowered,
            defined: FxHashSet::default(),
            function: &ir.functions[function],
            checkpoints: Vec::new(),
        };
        let name = &ir.functions[function].name;
        (validator.function(function)).map_err(|problem| format!("in {name}: {problem}"))?;
    }
    Ok(())
}

struct Validator<'a> {
    ir: &'a Ir,
    is_lowered: bool,
    function: &'a Function,
    /// The values that are defined on every way to the current point.
    defined: FxHashSet<Value>,
    /// For each block that dominates the current one, the checkpoint that is usable at its end.
    checkpoints: Vec<Option<SnapshotId>>,
}

fn require(holds: bool, problem: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| problem.into())
}

impl Validator<'_> {
    fn function(&mut self, function: FunctionId) -> Result<(), String> {
        let own: FxHashSet<&BlockId> = self.ir.functions[function].blocks.iter().collect();
        let mut successors = self.ir.blocks_of(function).flat_map(Block::successors);
        require(
            successors.all(|next| own.contains(&next)),
            "an edge leads out of the function",
        )?;
        require(
            self.ir.is_graph_current(function),
            "the edges have changed, but the old graph was not forgotten",
        )?;
        for visit in self.ir.dominator_walk(function) {
            match visit {
                Visit::Enter(id) => {
                    let block = &self.ir.blocks[id];
                    let at = block.at;
                    (self.block(block)).map_err(|problem| format!("at move {at}: {problem}"))?;
                }
                Visit::Exit(id) => {
                    for value in self.ir.blocks[id].definitions() {
                        self.defined.remove(&value);
                    }
                    self.checkpoints.pop();
                }
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), String> {
        self.define(&block.parameters)?;
        if let Some(entry) = &block.entry {
            self.read_snapshot(Some(entry.snapshot))?;
            self.entry(block, entry.snapshot)?;
        }
        let mut latest = self.checkpoints.last().copied().flatten();
        for instruction in &block.instructions {
            self.read(instruction.operands.iter().copied())?;
            self.read_snapshot(instruction.snapshot())?;
            if let Opcode::Checkpoint(snapshot) = instruction.opcode {
                latest = Some(snapshot);
            }
            if self.is_lowered && !instruction.checks.is_empty() {
                let is_usable = latest.is_some() && instruction.checkpoint == latest;
                require(
                    is_usable,
                    "a check has no checkpoint since the last lasting effect",
                )?;
            }
            if self.is_lowered && instruction.effect(self.ir) == Effect::Lasting {
                latest = None;
            }
            if let Some(callee) = instruction.callee() {
                let start = self.ir.functions[callee].start;
                self.pass(&instruction.operands, start.ok_or("a callee has no start")?)?;
            }
            self.define(&instruction.results)?;
        }

        self.checkpoints.push(latest);

        let terminator = &block.terminator;
        self.read(terminator.operands.iter().copied())?;
        self.read_snapshot(terminator.snapshot())?;
        let edges = match &terminator.kind {
            Transfer::Goto => 1,
            Transfer::Branch(_) => 2,
            Transfer::Switch(labels) => labels.len() + 1,
            _ => 0,
        };
        require(terminator.edges.len() == edges, "an edge is missing")?;
        for edge in &terminator.edges {
            self.read(edge.arguments.iter().copied())?;
            self.pass(&edge.arguments, edge.target)?;
        }
        Ok(())
    }

    /// The stepper enters a block when it is at the snapshot's move. It then passes the
    /// snapshot's values in their order, and compiled code takes them as the parameters.
    fn entry(&self, block: &Block, snapshot: SnapshotId) -> Result<(), String> {
        let next = self.ir.snapshots[snapshot].next;
        let is_at_move = self.ir.small_constant(next) == Some(block.at as i64);
        require(
            block.opening == Opening::AtDispatcher
                || (block.opening == Opening::AtMove && is_at_move),
            "an entry is not at the move that its snapshot describes",
        )?;
        let is_variable = |&value: &Value| !self.ir.is_constant(value);
        let parameters = block.parameters.iter().copied().filter(is_variable);
        require(
            parameters.eq(self.ir.variables_of(snapshot)),
            "an entry's parameters are not the values of its snapshot",
        )
    }

    fn define(&mut self, values: &[Value]) -> Result<(), String> {
        for &value in values {
            require(self.defined.insert(value), "a value is defined twice")?;
            let has_fact = self.ir.values[value].fact.is_some();
            require(has_fact || !self.is_lowered, "a value has no fact")?;
        }
        Ok(())
    }

    fn read(&self, mut values: impl Iterator<Item = Value>) -> Result<(), String> {
        let exists = |value| self.defined.contains(&value) || self.ir.is_constant(value);
        require(
            values.all(exists),
            "a value is read where it is not defined",
        )
    }

    fn read_snapshot(&self, snapshot: Option<SnapshotId>) -> Result<(), String> {
        let Some(snapshot) = snapshot.map(|id| &self.ir.snapshots[id]) else {
            return Ok(());
        };
        require(
            snapshot.items.slots.len() <= self.function.most_slots,
            "a snapshot has more slots than the stepper leaves room for",
        )?;
        // To resolve an origin, the runtime has only the caller's registers and the slots
        // within the function's reach.
        let is_kept = |origin: Location| {
            let linkage = self.function.linkage.as_ref();
            linkage.is_some_and(|linkage| origin < Location::slot(linkage.reach))
        };
        let mut origins = snapshot.items.values().filter_map(|item| item.origin);
        require(
            origins.all(is_kept),
            "an origin is out of the function's reach",
        )?;
        self.read(snapshot.values())
    }

    fn pass(&self, arguments: &[Value], target: BlockId) -> Result<(), String> {
        let parameters = &self.ir.blocks[target].parameters;
        require(
            arguments.len() == parameters.len(),
            "a block gets the wrong number of arguments",
        )?;
        let fits = |(&argument, &parameter): (&Value, &Value)| {
            self.ir.fact(argument).implies(self.ir.fact(parameter))
        };
        require(
            !self.is_lowered || arguments.iter().zip(parameters).all(fits),
            "an argument does not fit its parameter",
        )
    }
}
