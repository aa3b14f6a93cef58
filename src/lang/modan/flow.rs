//! Cuts a program into basic blocks, and finds where its jumps go by propagating constants
//! through the registers.
//!
//! A jump names its label by the value of a register, so even the control-flow graph
//! takes an analysis to find. The results are true of every run, and are never guesses.
//! They serve `check`, editors, the composer of games and code at `-O0`. They also tell
//! whether a program needs GMP, the library for big Integers. The optimiser has blocks
//! of its own, in `blocks.rs`.

use std::collections::BTreeSet;
use std::ops::Range;

use super::constants::{self, Constants, fold};
use super::moves::{Move, Operation, Registers};
use super::program::Program;

/// A longer run of moves is cut. At `-O0` each block here becomes a basic block in
/// LLVM, and LLVM takes more than linear time in the length of a block.
const LONGEST_BLOCK: usize = 100;

/// An index into [`Flow::blocks`].
pub type BlockId = usize;

/// Where a block's last move jumps to, if it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Never,
    To(BlockId),
    /// To this number, which is no label.
    Missing(i64),
    /// To a label that is not known until the program runs.
    Computed,
}

/// Moves that are entered only at the first, and of which only the last may be a jump.
pub struct Block {
    pub moves: Range<usize>,
    pub is_reachable: bool,
    pub jump: Jump,
    /// Whether the run may go on with the next block in the source.
    pub falls_through: bool,
}

pub struct Flow {
    /// In source order. The last is empty, and stands for the end of the
    /// program.
    pub blocks: Vec<Block>,
    /// The blocks that a computed jump may reach.
    pub labelled: Vec<BlockId>,
    /// False if every Integer is sure to fit an `i64`.
    pub may_overflow: bool,
    /// The constants at the start of each block, and last those at the [hub](Self::hub).
    /// `None` for a block that is never reached.
    on_entry: Vec<Option<Constants>>,
}

impl Flow {
    pub fn new(program: &Program) -> Self {
        let labels = program.small_labels.values();
        let targets: BTreeSet<usize> = labels.chain(program.big_labels.values()).copied().collect();
        let mut flow = Self {
            blocks: cut_into_blocks(program, &targets),
            labelled: Vec::new(),
            may_overflow: false,
            on_entry: Vec::new(),
        };
        flow.labelled = targets.iter().map(|&at| flow.block_at(at)).collect();
        flow.propagate_constants(program);
        flow
    }

    /// The block that starts at the move with index `at`.
    pub fn block_at(&self, at: usize) -> BlockId {
        self.blocks.partition_point(|block| block.moves.start < at)
    }

    /// The constants that hold on every way into a block that can be reached.
    pub fn constants_on_entry(&self, id: BlockId) -> Constants {
        self.on_entry[id].expect("the block can be reached")
    }

    /// The *hub* is an imaginary block that every computed jump leads to, and that leads to
    /// every label. J jumps and L labels then need J + L edges, and not J × L.
    fn hub(&self) -> BlockId {
        self.blocks.len()
    }

    pub fn moves_of(&self, id: BlockId) -> Range<usize> {
        self.blocks[id].moves.clone()
    }

    fn successors(&self, id: BlockId) -> Vec<BlockId> {
        // The only id without a block is the hub's.
        let Some(block) = self.blocks.get(id) else {
            return self.labelled.clone();
        };
        let mut successors = match block.jump {
            Jump::To(target) => vec![target],
            Jump::Computed => vec![self.hub()],
            Jump::Never | Jump::Missing(_) => Vec::new(),
        };
        if block.falls_through {
            successors.push(id + 1);
        }
        successors
    }

    fn propagate_constants(&mut self, program: &Program) {
        let mut on_entry: Vec<Option<Constants>> = vec![None; self.hub() + 1];
        on_entry[0] = Some(constants::at_start());
        let mut pending = BTreeSet::from([0]);
        while let Some(id) = pending.pop_first() {
            let mut constants = on_entry[id].expect("a pending block has been reached");
            if id != self.hub() {
                self.run_block(program, id, &mut constants);
            }
            for next in self.successors(id) {
                let agreed = Some(agreement(on_entry[next].unwrap_or(constants), constants));
                if on_entry[next] != agreed {
                    on_entry[next] = agreed;
                    pending.insert(next);
                }
            }
        }
        self.on_entry = on_entry;
    }

    /// Takes `constants` from the start of a block to its end, and notes where the block
    /// leads.
    fn run_block(&mut self, program: &Program, id: BlockId, constants: &mut Constants) {
        for at in self.moves_of(id) {
            let Move { operation, x, .. } = program.moves[at];
            if operation.writes_x() {
                constants[x] = fold(&program.moves[at], constants);
            }
            let may_grow = matches!(operation, Operation::Add | Operation::Sub | Operation::Mul);
            self.may_overflow |= may_grow && constants[x].is_none();
        }
        let (jump, falls_through) = match program.moves[self.moves_of(id)].last() {
            Some(last) if last.operation.is_jump() => self.resolve(program, last, constants),
            // Only the empty block at the end has nothing to fall into.
            last => (Jump::Never, last.is_some()),
        };
        let block = &mut self.blocks[id];
        block.is_reachable = true;
        block.jump = jump;
        block.falls_through = falls_through;
    }

    /// Where a jump goes if it is taken, and whether it may fall through.
    fn resolve(&self, program: &Program, jump: &Move, constants: &Constants) -> (Jump, bool) {
        let is_taken = constants[jump.x].map(|x| jump.operation.jumps_on(x));
        let target = match constants[jump.y] {
            _ if is_taken == Some(false) => Jump::Never,
            Some(number) => match program.small_labels.get(&number) {
                Some(&at) => Jump::To(self.block_at(at)),
                None => Jump::Missing(number),
            },
            None => Jump::Computed,
        };
        (target, is_taken != Some(true))
    }
}

/// The constants that two ways into a block agree on.
fn agreement(first: Constants, second: Constants) -> Constants {
    Registers::from_fn(|register| first[register].filter(|_| first[register] == second[register]))
}

fn cut_into_blocks(program: &Program, label_targets: &BTreeSet<usize>) -> Vec<Block> {
    let unreached = |moves: Range<usize>| Block {
        moves,
        is_reachable: false,
        jump: Jump::Never,
        falls_through: false,
    };
    let mut blocks = Vec::new();
    let mut start = 0;
    for (end, mv) in (1..).zip(&program.moves) {
        let is_full = end - start == LONGEST_BLOCK;
        let is_last = end == program.moves.len();
        if mv.operation.is_jump() || label_targets.contains(&end) || is_full || is_last {
            blocks.push(unreached(start..end));
            start = end;
        }
    }
    blocks.push(unreached(start..start));
    blocks
}
