//! The library's answers for editors. In a source here, `¦` marks the cursor.

use std::ops::Range;

use proptest::prelude::*;
use shogimodan::analysis::{ALL_LINES, Analysis, Edit, Point, RenameError};
use shogimodan::{LoadOptions, Program};

use crate::support::{cases, example, example_names, project_file};

fn analyse(name: &str, text: &str) -> Analysis {
    Analysis::new(name, text, &LoadOptions::default())
}

/// Removes the `¦` from a text. Gives the analysis of what is left, that text, and the
/// point where the mark was.
fn at_cursor(name: &str, marked: &str) -> (Analysis, String, Point) {
    let (before, _) = marked.split_once('¦').unwrap();
    let point = Point {
        line: before.matches('\n').count() as u32,
        column: before.rsplit('\n').next().unwrap().encode_utf16().count() as u32,
    };
    let text = marked.replace('¦', "");
    (analyse(name, &text), text, point)
}

/// The byte offset of a point, whose column counts UTF-16 units as an editor does. Panics
/// if the point is inside a character, or beyond the end of its line.
fn offset(text: &str, point: Point) -> usize {
    let mut here = Point::default();
    for (index, character) in text.char_indices() {
        if here == point {
            return index;
        }
        match character {
            '\r' if text[index + 1..].starts_with('\n') => {}
            '\r' | '\n' => (here.line, here.column) = (here.line + 1, 0),
            _ => here.column += character.len_utf16() as u32,
        }
    }
    assert_eq!(here, point, "in {text:?}");
    text.len()
}

fn slice<'a>(text: &'a str, range: &Range<Point>) -> &'a str {
    &text[offset(text, range.start)..offset(text, range.end)]
}

fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edited = text.to_owned();
    for Edit {
        range, text: new, ..
    } in edits.iter().rev()
    {
        edited.replace_range(offset(text, range.start)..offset(text, range.end), new);
    }
    edited
}

fn colours(name: &str, text: &str) -> String {
    let tokens = analyse(name, text).tokens(ALL_LINES).into_iter();
    let shown = tokens.map(|token| format!("{:?}<{}>", token.kind, slice(text, &token.range)));
    shown.collect::<Vec<_>>().join(" ")
}

fn hints(name: &str, text: &str) -> Vec<String> {
    let hints = analyse(name, text).hints(ALL_LINES).into_iter();
    let shown = hints.map(|hint| match hint.instruction.label {
        Some(label) => format!("{} *{label}", hint.instruction),
        None => hint.instruction.to_string(),
    });
    shown.collect()
}

fn hover(name: &str, marked: &str) -> Option<String> {
    let (analysis, _, point) = at_cursor(name, marked);
    let subject = analysis.hover(point)?.subject;
    Some(format!("{} | {}", subject.title(), subject.description()))
}

fn offers(name: &str, marked: &str) -> String {
    let (analysis, _, point) = at_cursor(name, marked);
    let completions = analysis.completions(point).into_iter();
    let texts: Vec<_> = completions.map(|completion| completion.edit.text).collect();
    texts.join(" ")
}

fn rename(name: &str, marked: &str, new_name: &str) -> Result<String, RenameError> {
    let (analysis, text, point) = at_cursor(name, marked);
    Ok(apply(&text, &analysis.rename(point, new_name)?))
}

#[test]
fn every_language_has_colours_in_spite_of_errors() {
    for (name, text, expected) in [
        (
            "a.modan",
            "▲同　歩 *1 🙂\n好手 △76王 ▲１一飛",
            "Comment<▲同　歩> Label<*1> Comment<🙂> Comment<好手> InputOutput<△76王> Jump<▲１一飛>",
        ),
        (
            "a.mdasm",
            "a: ad 2 #N ; x\nconst N = 2*7\nset r2 7\nprint \";\"\njump *7\n7: array b = r3 u8",
            "Label<a> Register<2> Constant<N> Comment<; x> \
             Declaration<const> Constant<N> Operator<=> Number<2> Operator<*> Number<7> \
             Calculation<set> Register<r2> Number<7> InputOutput<print> Text<\";\"> \
             Jump<jump> Label<*7> \
             Label<7> Declaration<array> Register<b> Operator<=> Register<r3> Type<u8>",
        ),
        (
            "a.bf",
            "++[> add .",
            "Calculation<++> Jump<[> Storage<>> Comment<add> InputOutput<.>",
        ),
        (
            "a.twn",
            "a: push 0x41 ; x\noops JMZ A",
            "Label<a> Storage<push> Number<0x41> Comment<; x> Jump<JMZ> Label<A>",
        ),
        (
            "a.bsm",
            "今日もアル中！でき\nた",
            "Comment<今日も> Calculation<アル中> Calculation<！> InputOutput<でき> InputOutput<た>",
        ),
        (
            "a.kif",
            "先手：甲\n1 ７六歩(77)\n*1\n*good\n2 ３四\n3 ２二角成(88)",
            "Header<先手：甲> Calculation<７六歩(77)> Label<1> Comment<good> Move<3 ２二角成(88)>",
        ),
        (
            "a.csa",
            "PI\n+\n+7776FU\n-5554FU\n+5958OU",
            "Header<PI> Calculation<+7776FU> Move<-5554FU> Move<+5958OU>",
        ),
    ] {
        assert_eq!(colours(name, text), expected);
    }
}

