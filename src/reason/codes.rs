//! The table of every error and warning: its code, the names of its values, and its
//! English. An entry looks like this:
//!
//! ```text
//! Variant "name-in-json" (value, other) {
//!     "what is wrong with {value}";
//!     "what to do" if other.is_empty(),
//!     "what to do about {other}"
//! }
//! ```
//!
//! The message comes before the `;`, and the help after it. Each is a format string, or a
//! list of them, of which the first whose `if` holds is used. An entry may start with
//! `let` statements.
//!
//! A released code keeps its name and the names of its values. `docs/messages.md` lists
//! them, and `web/src/japanese-reasons.ts` has the Japanese.

/// The two sentences of a reason.
pub(super) struct English {
    pub message: String,
    pub help: String,
}

macro_rules! codes {
    ($(
        $(#[$about:meta])*
        $topic:ident {$(
            $code:ident $name:literal ($($value:ident),*) {
                $(let $local:ident = $local_value:expr;)*
                $($message:literal $(if $message_applies:expr)?),+;
                $($help:literal $(if $help_applies:expr)?),+
            }
        )*}
    )*) => {
        /// What a [`Code`] is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Topic {
            $($(#[$about])* $topic,)*
        }

        /// The kind of an error or a warning. Unlike its English, a code and the names of
        /// its values stay the same in later releases.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {$($(
            #[doc = concat!("`", $name, "`", $(" *", stringify!($value), "*",)*)]
            $code,
        )*)*}

        impl Code {
            pub(super) const ALL: &[Self] = &[$($(Self::$code,)*)*];

            /// Its name in JSON, such as `empty-stack`.
            pub const fn name(self) -> &'static str {
                match self {$($(Self::$code => $name,)*)*}
            }

            /// The names of the values that a [`Reason`](super::Reason) with this code has.
            pub const fn value_names(self) -> &'static [&'static str] {
                match self {$($(Self::$code => &[$(stringify!($value)),*],)*)*}
            }

            /// What it is about.
            pub const fn topic(self) -> Topic {
                match self {$($(Self::$code => Topic::$topic,)*)*}
            }

            #[allow(unused_variables, reason = "some values are only for other languages")]
            pub(super) fn english(self, values: &[String]) -> English {
                let mut values = values.iter().map(String::as_str);
                match self {$($(
                    Self::$code => {
                        $(let $value = values.next().unwrap_or_default();)*
                        $(let $local = $local_value;)*
                        English {
                            message: match () {
                                $(() $(if $message_applies)? => format!($message),)+
                            },
                            help: match () {
                                $(() $(if $help_applies)? => format!($help),)+
                            },
                        }
                    }
                )*)*}
            }
        }
    };
}

const PIECES: &str = "the pieces are と 歩 金 銀 桂 香 龍 馬 玉 王 飛 角";
const ARRAY_STATEMENT: &str = "name a register as in `array cells = r7 u8`, and use that name";

const MEND_BYTES: &str = "mend them, or name the file's encoding with --encoding";
const KIF_LINE: &str = "write a move, as in `1 ７六歩(77)` or ▲７六歩, or start a comment with *";
const KI2_MOVE: &str = "a move has a player, a square and a piece, as in ▲７六歩 or △同　金右";
const CSA_MOVE: &str = "a move has a player, an origin, a destination and a piece, as in +7776FU";
const CSA_POSITION: &str = "a position is PI, or P1 to P9 with nine squares such as -KY or *, \
                            or pieces placed as in P+59OU00FU";
const DIAGRAM: &str =
    "a diagram has nine rows of nine squares, as in |v香v桂 ・ ・v玉 ・ ・ 歩 ・|一";
const JKF_GAME: &str = r#"a game is an object with a list of moves, as in {"moves": [{}]}"#;
const JKF_MOVE: &str =
    r#"a move is written as in {"from": {"x": 7, "y": 7}, "to": {"x": 7, "y": 6}, "piece": "FU"}"#;

