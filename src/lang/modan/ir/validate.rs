//! Checks the rules that every pass must keep, so that a mistake is found in the
//! pass that made it.

use rustc_hash::FxHashSet;

use super::{Block, BlockId, FunctionId, Graph, Ir, Opcode, SnapshotId, Transfer, Value};

/// Says what is wrong with the IR, if anything is. Once it `is_lowered`, forms must
/// match and checks must have checkpoints.
pub fn validate(ir: &Ir, is_lowered: bool) -> Result<(), String> {
    for function in ir.functions.indices() {
        let mut validator = Validator {
            ir,
            is_lowered,
            defined: FxHashSet::default(),
            checkpoints: FxHashSet::default(),
        };
        let name = &ir.functions[function].name;
        (validator.function(function)).map_err(|problem| format!("in {name}: {problem}"))?;
    }
    Ok(())
}

struct Validator<'a> {
    ir: &'a Ir,
    is_lowered: bool,
    /// The values and the checkpoints on every way to the current point.
    defined: FxHashSet<Value>,
    checkpoints: FxHashSet<SnapshotId>,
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
        for (id, is_before) in Graph::of(self.ir, function).dominator_walk() {
            let block = &self.ir.blocks[id];
            if is_before {
                let at = block.at;
                (self.block(block)).map_err(|problem| format!("at move {at}: {problem}"))?;
                continue;
            }
            for value in block.definitions() {
                self.defined.remove(&value);
            }
            for snapshot in block.snapshots() {
                self.checkpoints.remove(&snapshot);
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), String> {
        self.define(&block.parameters)?;
        self.read_snapshot(block.entry.as_ref().map(|entry| entry.snapshot))?;
        for instruction in &block.instructions {
            self.read(instruction.operands.iter().copied())?;
            self.read_snapshot(instruction.snapshot())?;
            if let Opcode::Checkpoint(snapshot) = instruction.opcode {
                self.checkpoints.insert(snapshot);
            }
            if self.is_lowered && !instruction.checks.is_empty() {
                let checkpoint = instruction.checkpoint;
                let has_passed = checkpoint.is_some_and(|at| self.checkpoints.contains(&at));
                require(has_passed, "a check has no checkpoint")?;
            }
            if let Some(callee) = instruction.callee() {
                let start = self.ir.functions[callee].start;
                self.pass(&instruction.operands, start.ok_or("a callee has no start")?)?;
            }
            self.define(&instruction.results)?;
        }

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

    fn define(&mut self, values: &[Value]) -> Result<(), String> {
        for &value in values {
            require(self.defined.insert(value), "a value is defined twice")?;
            let has_fact = self.ir.values[value].fact.is_some();
            require(has_fact || !self.is_lowered, "a value has no fact")?;
        }
        Ok(())
    }

    fn read(&self, mut values: impl Iterator<Item = Value>) -> Result<(), String> {
        let exists = |value| self.defined.contains(&value) || self.ir.constant(value).is_some();
        require(
            values.all(exists),
            "a value is read where it is not defined",
        )
    }

    fn read_snapshot(&self, snapshot: Option<SnapshotId>) -> Result<(), String> {
        snapshot.map_or(Ok(()), |id| self.read(self.ir.snapshots[id].values()))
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
