//! Parses one line of mnemonics: any number of labels, and then at most one
//! instruction.

use super::expand::{ONE, SCRATCH};
use super::operand::{self, Constant, LabelName, is_register_like, register};
use super::problem::Problem;
use super::string::{quoted_length, unescape};
use crate::lang::modan::program::{Operation, Register};
use crate::source::{closest, quoted};

pub(super) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    /// The source that it came from.
    pub text: &'a str,
}

pub(super) enum StatementKind<'a> {
    Label(LabelName<'a>),
    /// One move, with its X and its Y.
    Move(Operation, Register, Register),
    /// A jump that tests a register, and names its label.
    Jump(Operation, Register, Constant<'a>),
    Set(Register, Constant<'a>),
    Print(String),
}

impl Statement<'_> {
    /// Whether it expands to moves that build a number out of R1.
    pub fn builds_number(&self) -> bool {
        matches!(
            self.kind,
            StatementKind::Jump(..) | StatementKind::Set(..) | StatementKind::Print(_)
        )
    }

    /// Whether it names `register` as the one that it changes.
    pub fn writes(&self, register: Register) -> bool {
        match self.kind {
            StatementKind::Move(operation, x, _) => operation.writes_x() && x == register,
            StatementKind::Set(x, _) => x == register,
            _ => false,
        }
    }
}

/// The words before any comment. A string is one word, with its quotes.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| c.is_whitespace() || c == ',';
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_separator);
        let length = if rest.starts_with('"') {
            quoted_length(rest)
        } else {
            rest.find(|c| is_separator(c) || c == ';')
        };
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        (!word.is_empty()).then_some(word)
    })
}

/// Adds the line's statements to `statements`. Its labels are added even if the
/// instruction after them is wrong, so that one mistake gives one error.
pub(super) fn parse_line<'a>(
    line: &'a str,
    statements: &mut Vec<Statement<'a>>,
) -> Result<(), Problem<'a>> {
    let mut words = words(line);
    while let Some(word) = words.next() {
        if let Some(name) = word.strip_suffix(':') {
            let kind = StatementKind::Label(operand::label(name, word)?);
            statements.push(Statement { kind, text: word });
            continue;
        }
        let operands: Vec<&str> = words.by_ref().collect();
        let last = operands.last().unwrap_or(&word);
        let offset_of = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
        let text = &line[offset_of(word)..offset_of(last) + last.len()];
        let kind = instruction(word, &operands, text)?;
        statements.push(Statement { kind, text });
    }
    Ok(())
}

fn instruction<'a>(
    word: &'a str,
    operands: &[&'a str],
    text: &'a str,
) -> Result<StatementKind<'a>, Problem<'a>> {
    let mnemonic = word.to_ascii_lowercase();
    if let Some(operation) = operations().find(|operation| operation.mnemonic() == mnemonic) {
        return operation_with(operation, operands, text);
    }
    match (mnemonic.as_str(), operands) {
        ("jump", &[y]) if is_register_like(y) => {
            let help =
                "write `jump name` or `jump *7`; to jump through a register, `jump_if r1 r7`";
            Err(Problem::new(y, "`jump` takes a label", help))
        }
        ("jump", &[y]) => Ok(StatementKind::Jump(
            Operation::JumpIf,
            ONE,
            operand::target(y)?,
        )),
        ("jump", _) => Err(wrong_count(text, "jump", "name")),
        ("set", &[x, value]) => Ok(StatementKind::Set(register(x)?, operand::constant(value)?)),
        ("set", _) => Err(wrong_count(text, "set", "r2 100")),
        ("print", &[string]) => Ok(StatementKind::Print(unescape(string)?)),
        ("print", _) => Err(wrong_count(text, "print", r#""text\n""#)),
        _ => Err(unknown_mnemonic(word)),
    }
}

/// One of the language's own twelve operations.
fn operation_with<'a>(
    operation: Operation,
    operands: &[&'a str],
    text: &'a str,
) -> Result<StatementKind<'a>, Problem<'a>> {
    match *operands {
        [x, y] if operation.is_jump() && !is_register_like(y) => {
            let tested = register(x)?;
            if tested == SCRATCH {
                let message = "a jump to a label builds its number in R9, so it cannot test R9";
                return Err(Problem::new(x, message, "test another register"));
            }
            Ok(StatementKind::Jump(operation, tested, operand::target(y)?))
        }
        [x, y] if operation.uses_y() => {
            Ok(StatementKind::Move(operation, register(x)?, register(y)?))
        }
        [x] if !operation.uses_y() => {
            let x = register(x)?;
            Ok(StatementKind::Move(operation, x, x))
        }
        _ => {
            let example = if operation.uses_y() { "r2 r3" } else { "r2" };
            Err(wrong_count(text, operation.mnemonic(), example))
        }
    }
}

fn operations() -> impl Iterator<Item = Operation> {
    Operation::ALL
        .into_iter()
        .map(|(operation, _, _)| operation)
}

fn wrong_count<'a>(text: &'a str, mnemonic: &str, example: &str) -> Problem<'a> {
    let message = format!("wrong number of operands for `{mnemonic}`");
    let help = format!("write it as in `{mnemonic} {example}`");
    Problem::new(text, message, help)
}

fn unknown_mnemonic(word: &str) -> Problem<'_> {
    let mut known: Vec<&str> = operations().map(Operation::mnemonic).collect();
    known.extend(["jump", "set", "print"]);
    let help = match closest(word, known.iter().copied()) {
        Some(likely) => format!("did you mean `{likely}`?"),
        None => {
            let all = known.join(" ");
            format!("the mnemonics are {all}, and a comment starts with `;`")
        }
    };
    Problem::new(word, format!("{} is not a mnemonic", quoted(word)), help)
}
