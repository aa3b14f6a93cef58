//! Turns a program into a script, using the compiler's analysis of its jumps and constants.
//!
//! The steps come out with empty live sets, and some may be dead.
//! [`liveness`](super::liveness) sees to both.

use std::collections::BTreeSet;

use super::register_set::RegisterSet;
use super::script::{Action, Operand, Script, Step, SymbolId};
use crate::games::compose::tuning::program::MOST_RENUMBERED_JUMPS;
use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::flow::{Block, BlockId, Flow, Jump};
use crate::lang::modan::moves::{Move, Operation, Register, Registers};
use crate::lang::modan::program::Program;

const NO_CONSTANTS: Constants = Registers([None; 9]);

/// A script in which constants are folded, so that the search may build them in its own
/// way. Labels become symbols if there are few jumps and none is computed. The script
/// cannot be played until constants have been pinned for it.
pub(super) fn folded(program: &Program, flow: &Flow) -> Script {
    let jumps = || flow.blocks.iter().map(|block| block.jump);
    let renumbers = !jumps().any(|jump| jump == Jump::Computed)
        && jumps().filter(|&jump| jump != Jump::Never).count() <= MOST_RENUMBERED_JUMPS;
    let mut translator = Translator::new(program, flow, true);
    if renumbers {
        translator.symbols = translator.targets.iter().copied().collect();
    }
    translator.set(translator.variables_at(0), &constants::at_start());
    translator.finish(Vec::new())
}

/// A script that keeps every instruction, and treats every register as a variable. The only
/// constants are the registers' first values, which the opening may have overwritten.
pub(super) fn literal(program: &Program, flow: &Flow) -> Script {
    let mut translator = Translator::new(program, flow, false);
    translator.set(translator.variables_at(0), &constants::at_start());
    translator.finish(vec![(Register::R1, 1)])
}

/// As [`literal`], but the script itself counts the first values up from 1. So the search
/// has no other number to build.
pub(super) fn spelled_out(program: &Program, flow: &Flow) -> Script {
    let one = Register::R1;
    let mut translator = Translator::new(program, flow, false);
    translator.add(Action::Set(one, Operand::Constant(1)));
    for (previous, x) in RegisterSet::ALL.zip(RegisterSet::ALL.skip(1)) {
        translator.add(Action::Set(x, Operand::Variable(previous)));
        translator.add(Action::Calculate(Operation::Add, x, Operand::Variable(one)));
    }
    translator.finish(vec![(one, 1)])
}

struct Translator<'a> {
    program: &'a Program,
    flow: &'a Flow,
    /// Whether constants are folded.
    folds: bool,
    /// The blocks that a jump may reach.
    targets: BTreeSet<BlockId>,
    /// The registers that are variables at the start of some labelled block. A computed
    /// jump may reach any of those blocks, so it must have all these registers set.
    variable_at_labels: RegisterSet,
    symbols: Vec<BlockId>,
    steps: Vec<Step>,
}

impl<'a> Translator<'a> {
    fn new(program: &'a Program, flow: &'a Flow, folds: bool) -> Self {
        let mut translator = Self {
            program,
            flow,
            folds,
            targets: BTreeSet::new(),
            variable_at_labels: RegisterSet::NONE,
            symbols: Vec::new(),
            steps: Vec::new(),
        };
        for block in &flow.blocks {
            if let Jump::To(target) = block.jump {
                translator.targets.insert(target);
            }
        }
        if flow.blocks.iter().any(|block| block.jump == Jump::Computed) {
            translator.targets.extend(&flow.labelled);
            let labelled = flow.labelled.iter();
            let variables = labelled.flat_map(|&id| translator.variables_at(id));
            translator.variable_at_labels = variables.collect();
        }
        translator
    }

