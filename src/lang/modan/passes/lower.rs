//! Writes into the IR what the facts have decided: the form of each operation, its
//! checks, and the conversions between forms. After this, nothing is left to guess.
//!
//! ```text
//! v1: Integer 6..2^63-1 = mul v0, 3             v1 = mul v0, 3  [overflow]
//! v2: Float double = div v1, 7            →     v3: Float double = convert v1
//!                                               v4: Float double = convert 7
//!                                               v2 = div v3, v4
//! ```

use index_vec::IndexVec;

use super::arithmetic::{self, Method};
use super::definitions::Definitions;
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{
    BlockId, Check, Fact, Form, FunctionId, Instruction, Ir, Opcode, Operator, Transfer, Type,
    Value, Variant,
};
use crate::lang::modan::moves::Operation;

/// Every code below Unicode's surrogates is a character, so `putc` need not check these.
const FIRST_CHARACTERS: Range = Range::between(0, 0xD7FF);

pub(super) fn lower(ir: &mut Ir) {
    let mut lowering = Lowering {
        definitions: Definitions::of(ir),
        aliases: ir.values.indices().collect(),
        written: Vec::new(),
        at: 0,
        ir,
    };
    for function in lowering.ir.functions.indices() {
        for block in lowering.ir.functions[function].blocks.clone() {
            lowering.block(function, block);
        }
    }
    let aliases = lowering.aliases;
    ir.replace_values(|value| aliases.get(value).copied().unwrap_or(value));
    for function in ir.functions.indices() {
        ir.insert_on_edges(function, convert_arguments);
    }
}

struct Lowering<'a> {
    ir: &'a mut Ir,
    definitions: Definitions,
    /// For the result of each instruction that is dropped, the value that it equals.
    aliases: IndexVec<Value, Value>,
    /// The new instructions of the current block.
    written: Vec<Instruction>,
    at: usize,
}

impl Lowering<'_> {
    fn block(&mut self, function: FunctionId, block: BlockId) {
        let data = &self.ir.functions[function];
        let variant = data.variant();
        // Generic code counts its turns, so as to offer the run to fast code now and then.
        // A turn is a pass through an entry. The function's start is an entry too, but is
        // passed again and again only in a recursion.
        let repeats = data.is_recursive || data.start != Some(block);
        let counts_turns = variant == Variant::Generic && self.ir.blocks[block].entry.is_some();

        for instruction in std::mem::take(&mut self.ir.blocks[block].instructions) {
            self.at = instruction.at;
            self.instruction(instruction, variant);
        }
        if counts_turns && repeats {
            let guard = Instruction::guard(Check::TurnsSpent, self.ir.blocks[block].at);
            // It goes just after the block's opening checkpoint.
            self.written.insert(1, guard);
        }
        self.terminator(block);
        self.ir.blocks[block].instructions = std::mem::take(&mut self.written);
    }

    fn convert(&mut self, value: Value, wanted: Fact) -> Value {
        convert(self.ir, value, wanted, self.at, &mut self.written)
    }

    fn boxed(&mut self, value: Value) -> Value {
        self.convert(value, Fact::new(self.ir.fact(value).kind, Form::Boxed))
    }

    fn alias(&mut self, result: Value, equal: Value) {
        self.aliases[result] = self.aliases[equal];
    }

    fn instruction(&mut self, mut instruction: Instruction, variant: Variant) {
        match instruction.opcode {
            Opcode::Arithmetic(_) | Opcode::Quotient(_) | Opcode::Floor | Opcode::ProductModulo => {
                return match arithmetic::choose(self.ir, &instruction, variant) {
                    Some(method) => self.calculation(instruction, method),
                    None => {
                        let spelled_out = instruction.operands[instruction.operands.len() - 1];
                        self.alias(instruction.results[0], spelled_out);
                    }
                };
            }
            Opcode::Narrow(_) => {
                let [result, operand] = [instruction.results[0], instruction.operands[0]];
                if self.ir.fact(result) == self.ir.fact(operand) {
                    return self.alias(result, operand);
                }
                instruction.operands.truncate(1);
            }
            Opcode::Push => {
                for operand in &mut instruction.operands {
                    if !is_pushed_directly(self.ir.fact(*operand)) {
                        *operand = self.boxed(*operand);
                    }
                }
                instruction.checks.push(Check::StackFull);
            }
            Opcode::Load(_) => self.load(&mut instruction),
            Opcode::Store(cell) => self.store(&mut instruction, cell),
            Opcode::Guard if !instruction.operands.is_empty() => {
                instruction.operands[0] = self.boxed(instruction.operands[0]);
            }
            Opcode::Pop => instruction.checks.push(Check::Popped),
            Opcode::Print(operation) => self.print(&mut instruction, operation),
            Opcode::Call { callee, .. } => {
                let start = self.ir.functions[callee]
                    .start
                    .expect("a callee has a start");
                for (index, argument) in instruction.operands.iter_mut().enumerate() {
                    let wanted = self.ir.fact(self.ir.blocks[start].parameters[index]);
                    *argument = self.convert(*argument, wanted);
                }
            }
            _ => {}
        }
        self.written.push(instruction);
    }

    fn calculation(&mut self, mut instruction: Instruction, method: Method) {
        instruction.operands.truncate(method.operands.len());
        for (operand, &wanted) in instruction.operands.iter_mut().zip(&method.operands) {
            *operand = self.convert(*operand, wanted);
        }
        if let Opcode::Arithmetic(operator) = instruction.opcode
            && method.is_boxed()
        {
            let spent = [false; 2];
            instruction.opcode = Opcode::Boxed { operator, spent };
        }
        self.written.push(instruction.checking(method.checks));
    }

    /// An array of at most 128 bits, such as a constant table, is read by shifting its machine
    /// words. Any other array is read from its box.
    fn load(&mut self, instruction: &mut Instruction) {
        let [array, index] = [0, 1].map(|at| self.ir.fact(instruction.operands[at]));
        let words = index.range().filter(|range| range.fits(Range::I64));
        if array.is_natural()
            && !array.is_boxed()
            && index.kind == Type::Integer
            && let Some(indices) = words.and_then(|all| all.intersection(Range::NONNEGATIVE))
        {
            let wanted = Fact::whole(Type::Integer, indices);
            instruction.operands[1] = self.convert(instruction.operands[1], wanted);
            return;
        }
        for operand in &mut instruction.operands {
            *operand = self.boxed(*operand);
        }
    }

    /// The value must fit the cell. For an unboxed Integer, a conversion to the cell's range
    /// checks that. Any other value is boxed, and the runtime checks it.
    fn store(&mut self, instruction: &mut Instruction, cell: CellType) {
        let [array, index, value] = &mut instruction.operands[..] else {
            unreachable!("a store has three operands");
        };
        *array = self.boxed(*array);
        *index = self.boxed(*index);
        let fact = self.ir.fact(*value);
        let integers = fact.range().filter(|_| fact.kind == Type::Integer);
        *value = match integers.and_then(|range| range.intersection(Range::of_cell(cell))) {
            Some(fitting) => self.convert(*value, Fact::whole(Type::Integer, fitting)),
            None => self.boxed(*value),
        };
    }

    /// The runtime can print a 64-bit integer or a double as it is. Other values are boxed first.
    fn print(&mut self, instruction: &mut Instruction, operation: Operation) {
        let fact = self.ir.fact(instruction.operands[0]);
        let word = fact.range().filter(|range| range.fits(Range::I64));
        match (operation, word) {
            (Operation::Putc, Some(codes)) if !codes.fits(FIRST_CHARACTERS) => {
                instruction.checks.push(Check::Character);
            }
            (_, Some(_)) => {}
            (Operation::Putn, _) if fact == Fact::DOUBLE => {}
            _ => instruction.operands[0] = self.boxed(instruction.operands[0]),
        }
    }

    fn terminator(&mut self, block: BlockId) {
        let mut terminator = self.ir.blocks[block].terminator.clone();
        self.at = terminator.at;
        match &terminator.kind {
            // `x - y >= 0` becomes `x >= y`, which cannot overflow. That would be wrong
            // for doubles, since Infinity less Infinity is NaN.
            Transfer::Branch(_) => {
                let difference = terminator.operands[0];
                if let Some(operands) = self.definitions.operands(difference, Operator::Sub)
                    && operands
                        .iter()
                        .all(|&each| self.ir.fact(each).range().is_some())
                {
                    terminator.operands = operands[..].into();
                }
            }
            Transfer::Switch(labels) => match self.ir.fact(terminator.operands[0]).range() {
                Some(range) if range.most - range.least + 1 == labels.len() as i128 => {
                    // Every number of the range has an arm, so the last edge is never
                    // taken. Removing the guard from its block leaves just `unreachable`.
                    let otherwise = terminator.edges[labels.len()].target;
                    self.ir.blocks[otherwise].instructions.clear();
                }
                Some(range) if range.fits(Range::I64) => {}
                _ => terminator.operands[0] = self.boxed(terminator.operands[0]),
            },
            _ => {}
        }
        self.ir.blocks[block].terminator = terminator;
    }
}

