//! Cuts a program's moves into *basic blocks* for the optimiser. A block is entered only at
//! its top, so one starts at each label and after each jump.
//!
//! A block is a list of *actions*. An action is one move, or one
//! [intrinsic](super::idioms): a long run of moves that is known to spell, say, a `load`.
//! The moves inside an intrinsic are never compiled, and a label among them starts no
//! block. If a run does jump there, it leaves compiled code and the stepper makes the moves.

use std::collections::{BTreeMap, BTreeSet};

use super::idioms::IntrinsicKind;
use super::moves::{Move, Operation, Register};
use super::program::Program;
use super::thresholds::Thresholds;

/// Blocks are numbered in source order. The last is empty, and is the end of the program.
pub type BlockId = usize;

#[derive(Clone, Copy)]
pub enum Action {
    Move(Move),
    Intrinsic(IntrinsicKind),
}

impl Action {
    pub fn written(&self) -> Option<Register> {
        match self {
            Self::Move(mv) => mv.operation.writes_x().then_some(mv.x),
            Self::Intrinsic(kind) => Some(kind.written()),
        }
    }

    pub fn operation(&self) -> Option<Operation> {
        match self {
            Self::Move(mv) => Some(mv.operation),
            Self::Intrinsic(_) => None,
        }
    }
}

pub struct Blocks {
    actions: Vec<Action>,
    /// The index of each action's first move, and last the number of moves.
    first_moves: Vec<usize>,
    /// The index of each block's first action, and last the number of actions.
    first_actions: Vec<usize>,
    /// The block that each label leads to.
    pub labels: BTreeMap<i64, BlockId>,
}

impl Blocks {
    pub fn new(program: &Program, thresholds: Thresholds) -> Self {
        let (actions, first_moves) = actions_of(program);
        let labels = program.small_labels.values();
        let targets: BTreeSet<usize> = labels.chain(program.big_labels.values()).copied().collect();

        // A very long block is cut up too, counting from its end. So a jump stays in one block
        // with the moves that work out its label, where the search for routines looks for them.
        let mut first_actions = vec![actions.len()];
        let (mut length, mut stack_moves) = (0, 0);
        for (index, action) in actions.iter().enumerate().rev() {
            let operation = action.operation();
            length += 1;
            stack_moves += usize::from(matches!(operation, Some(Operation::Push | Operation::Pop)));
            let previous = actions[..index].last().and_then(Action::operation);
            if index == 0
                || previous.is_some_and(Operation::is_jump)
                || length == thresholds.longest_block
                || stack_moves == thresholds.most_stack_moves
                || targets.contains(&first_moves[index])
            {
                first_actions.push(index);
                (length, stack_moves) = (0, 0);
            }
        }
        first_actions.reverse();

        let block_at =
            |at: usize| first_actions.binary_search_by_key(&at, |&first| first_moves[first]);
        let labels = (program.small_labels.iter())
            .filter_map(|(&number, &at)| Some((number, block_at(at).ok()?)))
            .collect();
        first_actions.push(actions.len());
        Self {
            actions,
            first_moves,
            first_actions,
            labels,
        }
    }

    pub fn count(&self) -> usize {
        self.first_actions.len() - 1
    }

    pub fn of_label(&self, number: i64) -> Option<BlockId> {
        self.labels.get(&number).copied()
    }

    pub fn actions(&self, block: BlockId) -> &[Action] {
        &self.actions[self.first_actions[block]..self.first_actions[block + 1]]
    }

    /// The index of the first move of each action, and then that of the move after the block.
    pub fn first_moves(&self, block: BlockId) -> &[usize] {
        &self.first_moves[self.first_actions[block]..=self.first_actions[block + 1]]
    }

    pub fn start(&self, block: BlockId) -> usize {
        self.first_moves(block)[0]
    }

    pub fn is_end(&self, block: BlockId) -> bool {
        self.actions(block).is_empty()
    }

    /// The jump that ends a block, if one does.
    pub fn jump(&self, block: BlockId) -> Option<&Move> {
        match self.actions(block).last()? {
            Action::Move(mv) if mv.operation.is_jump() => Some(mv),
            _ => None,
        }
    }
}

fn actions_of(program: &Program) -> (Vec<Action>, Vec<usize>) {
    let mut intrinsics = program.intrinsics.iter().peekable();
    let (mut actions, mut first_moves) = (Vec::new(), vec![0]);
    let mut at = 0;
    while let Some(&mv) = program.moves.get(at) {
        let (action, next) = match intrinsics.next_if(|each| each.moves.start == at) {
            Some(intrinsic) => (Action::Intrinsic(intrinsic.kind), intrinsic.moves.end),
            None => (Action::Move(mv), at + 1),
        };
        actions.push(action);
        first_moves.push(next);
        at = next;
    }
    (actions, first_moves)
}