codes! {
    // An executable holds one template for each of these codes (see `native.rs`), so
    // their wording must not depend on their values: no entry here may have an `if`.
    /// A run that fails or reaches a limit.
    Running {
        MemoryLimit "memory-limit" (bytes) {
            "memory limit of {bytes} bytes reached";
            "raise it with --max-memory"
        }
        MemoryRefused "memory-refused" () {
            "memory limit reached: the system refused to give more";
            "raise its limit, as with `ulimit -v`"
        }
        TimeLimit "time-limit" (seconds) {
            "time limit of {seconds} s reached";
            "raise it with --time-limit"
        }
        OutputLimit "output-limit" (bytes) {
            "output limit of {bytes} bytes reached";
            "raise it with --max-output"
        }
        InputFailed "input-failed" (cause) {
            "cannot read the input: {cause}";
            "check where it comes from"
        }
        OutputFailed "output-failed" (cause) {
            "cannot write the output: {cause}";
            "check where it goes"
        }

        // ModanShogi
        EmptyStack "empty-stack" () {
            "cannot pop: the stack is empty";
            "push a value first"
        }
        ModByZero "mod-by-zero" () {
            "mod by zero";
            "test the divisor first"
        }
        FloorDivByZero "floor-div-by-zero" () {
            "floor_div by zero";
            "test the divisor first"
        }
        NoSuchCharacter "no-such-character" (value) {
            "there is no character with the code {value}";
            "to print a number, use 王 (putn)"
        }
        NoSuchLabel "no-such-label" (value, nearest) {
            "there is no label {value} to jump to";
            "define it, or jump to another (nearest: {nearest})"
        }
        NoLabels "no-labels" (value) {
            "there is no label {value} to jump to";
            "define the label that the jump is meant for, as in *1"
        }
        BadReturn "bad-return" (value) {
            "there is no label {value} to jump to";
            "`ret` took that from the stack, so look for a `push` with no `pop`"
        }
        BadArray "bad-array" (value) {
            "the register holds no array: {value} does not fit, since an array is an Integer of 0 or more";
            "keep other values out of its register"
        }
        BadIndex "bad-index" (value) {
            "the index {value} is not an Integer of 0 or more";
            "count from 0, and divide with `floor_div`"
        }
        CellMisfit "cell-misfit" (value, cell, least, most) {
            "{value} does not fit a cell of type {cell}, which holds the Integers from {least} to {most}";
            "change the value, or the type in the `array` statement"
        }
        GmpMissing "gmp-missing" () {
            "this Integer needs GMP, which was not found";
            "install it (on Debian, libgmp10) or use --engine interp"
        }

        // Brainfuck
        CellOverflow "cell-overflow" () {
            "a cell would pass the limit of 64 bits here, and under --strict it does not wrap";
            "keep it smaller, or leave out --strict"
        }
        NotAByte "not-a-byte" (value) {
            "`.` can write only 0 to 255 under --strict, and the cell holds {value}";
            "keep it in that range, or leave out --strict"
        }
        InputEnded "input-ended" () {
            "`,` at the end of input is an error under --strict";
            "give more input, or leave out --strict"
        }
        InputNotUtf8 "input-not-utf8" () {
            "the input is not UTF-8, which `,` reads under --strict";
            "convert it, or leave out --strict to read bytes"
        }
        LeftOfStart "left-of-start" () {
            "this uses a cell left of the first, which is an error under --strict";
            "start the program with more `>`, or leave out --strict"
        }
        LeftOfTape "left-of-tape" () {
            "this uses a cell left of the first of the tape";
            "start the program with more `>`, or leave out --tape-size to let the tape grow"
        }
        RightOfTape "right-of-tape" (size) {
            "this uses a cell right of the last of the tape, which has {size}";
            "raise --tape-size"
        }

        // twn
        StackUnderflow "stack-underflow" (address) {
            "stack underflow at {address}: there is nothing to pop";
            "PUSH a value first"
        }
        StackOverflow "stack-overflow" (address) {
            "stack overflow at {address}: the stack holds 256 bytes";
            "POP what is no longer needed"
        }
        CallUnderflow "call-underflow" (address) {
            "call underflow at {address}: there is no CALL to return to";
            "end the program before it runs into a routine"
        }
        CallOverflow "call-overflow" (address) {
            "call overflow at {address}: calls nest 256 deep at most";
            "end the recursion sooner, or use a loop"
        }
        DivisionByZero "division-by-zero" (address) {
            "division by zero at {address}";
            "test the divisor first"
        }
        UnknownOpcode "unknown-opcode" (opcode, address) {
            "unknown opcode {opcode} at {address}";
            "if it is data, jump over it"
        }
        UnknownSyscall "unknown-syscall" (number, address) {
            "unknown syscall {number} at {address}";
            "use one of 0 to 3"
        }
        UnsetMemory "unset-memory" (cell, address) {
            "read of unset memory {cell} at {address}";
            "store to it first"
        }
        MissingOperand "missing-operand" (address) {
            "unexpected end of code at {address}";
            "add the operand that is missing"
        }

        // Karakara
        ShortStack "short-stack" () {
            "まじぇまじぇ needs two values on the stack";
            "push them with かも"
        }
    }

    /// A file's size, encoding or language.
    Files {
        SourceTooLarge "source-too-large" (mebibytes) {
            "this source is over the limit of {mebibytes} MiB";
            "check that it is the file you meant"
        }
        ResultTooLarge "result-too-large" (mebibytes) {
            "the result would be over the limit of {mebibytes} MiB for a source";
            "shorten it, or use it as it is"
        }
        NoMemoryToRead "no-memory-to-read" (mebibytes) {
            "memory limit reached: reading this source may take {mebibytes} MiB";
            "raise the system's limit, as with `ulimit -v`"
        }
        Utf32 "utf-32" () {
            "this file is in UTF-32, which is not supported";
            "save it as UTF-8"
        }
        InvalidBytes "invalid-bytes" (encoding) {
            "these bytes are not valid {encoding}";
            "{MEND_BYTES}"
        }
        AmbiguousEncoding "ambiguous-encoding" (one, other) {
            "the encoding is ambiguous: {one} and {other} give different programs";
            "choose with --encoding {one} or --encoding {other}"
        }
        OverruledEncoding "overruled-encoding" (marked, named) {
            "this file starts with the byte-order mark of {marked}, so it is not read as {named}";
            "leave out --encoding, or remove the mark"
        }
        NotARecord "not-a-record" (number, language) {
            "there is no game {number}: this is read as {language}, not as a record";
            "leave out --game, or name the record's format with --lang"
        }
        SeemsARecord "seems-a-record" (format) {
            let name = format.to_ascii_lowercase();
            "this seems to be a game in {format} form, and it yields no move";
            "to read it as {format}, name the file .{name} or give --lang {name}"
        }
    }

    /// ModanShogi's moves and labels.
    Moves {
        NoMoves "no-moves" () {
            "this source has no moves, so it does nothing";
            "ModanShogi reads moves written as in ▲７六歩: a player mark, a column, a row and a piece; \
             for another language use its extension or --lang"
        }
        LooseSpelling "loose-spelling" (count) {
            "this is spelled loosely ({count} in this file), and the original ModanShogi would skip it";
            "it is read here; `shogimodan fmt` spells everything exactly, and --strict skips as the original does"
        }
        IdleMove "idle-move" (piece) {
            "{piece} has no instruction, so this is a comment";
            "{PIECES}"
        }
        UnknownPiece "unknown-piece" () {
            "no piece follows this square, so it is a comment";
            "{PIECES}"
        }
        SameInWords "same-in-words" () {
            "ModanShogi does not read 同じく, so this is a comment";
            "to make it a move, write 同 and a full-width space, as in △同　銀"
        }
        RowLeftOut "row-left-out" () {
            "this has no row, so it is a comment";
            "put a row (一 to 九) after the column, or a full-width space if the piece does not use one"
        }
        NoPreviousSquare "no-previous-square" () {
            "同 repeats the square of the move before it, and there is none";
            "write a column and a row, as in ▲７六歩"
        }
        MissingRow "missing-row" (piece, mnemonic) {
            "{piece} ({mnemonic}) needs a row, and this square has none";
            "write a column and a row (一 to 九), as in ▲７六歩"
        }
        RepeatedLabel "repeated-label" () {
            "this label is defined again";
            "only the last one counts; remove or rename the other"
        }
        JumpMisses "jump-misses" (value, nearest, register) {
            "this jump can only miss: the program has no labels" if value.is_empty(),
            "this jump can only miss: there is no label {value} to jump to" if nearest.is_empty(),
            "this jump can only miss: there is no label {value} to jump to (nearest: {nearest})";
            "a jump goes to the label whose number is the value of {register}, not to its row"
        }
        UnreachableMoves "unreachable-moves" (count) {
            "this move can never be reached" if count == "1",
            "{count} moves, starting here, can never be reached";
            "nothing jumps or falls through to here; mend the jump before, or remove them"
        }
    }

    /// ModanShogi's mnemonics.
    Mnemonics {
        UnknownMnemonic "unknown-mnemonic" (word, likely, mnemonics) {
            "`{word}` is not a mnemonic";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "a label ends with `:`, a comment starts with `;`, and the mnemonics are {mnemonics}"
        }
        NoAssignment "no-assignment" (word) {
            "`{word}` is not a mnemonic";
            "`set r2 25` fills a register, and `const N = 25` names a number"
        }
        NoInput "no-input" (word) {
            "`{word}` is not a mnemonic";
            "ModanShogi has no input; put the data in the program, as in `const N = 25`"
        }
        ForeignJump "foreign-jump" (word) {
            "`{word}` is not a mnemonic";
            "`jump_zero` and `jump_if` test one value, and `jump_eq`, `jump_lt` and the like compare two"
        }
        ForeignMnemonic "foreign-mnemonic" (word, mnemonic) {
            "`{word}` is not a mnemonic";
            "`halt` ends the program" if mnemonic == "halt",
            "write `{mnemonic}`"
        }
        WrongOperands "wrong-operands" (mnemonic, example) {
            "`{mnemonic}` takes a name, `=` and one value" if matches!(mnemonic, "const" | "alias"),
            "`array` takes a name, `=`, a register and a type" if mnemonic == "array",
            "wrong number of operands for `{mnemonic}`";
            "write it as in `{example}`"
        }

        UnknownLabel "unknown-label" (word, likely) {
            "there is no label `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "a label with a dot is known only between the ordinary labels above and below it"
                if word.starts_with('.'),
            "define it on a line of its own, with a colon after it"
        }
        UnknownRegister "unknown-register" (word, likely) {
            "there is no register or alias `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "write one of r1 to r9, or name one as in `alias total = r6`"
        }
        UnknownArray "unknown-array" (word, likely) {
            "there is no array `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "{ARRAY_STATEMENT}"
        }
        UnknownConstant "unknown-constant" (word, likely) {
            "there is no constant `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "a constant names a number or a character, and `alias` names a register"
        }
        UnknownValue "unknown-value" (word, likely) {
            "there is no constant or label `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "define a constant as in `const N = 25`, or a label with a colon"
        }
        RepeatedName "repeated-name" (word, line) {
            "`{word}` is defined again";
            "rename this, or the one on line {line}"
        }
        CircularDefinition "circular-definition" (word) {
            "`{word}` is defined in terms of itself";
            "give it a literal, or for an alias one of r1 to r9"
        }
        BadName "bad-name" (word) {
            "`{word}` cannot be a name";
            "a name has letters, digits and `_`, and is no number or register"
        }
        BadLabel "bad-label" (word) {
            "`{word}` cannot be a label";
            "a label is a number, or a name of letters, digits and `_` that is no register's"
        }

        BadDestination "bad-destination" (word) {
            "`{word}` is not a register";
            "the result goes here, so write one of r1 to r9, or an alias"
        }
        BadOperand "bad-operand" (word) {
            "`{word}` is not a register";
            "write one of r1 to r9, an alias, or a number as in `#12`"
        }
        BadAlias "bad-alias" (word) {
            "`{word}` is not a register";
            "an alias names one of r1 to r9, and `const` names a number"
        }
        MissingHash "missing-hash" (word) {
            "`{word}` is not a register";
            "for its value, write `#{word}`"
        }
        MissingStar "missing-star" (word) {
            "`{word}` is not a register";
            "for that label, write `*{word}`"
        }
        RegisterAsNumber "register-as-number" (word) {
            "`{word}` is a register, and not a number";
            "`mov` copies a register, and one that is only read takes no `#`"
        }
        ConstantAsLabel "constant-as-label" (word) {
            "`{word}` is a constant, and not a label";
            "to go to the label of that number, write `#{word}`"
        }
        AmbiguousTarget "ambiguous-target" (word, number) {
            "`{word}` could be a label or a register";
            "write `*{number}` or `r{number}`"
        }
        R9InJump "r9-in-jump" () {
            "this statement builds a label's number in R9, so it cannot use R9";
            "use another register"
        }

        BadLiteral "bad-literal" (word) {
            "`{word}` is not a literal";
            r"write a number as in -12, 0x2A, 1.5 or 1e-7, or a character as in 'A' or '\n'"
        }
        BadConstant "bad-constant" (word) {
            "`{word}` is not a literal";
            "a constant names a number or a character, and `alias` names a register"
        }
        ExpressionAsOperand "expression-as-operand" (word) {
            "`{word}` is not a literal";
            "only a `const` calculates, so name the result as in `const M = N + 1`"
        }
        FloatTooLarge "float-too-large" (word) {
            "`{word}` is too large for a Float";
            "the largest is about 1.79e308; for Infinity, `div` by `#0`"
        }
        BadCharacter "bad-character" (word) {
            "`{word}` is not one character between two quotes";
            r#"write it as in 'A', '\n' or '\''; `print "text"` prints several"#
        }
        BadText "bad-text" () {
            "`print` needs text between two double quotes";
            r#"write it as in `print "text\n"`; `putn` prints a number"#
        }
        BadEscape "bad-escape" (word) {
            "`{word}` is not an escape";
            r#"the escapes are \n \r \t \0 \\ \" \' and \u{{3042}}"#
        }

        ExpressionEnds "expression-ends" (word) {
            "`{word}` ends too soon";
            "a number, a constant or `(` has to follow"
        }
        UnclosedBracket "unclosed-bracket" () {
            "`(` is not closed";
            "add a `)`"
        }
        OutOfPlace "out-of-place" (word) {
            "`{word}` is out of place here";
            "`//` divides, and rounds down" if word == "/",
            "`**` raises to a power" if word == "^",
            "an expression has Integers, constants, brackets, and `+ - * // % **` between them"
        }
        FloatInExpression "float-in-expression" (word) {
            "`{word}` is a Float";
            "an expression calculates on Integers alone"
        }
        ZeroDivisor "zero-divisor" (word) {
            "`{word}` divides by zero";
            "change the divisor"
        }
        NegativeExponent "negative-exponent" () {
            "`**` has a negative exponent";
            "the result would be no Integer; write a Float as in 1e-7"
        }

        NotAnArray "not-an-array" (word) {
            "`{word}` is not the name of an array";
            "{ARRAY_STATEMENT}"
        }
        BadArrayRegister "bad-array-register" (word) {
            "`{word}` cannot hold an array";
            "use one of r2 to r8: R1 has to hold 1, and expansions change R9"
        }
        BadCellType "bad-cell-type" (word) {
            "`{word}` is not a type of cell";
            "write `u1` to `u64` for that many bits, or `i2` to `i64` for cells with a sign"
        }
        BadList "bad-list" () {
            "an array is a list in square brackets, or text in double quotes";
            r#"write it on one line, as in `set cells [3, 1, 4]` or `set cells "text"`"#
        }

        ExpressionTooDeep "expression-too-deep" (limit) {
            "this expression nests deeper than the limit of {limit}";
            "name a part of it"
        }
        NumberTooLong "number-too-long" (word, limit) {
            "`{word}` takes more than the limit of {limit} moves to build";
            "compute it in a loop"
        }
        ConstantsTooLong "constants-too-long" (word) {
            "`{word}` passes the limit on calculating with long constants";
            "compute it in a loop"
        }
        ArrayTooLong "array-too-long" (limit) {
            "this array takes more than the limit of {limit} moves to build";
            "fill it in a loop"
        }
        TooManyMoves "too-many-moves" (limit) {
            "the program passes the limit of {limit} moves here";
            "print less text, or compute it in a loop"
        }

        R1Overwritten "r1-overwritten" (statement, line) {
            "this writes R1, but `{statement}` on line {line} relies on R1 holding 1";
            "use another register: numbers, text and labels are all built from the 1 in R1"
        }
        R9Overwritten "r9-overwritten" (statement, line) {
            "this reads R9 after `{statement}` on line {line} has overwritten it";
            "keep the value in one of R2 to R8: numbers, text and labels are built in R9"
        }
        BareDigit "bare-digit" (number, instead) {
            "a bare `{number}` is the register R{number}, and not a label" if instead.starts_with('*'),
            "a bare `{number}` is the register R{number}, and not a number";
            "write `r{number}`" if instead.is_empty(),
            "write `r{number}`, or `{instead}` for the label" if instead.starts_with('*'),
            "write `r{number}`, or `{instead}` for the number"
        }
        UnbalancedRet "unbalanced-ret" () {
            "this `ret` pops a value that its routine pushed, and not the label to return to";
            "give each `push` in the routine a `pop` before the `ret`"
        }
        RetMisses "ret-misses" (value) {
            "this jump can only miss: the program has no labels" if value.is_empty(),
            "this jump can only miss: there is no label {value} to jump to";
            "`ret` returns from a `call`; `halt` ends the program"
        }
        FallsIntoRoutine "falls-into-routine" (label) {
            "the program falls into the routine {label} with no `call`, so its `ret` has no label to pop";
            "put a `halt` or a `jump` before the routine's label"
        }
        UnreachableStatements "unreachable-statements" (count) {
            "this statement can never be reached" if count == "1",
            "{count} statements, starting here, can never be reached";
            "nothing jumps or falls through to here; mend the jump before, or remove them"
        }
    }

    /// The sources of Brainfuck, twn and Karakara.
    OtherLanguages {
        UnmatchedBracket "unmatched-bracket" (bracket) {
            "unmatched `{bracket}`";
            "add a `]` after it, or remove it; brackets count in comments too" if bracket == "[",
            "add a `[` before it, or remove it; brackets count in comments too"
        }
        DoubtfulBracket "doubtful-bracket" () {
            "read as Shift_JIS, this file would be another program: some brackets are halves of characters";
            "they are taken as commands; choose with --encoding shift_jis or --encoding latin1"
        }
        StrictComment "strict-comment" (word) {
            "`{word}` is not a command";
            "--strict allows no comments; remove it, or run without --strict"
        }
        DeadLoop "dead-loop" () {
            "this loop is never entered: its cell is always zero here";
            "remove it, or look for a missing `>`, `<` or `+` before it; \
             a comment in brackets is expected only at the start"
        }
        CellBeforeTape "cell-before-tape" (cell) {
            "this uses cell {cell}, which is off the left end of the tape";
            "a run that gets here fails; the first cell is 0, so start the program with more `>`"
        }
        CellAfterTape "cell-after-tape" (cell, last) {
            "this uses cell {cell}, which is off the right end of the tape";
            "a run that gets here fails; the last cell is {last}, so raise --tape-size"
        }

        NotBytecode "not-bytecode" () {
            "this is not twn bytecode: it does not start with the bytes 00 54 57 4E";
            "make it with `shogimodan asm`; assembly goes in a .twn file"
        }
        UnknownWord "unknown-word" (word, likely) {
            "unknown label `{word}`";
            "did you mean `{likely}`?" if !likely.is_empty(),
            "define it with a colon after its name; a comment starts with `;`"
        }
        LabelTooFar "label-too-far" (word, address) {
            "the label `{word}` is at address {address}, and an operand holds 255 at most";
            "move it into the first 256 bytes"
        }
        BadHex "bad-hex" (word) {
            "`{word}` is not a hex number from 0 to 255";
            "write one from 0x00 to 0xFF"
        }
        BadByte "bad-byte" (word) {
            "`{word}` is not a whole number from 0 to 255";
            "every value is one byte"
        }

        DroppedText "dropped-text" (character) {
            "`{character}` is dropped, because it breaks off the beginning of a word";
            "if it is meant to count, put a comma or any other such character before it"
        }
    }

    /// Reading and converting game records.
    Records {
        NotAGame "not-a-game" () {
            "this is not a game: it has no moves and no position";
            "a game is ModanShogi, as in ▲７六歩, or a record in KIF, KI2, CSA, USI or JKF"
        }
        EmptyRecord "empty-record" () {
            "this record has no moves, so it does nothing";
            "check that it is the file you meant"
        }
        UnreadMoves "unread-moves" (format) {
            let name = format.to_ascii_lowercase();
            "this is {format}, but the text is read as ModanShogi, which skips it";
            "to read the text as {format}, give --lang {name}"
        }
        SeveralGames "several-games" (count) {
            "this file has {count} games, and the second starts here";
            "choose one with --game N, where N is from 1 to {count}"
        }
        NoSuchGame "no-such-game" (number, count) {
            "there is no game {number}: this file has only one" if count == "1",
            "there is no game {number}: this file has {count} games";
            "leave out --game" if count == "1",
            "choose one with --game N, where N is from 1 to {count}"
        }
        DamagedText "damaged-text" () {
            "this cannot be read, because some of its bytes are not valid";
            "{MEND_BYTES}"
        }
        BadLine "bad-line" (format) {
            "this is not a statement in CSA" if format == "CSA",
            "this is not USI" if format == "USI",
            "this line is not a move or a comment";
            "{CSA_MOVE}, and a comment starts with '" if format == "CSA",
            "start a comment with #" if format == "USI",
            "{KIF_LINE}"
        }
        SkippedText "skipped-text" (format) {
            let help = Code::BadLine.with(&[&format]).help();
            "this is no part of the record, so it is skipped";
            "{help}"
        }
        BadMove "bad-move" (format) {
            "this is not a move in {format}";
            "{KI2_MOVE}" if format == "KI2",
            "{CSA_MOVE}" if format == "CSA",
            "a move is written as in 7g7f, 8h2b+ or P*5e" if format == "USI",
            "{JKF_MOVE}" if format == "JKF",
            "a move has a number, a square, a piece, and its origin or 打, as in `1 ７六歩(77)` or `5 ５五角打`"
        }
        TextAfterMove "text-after-move" () {
            "this is not part of the move before it";
            "only the time taken may follow a move, as in ( 0:12/00:03:45)"
        }
        MoveAfterEnd "move-after-end" () {
            "this move follows the end of the game";
            "remove it, or mark it as the start of a variation or of another game"
        }
        WrongMoveNumber "wrong-move-number" (expected) {
            "move {expected} was expected here";
            "restore the missing moves, or put `変化：` above a variation"
        }
        WrongMoveCount "wrong-move-count" (stated, found) {
            "this says that there are {stated} moves, but there are {found}";
            "restore the missing moves, or correct the number"
        }
        SquaresDiffer "squares-differ" (square, same) {
            "this move goes to {square}, but its 同 means {same}";
            "correct the square, or restore the move that is missing before it"
        }
        Pass "pass" () {
            "this is a pass (パス), which is no move in shogi, and no instruction";
            "end the record before it, or start from a diagram of the position after it"
        }
        RepeatedPlayer "repeated-player" () {
            "this player has a name already, so this one is skipped";
            "if it is another game's, give that game its position and moves"
        }

        UnknownHandicap "unknown-handicap" () {
            "this is not the name of a starting position";
            "write one such as 平手, 香落ち or 二枚落ち, or give a diagram of the board"
        }
        BadPosition "bad-position" (format) {
            "this is not a starting position in JKF" if format == "JKF",
            "this is not a position in {format}";
            "{CSA_POSITION}" if format == "CSA",
            r#"give a "preset" such as "HIRATE", or "data" with a "color", "hands" and a "board" of nine files"#
                if format == "JKF",
            "a position is a board, b or w, the hands and a move number, as in `4k4/9/4P4/9/9/9/9/9/9 b G2r 1`"
        }
        BadHand "bad-hand" (format) {
            "these are not pieces that a hand can hold";
            "list each piece after its number, as in RG13p, or write -; \
             a hand holds no king, and at most 18 of a kind" if format == "SFEN",
            "list each piece with its number, as in 飛　金二　歩十三, or write なし; \
             a hand holds at most 18 of a kind"
        }
        BadRow "bad-row" (row) {
            "this cannot be row {row} of the board";
            "{DIAGRAM}"
        }
        ShortDiagram "short-diagram" (count) {
            "this diagram has {count} of its nine rows";
            "{DIAGRAM}"
        }
        LateDiagram "late-diagram" () {
            "this diagram comes after the moves, so it is skipped";
            "if it is another game's, put that game in a file of its own"
        }
        MissingRank "missing-rank" (rank) {
            "this position lacks P{rank}";
            "{CSA_POSITION}"
        }
        TwoKings "two-kings" () {
            "in this position a player has more than one king";
            "give each player one king, or none"
        }
        BadUsiStart "bad-usi-start" () {
            "this is not the start of a game in USI";
            "a game starts with `position startpos`, or `position sfen` and a position"
        }
        MissingMovesKeyword "missing-moves-keyword" () {
            "`moves` was expected here";
            "write the position, `moves` and the moves, as in `startpos moves 7g7f`"
        }
        BadJson "bad-json" (cause) {
            "this is not valid JSON: {cause}";
            "JKF is JSON; check that the file is whole"
        }
        BadJkfGame "bad-jkf-game" () {
            "this is not a game in JKF";
            "{JKF_GAME}"
        }
        BadJkfMoves "bad-jkf-moves" () {
            "this is not a list of moves in JKF";
            "{JKF_GAME}"
        }
        BadJkfEntry "bad-jkf-entry" () {
            "this is not a move or a comment in JKF";
            r#"each entry of "moves" is an object with a "move", a "special" or "comments""#
        }
        BadJkfComments "bad-jkf-comments" () {
            "this is not a list of comments in JKF";
            "each comment is a string"
        }

        IllegalMove "illegal-move" (number, rule, piece, square, choices, board) {
            let violation = violation(rule, piece, square, choices);
            let advice = advice(rule, board);
            "move {number} is illegal: {violation}";
            "{advice}"
        }
        UnfollowableMove "unfollowable-move" (number, rule, piece, square, choices, board) {
            let violation = violation(rule, piece, square, choices);
            let advice = advice(rule, board);
            "move {number} cannot be followed on the board: {violation}";
            "{advice}"
        }
        UnwritableMove "unwritable-move" (format, rule) {
            let violation = violation(rule, "", "", "");
            "{format} cannot hold this illegal move: {violation}";
            "`shogimodan check --legal` finds the first move that breaks a rule"
        }

        LeftOut "left-out" (headers, times, variations) {
            let counts = counted([(headers, "header"), (times, "time"), (variations, "variation")]);
            "the result leaves out {counts}";
            "keep the original if you need them; the program is the same without them"
        }
        LostLabel "lost-label" (format) {
            "{format} cannot hold a label, so the program has changed";
            "KIF, KI2, CSA and JKF keep labels"
        }
        LostOu "lost-ou" (format) {
            "{format} cannot tell 王 from 玉, so the program has changed";
            "it now prints a character where it printed a number; the other formats keep 王"
        }
        ChangedSame "changed-same" () {
            "this 同 is another square in the game, so the program has changed";
            "after a move of 成香, 成桂 or 成銀, write the square out"
        }
        ChangedCharacter "changed-character" (character, substitute) {
            "Shift_JIS lacks {character}, so it is written as {substitute}";
            "a file named .kifu or .ki2u is in UTF-8, and keeps it"
        }
        RecordNotFormatted "record-not-formatted" () {
            "this is a record for shogi software, which `fmt` does not rewrite";
            "`shogimodan convert` writes it as ModanShogi, or in another format"
        }
    }

    /// How a move breaks the rules of shogi. The name of such a code is given as the
    /// value `rule` of another code, such as [`Code::IllegalMove`].
    Rules {
        WrongTurn "wrong-turn" () {
            "it is the other player's turn";
            "▲ and △ take turns, and ▲ begins an even game"
        }
        OpponentsPiece "opponents-piece" () {
            "the piece belongs to the other player";
            "a player moves only their own pieces"
        }
        CannotReach "cannot-reach" () {
            "the piece cannot reach that square";
            "each piece moves in its own way, and only a knight jumps"
        }
        CapturesOwnPiece "captures-own-piece" () {
            "the player's own piece is on that square";
            "a piece moves to an empty square, or takes an enemy piece"
        }
        CapturesKing "captures-king" () {
            "it captures a king";
            "a game cannot start with the waiting player in check"
        }
        NeverPromotes "never-promotes" () {
            "this piece cannot promote";
            "a king, a gold and a promoted piece stay as they are"
        }
        PromotesOutsideZone "promotes-outside-zone" () {
            "it promotes outside the promotion zone";
            "a move may promote only if it starts or ends in the three furthest ranks"
        }
        MustPromote "must-promote" () {
            "the piece must promote there";
            "a pawn or lance promotes on the last rank, and a knight on the last two"
        }
        NotInHand "not-in-hand" () {
            "the dropped piece is not in hand";
            "a player drops only a piece that they have captured, unpromoted"
        }
        DropOnPiece "drop-on-piece" () {
            "it drops a piece on an occupied square";
            "a piece is dropped on an empty square"
        }
        DropWithNoMove "drop-with-no-move" () {
            "the dropped piece could never move";
            "no pawn or lance is dropped on the last rank, and no knight on the last two"
        }
        TwoPawns "two-pawns" () {
            "it puts two pawns on a file (二歩)";
            "a pawn is not dropped on a file where the player has one unpromoted"
        }
        PawnDropMate "pawn-drop-mate" () {
            "it gives mate by a dropped pawn (打ち歩詰め)";
            "a dropped pawn may give check, but not mate"
        }
        KingInCheck "king-in-check" () {
            "it leaves the player's own king in check";
            "after a move, no enemy piece may attack the player's king"
        }
        AfterMate "after-mate" () {
            "the game has already ended in mate";
            "no move follows mate"
        }
        AfterRepetition "after-repetition" () {
            "the game has already ended by repetition (千日手)";
            "no move follows the fourth occurrence of a position"
        }
        NothingToRepeat "nothing-to-repeat" () {
            "同 repeats the square of the move before it, and there is none";
            "write the square, as in ７六歩"
        }
        NoRow "no-row" () {
            "its square has no row";
            "write a row (一 to 九) in place of the space"
        }
        EmptyOrigin "empty-origin" () {
            "there is no piece on its origin";
            "a move starts from a square that has one of the player's pieces"
        }
        OtherPiece "other-piece" () {
            "another piece is on its origin";
            "a move names the piece that stands on its origin"
        }
        AmbiguousMove "ambiguous-move" () {
            "several pieces could make it";
            "where several pieces can make a move, a suffix says which does"
        }
    }

    /// Composing a game.
    Composing {
        TextTooLong "text-too-long" (limit) {
            "the text is over the limit of {limit} characters";
            "shorten it, or `print` it in a .mdasm file and give that to `compose --program`"
        }
        ProgramTooLong "program-too-long" (limit) {
            "the program is over the limit of {limit} moves for composing";
            "shorten it"
        }
        NoGameFound "no-game-found" (cause) {
            "no game was found: {cause}";
            "try another seed, or more effort"
        }
        NotModanShogi "not-modanshogi" () {
            "only ModanShogi, its mnemonics or a game record can be turned into a game";
            "give one of those, or compose the text that this program prints"
        }
        NotForUsi "not-for-usi" () {
            "USI holds neither a label nor a 王, and this program needs them to jump or to print a number";
            "write it as KIF, KI2, CSA, JKF or ModanShogi"
        }
    }

    /// What the library was asked for and cannot do. `details` is English, and says what to do.
    Requests {
        Cancelled "cancelled" () { "cancelled"; "" }
        Unsupported "unsupported" (details) { "{details}"; "" }
        Toolchain "toolchain" (details) { "{details}"; "" }
    }

    /// The `shogimodan` command's own messages, which the library never gives.
    Command {
        WrongUsage "wrong-usage" (details) {
            "{details}";
            "see --help"
        }
        CannotRead "cannot-read" (file, cause) {
            "cannot read {file}: {cause}";
            "check its name and its permissions"
        }
        IsAFolder "is-a-folder" (file) {
            "cannot read {file}: it is a folder";
            "name a file in it"
        }
        CannotWrite "cannot-write" (file, cause) { "cannot write {file}: {cause}"; "" }
        OutputIsSource "output-is-source" (file) {
            "{file} is the source itself, and will not be overwritten";
            "choose another name with -o"
        }
        OutputIsOtherWork "output-is-other-work" (file, subcommand) {
            "{file} exists, and is not what `{subcommand}` writes, so it is left alone";
            "choose another name with -o, or give `-o {file}` to replace it"
        }
        MisleadingExtension "misleading-extension" (file, actual, extension, promised, usual) {
            "{file} holds {actual}, but .{extension} promises {promised}";
            "name it with no extension" if usual.is_empty(),
            "end its name in .{usual}"
        }
        NotFormatted "not-formatted" (file) {
            "{file} is not formatted";
            "run `shogimodan fmt` on it"
        }
        WarningsDenied "warnings-denied" (file) {
            "{file} has warnings, and --deny-warnings was given";
            "mend them"
        }
        NoSuchMove "no-such-move" (number, first, last) {
            "there is no move {number} in this game";
            "give --move from {first} to {last}"
        }
        LegalOnlyUpTo "legal-only-up-to" (last) {
            "the game is legal only up to move {last}";
            "`--move {last}` draws that position"
        }
        LostNames "lost-names" () {
            "USI has no place for the players' names";
            "every other format keeps them"
        }
        TextIsAFile "text-is-a-file" (file) {
            "{file} is a file, but the result will print its name";
            "to turn the program in it into a game, use `compose --program {file}`"
        }
        Failed "failed" (details) { "{details}"; "" }
    }
}