#[test]
fn places_are_in_utf16_whatever_comes_before() {
    for text in [
        "; 🙂\r\n\r𠮷: jump nowhere",
        "\u{FEFF}𠮷: jump nowhere",
        "#!/usr/bin/env shogimodan\n𠮷: jump nowhere",
        &format!("{}: 𠮷: jump nowhere", "𠮷歩a".repeat(99)),
    ] {
        let analysis = analyse("a.mdasm", text);
        let range = analysis.range_of(&analysis.diagnostics()[0]);
        assert_eq!(slice(text, &range), "nowhere");
        let label = analysis.outline().pop().unwrap();
        assert_eq!(slice(text, &label.range), "𠮷");
        assert_eq!(analysis.definition(label.range.start), Some(label));
    }
}

#[test]
fn an_editor_gets_more_errors_of_a_kind_than_a_terminal() {
    for (name, line) in [
        ("a.mdasm", "jump nowhere\n"),
        ("a.twn", "nowhere\n"),
        ("a.bf", "]\n"),
    ] {
        assert_eq!(analyse(name, &line.repeat(150)).diagnostics().len(), 100);
    }
}

#[test]
fn a_move_has_its_instruction_and_a_jump_its_label() {
    assert_eq!(
        hints(
            "a.modan",
            "*3 ▲９一と △９二歩 ▲同　王 △５九角 ▲４　馬 △１四飛 ▲１　飛"
        ),
        ["mov r9 r1", "add r9 r2", "putn r9", "jump_ifp r5 r9 *3"]
            .into_iter()
            .chain(["pop r4", "jump_if r1 r4"])
            .collect::<Vec<_>>()
    );
    assert_eq!(hints("a.modan", "▲４　馬 △１四飛 *4")[1], "jump_if r1 r4");
    assert_eq!(
        hints("a.usi", "startpos moves 7g7f 3c3d 8h2b+"),
        ["add r7 r6", "add r3 r4", "jump_ifp r2 r2 *2"]
    );
    assert_eq!(hints("a.mdasm", "add r2 r3"), [""; 0]);

    let (analysis, text, point) = at_cursor("a.modan", "*2 ▲１¦二飛 *02");
    let label = analysis.definition(point).unwrap();
    assert_eq!(slice(&text, &label.range), "*02");
    assert_eq!(analysis.renamable(point), Err(RenameError::Numbered));
}

#[test]
fn a_hover_gives_the_meaning() {
    for (name, marked, expected) in [
        ("a.modan", "*1¦▲７六銀", "mul r7 r6 | Multiplies r7 by r6."),
        (
            "a.modan",
            "*2 ▲１二飛¦",
            "jump_if r1 r2 | If r1 is not 0, goes to the label whose number is in r2. \
             Here that label is always *2.",
        ),
        (
            "a.mdasm",
            "S¦UB r2, #1\noops",
            "sub r2 #1 | Subtracts #1 from r2.",
        ),
        (
            "a.mdasm",
            "lo¦ad r2",
            "load r2 cells r3 | Copies cell r3 of the array cells to r2.",
        ),
        (
            "a.mdasm",
            "push #N¦\nconst N = 6 * 7",
            "const N = 42 | Defined on line 2.",
        ),
        (
            "a.mdasm",
            "a:\n¦b:",
            "b: | Defined on line 2. Its value is 2.",
        ),
        (
            "a.mdasm",
            "array ¦a = r7 u8",
            "array a = r7 u8 | Defined on line 1.",
        ),
        (
            "a.twn",
            "ad¦di\n5",
            "ADDI 5 | Adds 5 to the top of the stack, up to 255.",
        ),
    ] {
        assert_eq!(hover(name, marked).as_deref(), Some(expected));
    }
    assert_eq!(hover("a.mdasm", "ret ; c¦omment"), None);
}

