//! Cuts a program into blocks, and resolves jumps by propagating constants through the registers.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::lang::modan::program::{Move, Operation, Program, Registers};

/// Long runs of moves are cut too, so that no function has to be larger than a block.
const LONGEST_BLOCK: usize = 100;

/// An index into [`Flow::blocks`].
pub(in crate::lang::modan) type BlockId = usize;

/// Where a block's last move jumps to, if it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) enum Jump {
    Never,
    To(BlockId),
    /// To this number, which is no label.
    Missing(i64),
    Computed,
}

pub(in crate::lang::modan) struct Block {
    pub moves: Range<usize>,
    pub is_reachable: bool,
    pub jump: Jump,
    pub falls_through: bool,
}

pub(in crate::lang::modan) struct Flow {
    /// In source order. The last is empty, and stands for the end of the program.
    pub blocks: Vec<Block>,
    /// The blocks that a computed jump may reach.
    pub labelled: Vec<BlockId>,
    /// The labels whose numbers are pushed as constants: return addresses, most likely.
    pub pushed_labels: BTreeSet<i64>,
    /// False if every Integer is sure to fit a machine word.
    pub may_overflow: bool,
}

/// The small Integer that each register is sure to hold.
type Constants = Registers<Option<i64>>;

impl Flow {
    pub fn new(program: &Program) -> Self {
        let targets = || {
            program
                .small_labels
                .values()
                .chain(program.big_labels.values())
        };
        let blocks = cut_into_blocks(program, targets().copied().collect());
        let mut flow = Self {
            blocks,
            labelled: Vec::new(),
            pushed_labels: BTreeSet::new(),
            may_overflow: false,
        };
        flow.labelled = targets().map(|&target| flow.block_at(target)).collect();
        flow.propagate(program);
        flow
    }

    /// The block that starts at a move.
    pub fn block_at(&self, index: usize) -> BlockId {
        self.blocks
            .partition_point(|block| block.moves.start < index)
    }

    /// All computed jumps go through one imaginary block, which keeps the number of edges linear.
    pub fn hub(&self) -> BlockId {
        self.blocks.len()
    }

    pub fn successors(&self, id: BlockId) -> impl Iterator<Item = BlockId> {
        let block = self.blocks.get(id);
        let jump = block.and_then(|block| match block.jump {
            Jump::To(target) => Some(target),
            Jump::Computed => Some(self.hub()),
            Jump::Never | Jump::Missing(_) => None,
        });
        let labels = if block.is_none() {
            &self.labelled[..]
        } else {
            &[]
        };
        block
            .filter(|block| block.falls_through)
            .map(|_| id + 1)
            .into_iter()
            .chain(jump)
            .chain(labels.iter().copied())
    }

    fn propagate(&mut self, program: &Program) {
        let mut on_entry: Vec<Option<Constants>> = vec![None; self.hub() + 1];
        on_entry[0] = Some(Registers::from_fn(|register| Some(register.number())));
        let mut pending = BTreeSet::from([0]);
        while let Some(id) = pending.pop_first() {
            let mut constants = on_entry[id].expect("a pending block has been reached");
            if id != self.hub() {
                self.run_block(program, id, &mut constants);
            }
            for next in self.successors(id) {
                let before = on_entry[next].unwrap_or(constants);
                let agreed =
                    Registers::from_fn(|r| before[r].filter(|_| before[r] == constants[r]));
                if on_entry[next].replace(agreed) != Some(agreed) {
                    pending.insert(next);
                }
            }
        }
    }

    fn run_block(&mut self, program: &Program, id: BlockId, constants: &mut Constants) {
        let moves = &program.moves[self.blocks[id].moves.clone()];
        for step in moves {
            if step.operation.writes_x() {
                constants[step.x] = fold(step.operation, constants[step.x], constants[step.y]);
            }
            let can_grow = matches!(
                step.operation,
                Operation::Add | Operation::Sub | Operation::Mul
            );
            self.may_overflow |= can_grow && constants[step.x].is_none();
            let pushed = constants[step.x].filter(|_| step.operation == Operation::Push);
            self.pushed_labels
                .extend(pushed.filter(|number| program.small_labels.contains_key(number)));
        }
        let (jump, falls_through) = match moves.last() {
            Some(step) if step.operation.is_jump() => self.resolve(program, step, constants),
            last => (Jump::Never, last.is_some()),
        };
        self.blocks[id] = Block {
            moves: self.blocks[id].moves.clone(),
            is_reachable: true,
            jump,
            falls_through,
        };
    }

    fn resolve(&self, program: &Program, step: &Move, constants: &Constants) -> (Jump, bool) {
        let is_taken = constants[step.x].map(|x| {
            if step.operation == Operation::JumpIf {
                x != 0
            } else {
                x >= 0
            }
        });
        let jump = match constants[step.y] {
            _ if is_taken == Some(false) => Jump::Never,
            Some(number) => program
                .small_labels
                .get(&number)
                .map_or(Jump::Missing(number), |&at| Jump::To(self.block_at(at))),
            None => Jump::Computed,
        };
        (jump, is_taken != Some(true))
    }
}

/// A `pop` ends its block as a jump does, since the code after it depends on the type that it finds.
fn cut_into_blocks(program: &Program, label_targets: BTreeSet<usize>) -> Vec<Block> {
    let block = |moves: Range<usize>| Block {
        moves,
        is_reachable: false,
        jump: Jump::Never,
        falls_through: false,
    };
    let (mut blocks, mut start) = (Vec::new(), 0);
    for (end, step) in (1..).zip(&program.moves) {
        let branches = step.operation.is_jump() || step.operation == Operation::Pop;
        if branches
            || end == program.moves.len()
            || end - start == LONGEST_BLOCK
            || label_targets.contains(&end)
        {
            blocks.push(block(std::mem::replace(&mut start, end)..end));
        }
    }
    blocks.push(block(start..start));
    blocks
}

fn fold(operation: Operation, x: Option<i64>, y: Option<i64>) -> Option<i64> {
    match operation {
        Operation::Mov => y,
        Operation::Add => x?.checked_add(y?),
        Operation::Sub => x?.checked_sub(y?),
        Operation::Mul => x?.checked_mul(y?),
        Operation::Mod if y? > 0 => Some(x?.rem_euclid(y?)),
        _ => None,
    }
}