/// What a move does wrong, with its piece and its square where those are known.
fn violation(rule: &str, piece: &str, square: &str, choices: &str) -> String {
    match Code::named(rule) {
        Some(Code::CannotReach) if !piece.is_empty() => {
            let (player, piece) = piece.split_at(piece.ceil_char_boundary(1));
            format!("{player} has no {piece} that can reach {square}")
        }
        Some(Code::EmptyOrigin) if !square.is_empty() => format!("there is no piece on {square}"),
        Some(Code::OtherPiece) if !piece.is_empty() => format!("the piece on {square} is {piece}"),
        Some(Code::AmbiguousMove) if !choices.is_empty() => {
            format!("it could be {}", choices.replace(", ", " or "))
        }
        Some(code) => code.with(&[]).message(),
        None => rule.into(),
    }
}

/// The help for an illegal move: the rule that it breaks, and a diagram of the board
/// before it.
fn advice(rule: &str, board: &str) -> String {
    let rule = Code::named(rule).map_or(rule.into(), |code| code.with(&[]).help());
    format!("{rule}\nbefore the move, the position is:\n{board}")
}

/// A list such as `1 header, 20 times`.
fn counted(counts: [(&str, &str); 3]) -> String {
    let phrase = |(count, noun)| match count {
        "0" => None,
        "1" => Some(format!("1 {noun}")),
        _ => Some(format!("{count} {noun}s")),
    };
    let phrases: Vec<String> = counts.into_iter().filter_map(phrase).collect();
    phrases.join(", ")
}