#[test]
fn ascii_is_completed_to_a_move() {
    for (marked, expected) in [
        ("76fu¦", "▲７六歩"),
        ("▲７六歩 好手34FU¦ ▲２六歩", "▲７六歩 好手△３四歩 ▲２六歩"),
        ("☗７六歩\ndouou¦", "☗７六歩\n☖同　王"),
        ("△55ry¦", "△５五龍"),
        ("*1 then add r7, r6¦", "*1 then ▲７六歩"),
        ("jump_if 2 9¦", "▲２九飛"),
        ("putc r3¦", "▲３三玉"),
    ] {
        let (analysis, text, point) = at_cursor("a.modan", marked);
        let [completion] = &analysis.completions(point)[..] else {
            panic!("{marked} has not just one completion");
        };
        assert_eq!(
            apply(&text, std::slice::from_ref(&completion.edit)),
            expected
        );
    }
    assert_eq!(offers("a.modan", "76k¦"), "▲７六香 ▲７六桂 ▲７六金 ▲７六角");
    assert_eq!(offers("a.modan", "sub r2 ¦").split(' ').count(), 9);
    for marked in ["*12¦", "dou¦", "70fu¦", "76x¦", "76 ¦", "add r2 #1¦", "¦"] {
        assert_eq!(offers("a.modan", marked), "", "{marked}");
    }
}

#[test]
fn completion_offers_the_names_that_fit() {
    let names = "const N = 1\nalias t = r2\narray v = r3 u8\na:\n.x:\nb:\n";
    for (line, expected) in [
        ("jump_if r2 ¦", "a b .y *7"),
        ("load r2 c¦", "v"),
        ("add r2 #¦", "N a b .y"),
        ("const M = 2*¦", "N M"),
        ("pop ¦", "t v r1 r2 r3 r4 r5 r6 r7 r8 r9"),
        ("ret ¦", ""),
        ("ret ; ¦", ""),
        ("print \"a ¦", ""),
    ] {
        let marked = format!("{names}{line}\n.y:\n7:");
        assert_eq!(offers("a.mdasm", &marked), expected, "{line}");
    }
    assert_eq!(offers("a.twn", "top: JZ t¦"), "top");
    assert!(offers("a.twn", "JZ 0 P¦").starts_with("SYSCALL PUSH"));
}

#[test]
fn each_offered_mnemonic_assembles_as_its_example_shows() {
    let completions = analyse("a.mdasm", "").completions(Point::default());
    assert_eq!(completions.len(), 32);
    for completion in completions {
        let example = completion.subject.unwrap().title();
        let array = if example.starts_with("array") {
            ""
        } else {
            "array cells = r7 u8"
        };
        crate::support::load("a.mdasm", format!("{array}\nname: {example}"));
    }
}

#[test]
fn renaming_follows_scopes_and_skips_texts_and_comments() {
    assert_eq!(
        rename(
            "a.mdasm",
            "push #n¦ ; n\nconst n = 1\nconst m = -n*n\nprint \"n\"\nad r2 #n",
            "数"
        ),
        Ok("push #数 ; n\nconst 数 = 1\nconst m = -数*数\nprint \"n\"\nad r2 #数".into())
    );
    assert_eq!(
        rename("a.mdasm", "a: jump .x\n.x:\nb: jump ¦.x\n.x:", ".y"),
        Ok("a: jump .x\n.x:\nb: jump .y\n.y:".into())
    );
    assert_eq!(
        rename("a.mdasm", "¦agian: jump again", "again"),
        Ok("again: jump again".into())
    );
    assert_eq!(
        rename("a.twn", "top: JZ ¦TOP", "start"),
        Ok("start: JZ start".into())
    );
}

#[test]
fn a_name_that_would_change_the_program_is_refused() {
    let source = "¦a: jump .x\nb: jump a\n.x:";
    assert_eq!(
        rename("a.mdasm", source, "b"),
        Err(RenameError::Taken("b".into()))
    );
    for unfit in ["", "r3", "7", "*7", "two words", "c: d", "c;", "c\nd", ".z"] {
        let refusal = Err(RenameError::Unfit(unfit.into()));
        assert_eq!(rename("a.mdasm", source, unfit), refusal);
    }
    let twn = "¦a: b: JZ a";
    assert_eq!(
        rename("a.twn", twn, "B"),
        Err(RenameError::Taken("B".into()))
    );
    assert_eq!(
        rename("a.twn", twn, "pop"),
        Err(RenameError::Unfit("pop".into()))
    );
    assert_eq!(rename("a.mdasm", "r¦et", "b"), Err(RenameError::NoName));
}

