//! Random programs with up to dozens of routines, each called in a way of its own.
//!
//! A routine takes its arguments in R2 and R3, and gives its result in R2. Each call and
//! each turn of a loop counts down R8, so that every program ends. R7 and R9 are scratch.
//!
//! A call leaves a number, its *ticket*, from which the routine works out where to return.
//! A *side door* is a label in the middle of a routine, to which other code may jump.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};

use super::actions::{integer, register, stackless_action};

/// A modulus that is greater than every label.
const MASK: usize = 100_003;

/// Where a call leaves its return label.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    UnderArguments,
    OverArguments,
    Register,
}

/// How a ticket stands for the caller's return label.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Ticket {
    Label,
    /// The label and this much more.
    Offset(usize),
    /// The label plus some multiple of [`MASK`].
    Masked,
    /// The label times this, plus a little.
    Scaled(usize),
    /// The number of the call. The routine returns through a chain of tests, one for each call.
    Chain,
    /// The label, but the routine returns through a jump that other routines share.
    SharedJump,
}

#[derive(Clone, Debug, PartialEq)]
struct Convention {
    link: Link,
    ticket: Ticket,
    has_arguments_on_stack: bool,
    has_result_on_stack: bool,
}

#[derive(Clone, Debug)]
struct Routine {
    convention: Convention,
    /// The registers that it saves itself.
    saved: Vec<u8>,
    body: Vec<Statement>,
    /// Whether it ends with a loop, at which a [`Statement::StrayCall`] may come in.
    has_side_door: bool,
    tail_call: Option<Index>,
}

#[derive(Clone, Debug)]
enum Statement {
    Moves(String),
    Call {
        callee: Index,
        /// Whether the callee is this routine or an earlier one. Otherwise it is a later one.
        may_recurse: bool,
        saved: Vec<u8>,
    },
    /// A call of a helper, which gets one of two labels to call in turn.
    CallThroughPointer(u8),
    Loop(u16, Vec<Statement>),
    If(u8, Vec<Statement>),
    Table(u8, Vec<String>),
    /// Pushes several values in one loop, and pops them in another.
    Unbalanced(u8),
    /// The same with a count that varies. It may also pop and put back one value too many.
    List {
        overdraws: bool,
    },
    /// A register grows past 64 bits, and then a loop that ignores it runs.
    Bystander(u8),
    /// A jump that the compiler cannot foresee.
    StrayJump,
    /// Such a jump into the middle of a later routine, with a stack made to suit it.
    StrayCall(Index),
    Halt(u8),
}

fn convention() -> impl Strategy<Value = Convention> {
    let links = vec![Link::UnderArguments, Link::OverArguments, Link::Register];
    let others = select(vec![
        Ticket::Offset(1),
        Ticket::Offset(4000),
        Ticket::Masked,
        Ticket::Scaled(3),
        Ticket::Chain,
        Ticket::SharedJump,
    ]);
    let ticket = prop_oneof![Just(Ticket::Label), others];
    let choices = (
        select(links),
        ticket,
        any::<bool>(),
        prop::bool::weighted(0.3),
    );
    choices.prop_map(
        |(link, ticket, has_arguments_on_stack, has_result_on_stack)| Convention {
            link,
            ticket,
            has_arguments_on_stack,
            has_result_on_stack,
        },
    )
}

fn some_registers() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        50 => subsequence(vec![3, 4, 5, 6], 0..=4),
        1 => vec(3..=6u8, 20..70),
    ]
}

