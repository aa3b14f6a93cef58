//! Turns a program into a script, with the compiler's analysis of its jumps and
//! constants. Which of its steps are needed, and which variables are live, is left
//! to [`liveness`](super::liveness).

use std::collections::BTreeSet;

use super::register_set::RegisterSet;
use super::script::{Action, Operand, PlaceId, Script, Step};
use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::flow::{Block, BlockId, Flow, Jump};
use crate::lang::modan::program::{Move, Operation, Program, Register, Registers};

/// Each jump may use up a small number as its label. With more jumps than this,
/// the program's own labels are easier to build.
const MOST_RENUMBERED_JUMPS: usize = 40;

const NO_CONSTANTS: Constants = Registers([None; 9]);

/// The program's constants are left to the search. The script has no residents
/// yet, and needs them before it can be played.
pub(super) fn folded(program: &Program, flow: &Flow) -> Script {
    let jumps = || flow.blocks.iter().map(|block| block.jump);
    let renumbers = !jumps().any(|jump| jump == Jump::Computed)
        && jumps().filter(|&jump| jump != Jump::Never).count() <= MOST_RENUMBERED_JUMPS;
    let mut translator = Translator::new(program, flow, true);
    if renumbers {
        translator.places = translator.targets.iter().copied().collect();
    }
    translator.set(translator.variables_at(0), &constants::at_start());
    translator.finish(Vec::new())
}

/// Every register is a variable, and only the first values are built.
pub(super) fn literal(program: &Program, flow: &Flow) -> Script {
    let mut translator = Translator::new(program, flow, false);
    translator.set(translator.variables_at(0), &constants::at_start());
    translator.finish(vec![(Register::R1, 1)])
}

/// As [`literal`], but the first values are counted up from 1, so the search has
/// no number to build.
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
    folds: bool,
    /// The blocks that a jump may reach.
    targets: BTreeSet<BlockId>,
    /// The registers that are variables in some labelled block.
    variable_at_labels: RegisterSet,
    places: Vec<BlockId>,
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
            places: Vec::new(),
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

    fn finish(mut self, residents: Vec<(Register, i64)>) -> Script {
        for (id, block) in self.flow.blocks.iter().enumerate() {
            if block.is_reachable {
                self.add_block(id, block);
            }
        }
        Script {
            steps: self.steps,
            residents,
            places: self.places,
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

    /// Gives their values to those of these variables that have been constants
    /// until now.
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
                self.set(RegisterSet::NONE.with(x), constants);
                constants[x] = None;
                self.add(Action::Calculate(operation, x, operand(y, constants)));
            }
        }
        constants[x] = result;
    }

    /// Returns the variables that are ready for the jump's target.
    fn add_jump(&mut self, jump: &Move, block: &Block, constants: &Constants) -> RegisterSet {
        let (variables, place) = match block.jump {
            Jump::Never => return RegisterSet::NONE,
            Jump::To(target) => (
                self.variables_at(target),
                self.places.binary_search(&target).ok(),
            ),
            Jump::Computed => (self.variable_at_labels, None),
            Jump::Missing(_) => (RegisterSet::NONE, None),
        };
        self.set(variables, constants);
        self.add(Action::Jump {
            operation: jump.operation,
            // A jump on a constant is always taken, or it would be `Never`.
            condition: constants[jump.x].map_or(Operand::Variable(jump.x), |_| Operand::Positive),
            label: place.map_or(operand(jump.y, constants), |place| {
                Operand::Place(place as PlaceId)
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