#[test]
fn formatting_mends_what_it_can_read() {
    for (name, text, expected) in [
        ("a.modan", "▲同歩 🙂\r\n▲76歩", "▲同　歩 🙂\r\n▲７六歩"),
        (
            "a.mdasm",
            "ADD  R2,r3\r\nAgain  R2\r\npop",
            "    add r2, r3\r\nAgain  R2\r\n    pop\n",
        ),
        ("a.bf", "+ +", "+ +"),
    ] {
        assert_eq!(apply(text, &analyse(name, text).formatting()), expected);
    }
}

#[test]
fn the_examples_get_what_check_and_fmt_give() {
    for name in example_names() {
        let bytes = std::fs::read(project_file("examples").join(&name)).unwrap();
        let options = LoadOptions::default();
        let Ok(program) = Program::load(&name, &bytes, &options) else {
            continue;
        };
        let text = shogimodan::decode(&name, &bytes, &options).unwrap();
        let analysis = analyse(&name, &text);
        let count = program.warnings().len() + program.check().len();
        assert_eq!(analysis.diagnostics().len(), count, "{name}");
        assert!(!analysis.tokens(ALL_LINES).is_empty(), "{name}");
        if let Ok(formatted) = shogimodan::format(&name, &bytes, &options) {
            assert_eq!(
                apply(&text, &analysis.formatting()).as_bytes(),
                formatted.bytes
            );
        }
    }
}

#[test]
fn renaming_any_name_of_an_example_keeps_its_moves() {
    let text = example("fizzbuzz.mdasm");
    let moves = |text: &str| {
        let assembled = shogimodan::assemble("a.mdasm", text.as_bytes(), &LoadOptions::default());
        assembled.unwrap().bytes
    };
    let analysis = analyse("a.mdasm", &text);
    assert!(!analysis.outline().is_empty());
    for symbol in analysis.outline() {
        let edits = analysis.rename(symbol.range.start, &format!("{}_改", symbol.name));
        assert_eq!(moves(&apply(&text, &edits.unwrap())), moves(&text));
    }
}

const NAMES: [&str; 10] = [
    "a.modan", "a.mdasm", "a.bf", "a.twn", "a.bsm", "a.kif", "a.ki2", "a.csa", "a.usi", "a.jkf",
];

/// Pieces of every language, between bars.
const PIECES: &str = "\n|\n|\n|\r\n|\r| | | |　|🙂|\u{FEFF}|#!/|;|:|,|#|*|.|'|\"|=|[|]|+|1|7|a|a:|.b|.b:|7:|r2|\
    const a = |alias |array |set r2 |jump |add |print |76|fu|dou|▲|△同　|７六|歩|▲１一飛|*1|PUSH |JZ |アル中|か|も|\
    1 ７六歩(77)\n|2 ３四歩(33)|先手：|変化：1手|PI\n+\n|+7776FU|,T1|'*1|startpos moves| 7g7f|{\"moves\":[{},|\
    {\"comments\":[\"1\"],\"move\":{\"from\":{\"x\":7,\"y\":7},\"to\":{\"x\":7,\"y\":6},\"piece\":\"FU\"}}|]}";

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn random_texts_get_answers_that_lie_in_them(
        pieces in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..14),
    ) {
        let text = pieces.concat();
        for name in NAMES {
            let analysis = analyse(name, &text);
            let tokens = analysis.tokens(ALL_LINES);
            prop_assert!(tokens.windows(2).all(|pair| pair[0].range.end <= pair[1].range.start));
            prop_assert!(tokens.iter().all(|token| token.range.start.line == token.range.end.line));
            let mut ranges: Vec<_> = tokens.into_iter().map(|token| token.range).collect();
            ranges.extend(analysis.diagnostics().iter().map(|it| analysis.range_of(it)));
            ranges.extend(analysis.hints(1..3).into_iter().map(|hint| hint.range));
            ranges.extend(analysis.formatting().into_iter().map(|edit| edit.range));
            for point in (0..60).map(|n| Point { line: n / 15, column: n % 15 }) {
                ranges.extend(analysis.hover(point).map(|hover| hover.range));
                ranges.extend(analysis.completions(point).pop().map(|it| it.edit.range));
                ranges.extend(analysis.rename(point, "z").into_iter().flatten().map(|edit| edit.range));
            }
            for range in ranges {
                prop_assert!(offset(&text, range.start) <= offset(&text, range.end));
            }
        }
    }
}