/// Mostly moves that keep numbers small, so that a guess holds for a while.
fn moves() -> impl Strategy<Value = String> {
    let tame = select(vec![
        "add rX r1",
        "sub rX r1",
        "add rX rY",
        "sub rX rY",
        "mov rX rY",
        "set r9 7\nmul rX r9\nadd rX rY\nset r9 1009\nmod rX r9",
        "mul rX rY\nset r9 65537\nmod rX r9",
        "set r9 3\nmov r7 rX\nmod r7 r9\nsub rX r7\ndiv rX r9",
        "set r9 2\ndiv rX r9",
        "set r9 2\ndiv rX r9\nset r9 5\nmod rX r9",
        "add rX rX",
        "putn rX",
        "floor_div rX #3",
        // An array must be a natural number, so these first make sure that R6 is not negative.
        "mov r7 r8\nmod r7 #24\nmul r6 r6\nmod r6 #18446744073709551629\nstore cells r7 r7",
        "mov r7 r8\nmod r7 #24\njump_negative r6 @\nstore cells r7 r7\n@:",
        "mov r7 r8\nmod r7 #30\njump_negative r6 @\nload rX cells r7\n@:",
    ]);
    let on_registers = |(moves, x, y): (&str, u8, u8)| {
        moves
            .replace('X', &x.to_string())
            .replace('Y', &y.to_string())
    };
    prop_oneof![5 => (tame, 2..=6u8, 2..=6u8).prop_map(on_registers), 1 => stackless_action()]
}

/// Moves whose guess fails only for certain values of R8, and so in whichever call
/// is running then. They start with a number in R7 that is now and then zero.
fn surprise() -> impl Strategy<Value = String> {
    let surprises = select(vec![
        // A negative zero.
        "div r7 r1\nset r9 -3\nmul r7 r9\nputn r7\nset r9 5\nmod r7 r9",
        // A Float that has to be rounded.
        "div r7 r1\nset r9 1125899906842625\nmul r7 r9\nputn r7\nset r9 5\nmod r7 r9",
        // A dividend that is too long for an integer division.
        "set r9 1125899906842625\nmul r7 r9\nset r9 3\nmov rX r7\nmod rX r9\n\
         sub r7 rX\ndiv r7 r9\nputn r7",
        // These two end the run.
        "mod rX r7",
        "sub r7 r1\nputc r7",
    ]);
    (surprises, 2..=6u8, 9..60u8).prop_map(|(moves, x, period)| {
        let moves = moves.replace('X', &x.to_string());
        format!("mov r7 r8\nset r9 {period}\nmod r7 r9\n{moves}")
    })
}

fn statement() -> impl Strategy<Value = Statement> {
    let call = (any::<Index>(), prop::bool::weighted(0.2), some_registers());
    let simple = prop_oneof![
        40 => moves().prop_map(Statement::Moves),
        6 => surprise().prop_map(Statement::Moves),
        24 => call.prop_map(|(callee, may_recurse, saved)| Statement::Call { callee, may_recurse, saved }),
        2 => register().prop_map(Statement::CallThroughPointer),
        3 => (register(), vec(moves(), 2..5)).prop_map(|(x, arms)| Statement::Table(x, arms)),
        3 => prop::bool::weighted(0.3).prop_map(|overdraws| Statement::List { overdraws }),
        3 => prop_oneof![
            2 => register().prop_map(Statement::Unbalanced),
            2 => (2..=6u8).prop_map(Statement::Bystander),
            2 => Just(Statement::StrayJump),
            4 => any::<Index>().prop_map(Statement::StrayCall),
            1 => register().prop_map(Statement::Halt),
        ],
    ];
    simple.prop_recursive(2, 6, 2, |inner| {
        let turns = prop_oneof![4 => 1..5u16, 2 => 17..80u16, 1 => Just(1500)];
        prop_oneof![
            (turns, vec(inner.clone(), 1..3))
                .prop_map(|(turns, body)| Statement::Loop(turns, body)),
            (register(), vec(inner, 1..3)).prop_map(|(x, body)| Statement::If(x, body)),
        ]
    })
}

fn routine() -> impl Strategy<Value = Routine> {
    let tail_call = prop::option::weighted(0.2, any::<Index>());
    let choices = (
        convention(),
        some_registers(),
        vec(statement(), 1..4),
        prop::bool::weighted(0.4),
        tail_call,
    );
    choices.prop_map(
        |(convention, saved, body, has_side_door, tail_call)| Routine {
            convention,
            saved,
            body,
            has_side_door,
            tail_call,
        },
    )
}

