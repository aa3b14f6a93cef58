//! Random legal games, made of the moves that `shogi_legality_lite` lists as legal.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use shogi_core::{Move, PartialPosition as Position, Piece, Square, ToUsi};
use shogi_legality_lite::{all_legal_moves_partial, is_legal_partial_lite};
use shogi_usi_parser::FromUsi;
use shogimodan::games::{Format, Game};
use shogimodan::{LoadOptions, Program};

use super::{file_name, text_of};
use crate::support::{cases, load};

/// An even game, a handicap, and two positions with so many like pieces that most moves need a suffix.
const STARTS: &[&str] = &[
    "startpos",
    "sfen 2sgkgs2/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1",
    "sfen k8/9/2+p+p+p+p3/2+p1+p1s2/3s1s3/2G1G1+P2/3G1+P+P2/3G+P4/8K b S2N2n 1",
    "sfen kl7/nn2+b1+b2/9/9/3+R+R4/9/2+S+S5/2+S4NN/7LK w 4P2l4p 1",
];

struct RandomGame {
    usi: String,
    end: Position,
}

/// Plays the move that each choice picks, but skips a move that would repeat a position.
fn play(start: &str, choices: &[Index]) -> RandomGame {
    let mut end = Position::from_usi(start).unwrap();
    let mut words = vec!["position".to_owned(), start.into()];
    let mut seen = vec![without_move_number(&end)];
    for choice in choices {
        let legal = all_legal_moves_partial(&end);
        if legal.is_empty() {
            break;
        }
        let chosen = *choice.get(&legal);
        let mut next = end.clone();
        next.make_move(chosen).unwrap();
        if seen.contains(&without_move_number(&next)) {
            continue;
        }
        seen.push(without_move_number(&next));
        words.push(chosen.to_usi_owned());
        end = next;
    }
    words.insert(2, "moves".into());
    let usi = words.join(" ");
    RandomGame { usi, end }
}

fn without_move_number(position: &Position) -> String {
    position
        .to_sfen_owned()
        .trim_end_matches(char::is_numeric)
        .into()
}

fn choices() -> impl Strategy<Value = Vec<Index>> {
    prop::collection::vec(any::<Index>(), 1..200)
}

fn any_move(position: &Position, from: Index, to: Index, promote: bool) -> Move {
    let squares: Vec<Square> = Square::all().collect();
    let from = *from.get(&squares);
    let to = *to.get(&squares);
    match position.piece_at(from) {
        Some(_) => Move::Normal { from, to, promote },
        None => {
            let kind = shogi_core::Hand::all_hand_pieces()
                .nth(from.array_index() % 7)
                .unwrap();
            let piece = Piece::new(kind, position.side_to_move());
            Move::Drop { piece, to }
        }
    }
}

fn instructions(name: &str, source: &str, strict: bool) -> String {
    let mut options = LoadOptions::default();
    options.strict = strict;
    let program = Program::load(name, source.as_bytes(), &options).unwrap();
    program.disassemble().unwrap()
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn games_survive_every_pair_of_formats(start in select(STARTS), choices in choices()) {
        let usi = play(start, &choices).usi + "\n";
        let program = instructions("a.usi", &usi, false);
        for first in Format::all() {
            let original = text_of("a.usi", &usi, first);
            prop_assert_eq!(&instructions(&file_name(first), &original, true), &program);
            let game = Game::load(file_name(first), original.as_bytes(), &LoadOptions::default());
            prop_assert_eq!(&game.unwrap().text(Format::Usi), &usi);
            for second in Format::all() {
                let there = text_of(&file_name(first), &original, second);
                prop_assert_eq!(&text_of(&file_name(second), there, first), &original);
            }
        }
    }

    #[test]
    fn labels_and_names_survive_every_pair_that_holds_them(
        start in select(STARTS),
        choices in choices(),
        place in any::<Index>(),
    ) {
        let kif = text_of("a.usi", play(start, &choices).usi, Format::Kif);
        let (header, moves) = kif.split_once("手数----").unwrap();
        let mut lines: Vec<&str> = moves.lines().collect();
        lines.insert(1 + place.index(lines.len()), "*42");
        let source = format!("{header}先手：甲, A\n後手：乙\n手数----{}\n", lines.join("\n"));
        let expected = text_of("a.kif", &source, Format::Kif);
        prop_assert!(expected.contains("：甲, A\n") && expected.contains("\n*42\n"));

        let formats = || Format::all().filter(|&format| format != Format::Usi);
        for first in formats() {
            let one = text_of("a.kif", &source, first);
            prop_assert_eq!(
                load(&file_name(first), &one).disassemble().unwrap(),
                load("a.kif", &source).disassemble().unwrap()
            );
            for second in formats() {
                let two = text_of(&file_name(first), &one, second);
                prop_assert_eq!(&text_of(&file_name(second), two, Format::Kif), &expected);
            }
        }
    }

    #[test]
    fn any_move_is_judged_as_the_crate_judges_it(
        start in select(STARTS),
        choices in choices(),
        tries in prop::collection::vec(any::<(Index, Index, bool)>(), 100),
    ) {
        let game = play(start, &choices);
        for (from, to, promote) in tries {
            let tried = any_move(&game.end, from, to, promote);
            let usi = format!("{} {}", game.usi, tried.to_usi_owned());
            let verdict = Game::load("a.usi", usi.as_bytes(), &LoadOptions::default());
            prop_assert_eq!(verdict.is_ok(), is_legal_partial_lite(&game.end, tried), "{}", usi);
        }
    }
}