fn is_pushed_directly(fact: Fact) -> bool {
    match (fact.kind, fact.form) {
        (Type::Integer, Form::Whole(range)) => range.fits(Range::TWO_WORDS),
        (_, Form::Whole(range)) => range.fits(Range::I64),
        (_, form) => form == Form::Double,
    }
}

/// Returns a value for the same number that has the `wanted` fact. If that takes a `convert`
/// instruction, it is added to `written`, with a check unless the number is sure to fit.
fn convert(
    ir: &mut Ir,
    value: Value,
    wanted: Fact,
    at: usize,
    written: &mut Vec<Instruction>,
) -> Value {
    let fact = ir.fact(value);
    if fact.implies(wanted) {
        return value;
    }
    let value = match wanted.form == Form::Array && !fact.is_boxed() {
        true => convert(ir, value, Fact::new(fact.kind, Form::Boxed), at, written),
        false => value,
    };
    let may_fail = match wanted.form {
        Form::Whole(_) => true,
        // Float arithmetic rounds an Integer operand, so that conversion cannot fail. But a
        // value that is still an Integer afterwards must be held exactly.
        Form::Double => wanted.kind != Type::Float && !fact.fits_double(),
        Form::Boxed => false,
        Form::Array => !fact.is_natural(),
        Form::Literal(_) => unreachable!("only equal literals are joined into one"),
    };
    let result = ir.new_copy(value, Some(wanted));
    let conversion = Instruction::new(Opcode::Convert, &[value], &[result], at);
    written.push(conversion.checking(may_fail.then_some(Check::Operand)));
    result
}

/// Converts each argument of an edge to the fact of its parameter.
fn convert_arguments(ir: &mut Ir, source: BlockId, edge: usize) -> Vec<Instruction> {
    let mut written = Vec::new();
    let at = ir.blocks[source].terminator.at;
    let mut edges = std::mem::take(&mut ir.blocks[source].terminator.edges);
    let target = edges[edge].target;
    for (index, argument) in edges[edge].arguments.iter_mut().enumerate() {
        let wanted = ir.fact(ir.blocks[target].parameters[index]);
        *argument = convert(ir, *argument, wanted, at, &mut written);
    }
    ir.blocks[source].terminator.edges = edges;
    written
}