pub fn many_routines() -> impl Strategy<Value = String> {
    let routines = prop_oneof![6 => vec(routine(), 1..5), 1 => vec(routine(), 12..40)];
    let value = prop_oneof![4 => (0..20u8).prop_map(|small| small.to_string()), 1 => integer()];
    let turns = prop_oneof![20..200u16, Just(4000)];
    (routines, vec(value, 5), turns).prop_map(|(routines, values, turns)| {
        let mut writer = Writer {
            routines: &routines,
            text: format!("array cells = r6 u8\nset r8 {turns}\n"),
            labels: 0,
            current: 0,
            chains: vec![Vec::new(); routines.len()],
        };
        writer.program(&values);
        writer.text
    })
}

struct Writer<'a> {
    routines: &'a [Routine],
    text: String,
    labels: usize,
    current: usize,
    /// The return labels of each routine that returns by a chain of tests.
    chains: Vec<Vec<usize>>,
}

/// `double` and `negate` are called through a pointer: `apply` calls the label that is in R6.
const HELPERS: &str = "\
    double:\nadd r2 r2\npop r9\njump_if r1 r9\n\
    negate:\nset r7 0\nsub r7 r2\nmov r2 r7\npop r9\njump_if r1 r9\n\
    apply:\nset r9 applied\npush r9\njump_if r1 r6\napplied:\nadd r2 r1\npop r9\njump_if r1 r9\n";

/// The number of the label at a routine's side door.
fn side_door(routine: usize) -> usize {
    100_000 + routine
}