    /// Translates every reachable block, and returns the script.
    fn finish(mut self, pinned: Vec<(Register, i64)>) -> Script {
        for (id, block) in self.flow.blocks.iter().enumerate() {
            if block.is_reachable {
                self.add_block(id, block);
            }
        }
        Script {
            steps: self.steps,
            pinned,
            symbols: self.symbols,
        }
    }

    fn add(&mut self, action: Action) {
        self.steps.push(Step::new(action));
    }

    fn constants_at(&self, id: BlockId) -> Constants {
        match self.folds {
            true => self.flow.constants_on_entry(id),
            false => NO_CONSTANTS,
        }
    }

    fn variables_at(&self, id: BlockId) -> RegisterSet {
        let constants = self.constants_at(id);
        RegisterSet::ALL
            .filter(|&x| constants[x].is_none())
            .collect()
    }

    /// Materialises constants: adds a `Set` for each of `variables` that is a known
    /// constant here. Such a value has been folded until now, and so is not yet in its
    /// register.
    fn set(&mut self, variables: RegisterSet, constants: &Constants) {
        for x in variables {
            if let Some(value) = constants[x] {
                self.add(Action::Set(x, Operand::Constant(value)));
            }
        }
    }

    fn add_block(&mut self, id: BlockId, block: &Block) {
        if self.targets.contains(&id) {
            self.add(Action::Label(id));
        }
        let mut constants = self.constants_at(id);
        let mut set_for_jump = RegisterSet::NONE;
        for instruction in &self.program.moves[block.moves.clone()] {
            if instruction.operation.is_jump() {
                set_for_jump = self.add_jump(instruction, block, &constants);
            } else {
                self.add_move(instruction, &mut constants);
            }
        }
        if block.falls_through {
            self.set(self.variables_at(id + 1) & !set_for_jump, &constants);
        }
    }

    /// Translates a move that is no jump, and updates the known constants. A calculation
    /// whose result is a constant adds no step.
    fn add_move(&mut self, instruction: &Move, constants: &mut Constants) {
        let &Move {
            operation, x, y, ..
        } = instruction;
        let result = match operation {
            Operation::Push | Operation::Putc | Operation::Putn => constants[x],
            _ => fold(instruction, constants),
        };
        match operation {
            Operation::Push => self.add(Action::Push(operand(x, constants))),
            Operation::Putc | Operation::Putn => {
                self.add(Action::Print(operation, operand(x, constants)));
            }
            Operation::Pop => self.add(Action::Pop(x)),
            _ if result.is_some() => {}
            Operation::Mov if x == y => {}
            Operation::Mov => self.add(Action::Set(x, Operand::Variable(y))),
            _ => {
                self.set(RegisterSet::only(x), constants);
                constants[x] = None;
                self.add(Action::Calculate(operation, x, operand(y, constants)));
            }
        }
        constants[x] = result;
    }

    /// Translates the jump that ends a block. It first sets the registers that are
    /// variables at the target, and returns them.
    fn add_jump(&mut self, jump: &Move, block: &Block, constants: &Constants) -> RegisterSet {
        let (variables, symbol) = match block.jump {
            Jump::Never => return RegisterSet::NONE,
            Jump::To(target) => (
                self.variables_at(target),
                self.symbols.binary_search(&target).ok(),
            ),
            Jump::Computed => (self.variable_at_labels, None),
            Jump::Missing(_) => (RegisterSet::NONE, None),
        };
        self.set(variables, constants);
        self.add(Action::Jump {
            operation: jump.operation,
            // A jump on a constant is either always or never taken, and `Never` has
            // returned above.
            condition: constants[jump.x].map_or(Operand::Variable(jump.x), |_| Operand::Positive),
            label: symbol.map_or(operand(jump.y, constants), |symbol| {
                Operand::Symbol(symbol as SymbolId)
            }),
            target: block.jump,
            falls_through: block.falls_through,
        });
        variables
    }
}

fn operand(register: Register, constants: &Constants) -> Operand {
    constants[register].map_or(Operand::Variable(register), Operand::Constant)
}