impl Writer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        writeln!(self.text, "{}", text.as_ref()).unwrap();
    }

    /// `@` stands for a new label.
    fn moves(&mut self, text: &str) {
        let label = format!("skip{}", self.label());
        self.line(text.replace('@', &label));
    }

    /// Labels are numbers, so that those of a table are in a row.
    fn label(&mut self) -> usize {
        self.labels += 1;
        1000 + self.labels
    }

    fn program(&mut self, values: &[String]) {
        for (register, value) in (2..).zip(values) {
            self.line(format!("set r{register} {value}"));
        }
        self.line("main:");
        self.call(0, &[4]);
        self.line("add r4 r1\njump_ifp r8 main\njump end");
        for index in 0..self.routines.len() {
            self.current = index;
            self.routine();
        }
        for (routine, labels) in std::mem::take(&mut self.chains).iter().enumerate() {
            self.line(format!("chain{routine}:"));
            for (case, label) in labels.iter().enumerate() {
                self.line(format!("jump_eq r7 #{case} *{label}"));
            }
        }
        self.line("shared_return:\njump_if r1 r7");
        self.line(format!("{HELPERS}end:\nputn r2\nputn r4"));
    }

    /// The number that makes `callee` return to the label `back`.
    fn ticket(&mut self, callee: usize, back: usize) -> usize {
        match self.routines[callee].convention.ticket {
            Ticket::Label | Ticket::SharedJump => back,
            Ticket::Offset(offset) => back + offset,
            Ticket::Masked => back + MASK * (back % 3),
            Ticket::Scaled(factor) => back * factor + back % factor,
            Ticket::Chain => {
                self.chains[callee].push(back);
                self.chains[callee].len() - 1
            }
        }
    }

    fn call(&mut self, callee: usize, saved: &[u8]) {
        let convention = self.routines[callee].convention.clone();
        let back = self.label();
        saved.iter().for_each(|x| self.line(format!("push r{x}")));
        let ticket = self.ticket(callee, back);
        self.line(format!("set r7 {ticket}"));
        self.pass(&convention);
        // These moves never run. They only separate the jump from its return label.
        let dead_moves = "putn r1\n".repeat(back % 3);
        self.line(format!("jump routine{callee}\n{dead_moves}{back}:"));
        if convention.has_result_on_stack {
            self.line("pop r2");
        }
        saved
            .iter()
            .rev()
            .for_each(|x| self.line(format!("pop r{x}")));
    }

    /// Puts the arguments, and the return label that is in R7, where a callee wants them.
    fn pass(&mut self, convention: &Convention) {
        if convention.link == Link::UnderArguments {
            self.line("push r7");
        }
        if convention.has_arguments_on_stack {
            self.line("push r2\npush r3");
        }
        if convention.link == Link::OverArguments {
            self.line("push r7");
        }
    }

    fn routine(&mut self) {
        let routines = self.routines;
        let routine = &routines[self.current];
        let convention = &routine.convention;
        self.line(format!("routine{}:", self.current));
        if convention.link == Link::OverArguments {
            self.line("pop r7");
        }
        if convention.has_arguments_on_stack {
            self.line("pop r3\npop r2");
        }
        if convention.link != Link::UnderArguments {
            self.line("push r7");
        }
        routine
            .saved
            .iter()
            .for_each(|x| self.line(format!("push r{x}")));
        let [work, done] = [self.label(), self.label()];
        self.line(format!(
            "sub r8 r1\njump_ifp r8 *{work}\njump *{done}\n{work}:"
        ));
        self.block(&routine.body);
        self.line(format!("{done}:"));
        if routine.has_side_door {
            let door = side_door(self.current);
            self.line(format!("set r7 20\n{door}:\nsub r7 r1\njump_if r7 *{door}"));
        }
        routine
            .saved
            .iter()
            .rev()
            .for_each(|x| self.line(format!("pop r{x}")));
        self.line("pop r7");

        let returns_alike = |&callee: &usize| {
            let other = &routines[callee].convention;
            other.has_result_on_stack == convention.has_result_on_stack
                && other.ticket == convention.ticket
                && other.ticket != Ticket::Chain
        };
        let tail_callee = routine
            .tail_call
            .and_then(|index| self.later_routine(index));
        if let Some(callee) = tail_callee.filter(returns_alike) {
            self.pass(&routines[callee].convention);
            return self.line(format!("jump routine{callee}"));
        }
        if convention.has_result_on_stack {
            self.line("push r2");
        }
        match convention.ticket {
            Ticket::Label => self.line("jump_if r1 r7"),
            Ticket::Offset(offset) => self.line(format!("sub r7 #{offset}\njump_if r1 r7")),
            Ticket::Masked => self.line(format!("mod r7 #{MASK}\njump_if r1 r7")),
            Ticket::Scaled(factor) => self.line(format!("floor_div r7 #{factor}\njump_if r1 r7")),
            Ticket::Chain => self.line(format!("jump chain{}", self.current)),
            Ticket::SharedJump => self.line("jump shared_return"),
        }
    }

    /// Writes a jump that seems to go to the next label, where the pushed copies of the
    /// registers are dropped. So the compiler takes those copies to be dead. But when R8 is odd
    /// the jump goes to the callee's side door, and the callee restores the registers from them.
    fn stray_call(&mut self, callee: usize) {
        let routine = &self.routines[callee];
        if !routine.has_side_door {
            return;
        }
        let [next, back, after] = [self.label(), self.label(), self.label()];
        let ticket = self.ticket(callee, back);
        self.line(format!("push #{ticket}"));
        for x in &routine.saved {
            self.line(format!("push r{x}\nadd r{x} r1"));
        }
        let distance = side_door(callee) - next;
        self.line(format!(
            "mov r9 r8\nset r7 2\nmod r9 r7\nmul r9 r9\nset r7 {distance}\nmul r9 r7\n\
             set r7 {next}\nadd r9 r7\nset r7 3\njump_if r1 r9\n{next}:\nputn r7\npop r7"
        ));
        for x in &routine.saved {
            self.line(format!("pop r7\nputn r{x}"));
        }
        self.line(format!("jump *{after}\n{back}:"));
        if routine.convention.has_result_on_stack {
            self.line("pop r2");
        }
        self.line(format!("{after}:\nputn r3\nputn r4\nputn r5\nputn r6"));
    }

    fn later_routine(&self, index: Index) -> Option<usize> {
        let count = self.routines.len() - self.current - 1;
        (count > 0).then(|| self.current + 1 + index.index(count.min(6)))
    }

    fn block(&mut self, statements: &[Statement]) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        let [first, second] = [self.label(), self.label()];
        match statement {
            Statement::Moves(moves) => self.moves(moves),
            Statement::Call {
                callee,
                may_recurse: true,
                saved,
            } => {
                self.call(callee.index(self.current + 1), saved);
            }
            Statement::Call { callee, saved, .. } => {
                if let Some(callee) = self.later_routine(*callee) {
                    self.call(callee, saved);
                }
            }
            Statement::CallThroughPointer(x) => self.line(format!(
                "set r6 double\njump_ifp r{x} *{first}\nset r6 negate\n{first}:\n\
                 set r9 *{second}\npush r9\njump apply\n{second}:"
            )),
            Statement::Loop(turns, body) => {
                let go = self.label();
                self.line(format!(
                    "set r7 {turns}\n{first}:\nsub r8 r1\njump_ifp r8 *{go}"
                ));
                self.line(format!("jump *{second}\n{go}:\npush r7"));
                self.block(body);
                self.line(format!("pop r7\nsub r7 r1\njump_if r7 *{first}\n{second}:"));
            }
            Statement::If(x, body) => {
                self.line(format!("jump_ifp r{x} *{first}\njump *{second}\n{first}:"));
                self.block(body);
                self.line(format!("{second}:"));
            }
            Statement::Table(x, arms) => {
                let labels: Vec<usize> = arms.iter().map(|_| self.label()).collect();
                let index = if *x < 5 { 8 } else { *x };
                self.line(format!("mov r7 r{index}\nset r9 {}\nmod r7 r9", arms.len()));
                self.line(format!("set r9 *{}\nadd r7 r9\njump_if r1 r7", labels[0]));
                for (label, arm) in labels.iter().zip(arms) {
                    self.moves(&format!("{label}:\n{arm}\njump *{first}"));
                }
                self.line(format!("{first}:"));
            }
            Statement::Unbalanced(x) => self.line(format!(
                "set r7 3\n{first}:\npush r{x}\nsub r7 r1\njump_if r7 *{first}\n\
                 set r7 3\n{second}:\npop r5\nsub r7 r1\njump_if r7 *{second}"
            )),
            Statement::List { overdraws } => {
                self.line(format!(
                    "push #-1\nmov r7 r8\nmod r7 #5\n{first}:\npush r7\nsub r7 r1\njump_ifp r7 *{first}\n\
                     {second}:\npop r7\nadd r2 r7\njump_ifp r7 *{second}"
                ));
                if *overdraws {
                    self.line("pop r7\npush r7");
                }
            }
            Statement::Bystander(x) => self.line(format!(
                "set r9 1000\nmul r{x} r9\nset r7 1100\n{first}:\nsub r7 r1\njump_if r7 *{first}"
            )),
            // The jump goes to `first` or to the next label, `named`. Another jump names that
            // label, so the compiler does not take it for an arm of this table. The code there
            // prints R5, which only the path through `first` has set.
            Statement::StrayJump => {
                let [named, after] = [second, self.label()];
                self.line(format!(
                    "mov r7 r8\nset r9 2\nmod r7 r9\nmul r7 r7\nset r9 *{first}\nadd r7 r9\n\
                     jump_if r1 r7\n{first}:\nset r5 1\njump *{named}\n{named}:\nputn r5\n{after}:"
                ));
            }
            Statement::StrayCall(callee) => {
                if let Some(callee) = self.later_routine(*callee) {
                    self.stray_call(callee);
                }
            }
            Statement::Halt(x) => {
                self.line(format!("jump_if r{x} *{first}\njump end\n{first}:"));
            }
        }
    }
}
