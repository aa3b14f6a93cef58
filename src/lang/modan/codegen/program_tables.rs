//! The constant tables that describe a program to the runtime: its moves, labels, intrinsics and
//! long numbers. The runtime's stepper runs the moves from these tables, and error messages get
//! their positions and label names there.
//!
//! Each row is a struct of `runtime-c/modan/program.h`, written here as an array with a number for
//! each field, in the struct's order.

use dashu_int::{IBig, Sign};
use inkwell::values::StructValue;

use super::abi::{Role, StoredIntrinsic};
use crate::backend::{Builder, Pointer, Value as Constant};
use crate::lang::modan::idioms::{Intrinsic, IntrinsicKind};
use crate::lang::modan::ir::Literal;
use crate::lang::modan::listing::StatementKind;
use crate::lang::modan::moves::{Move, Register};
use crate::lang::modan::program::Program;

/// The address of an `sm_modan_program`.
pub(super) fn generate<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Pointer<'ctx> {
    let moves = move_rows(builder, program);
    let intrinsics: Vec<_> = program.intrinsics.iter().map(intrinsic_row).collect();
    let literals = literal_rows(builder, program);
    let labels = program.small_labels.iter();
    let labels: Vec<[i64; 2]> = labels.map(|(&number, &at)| [number, at as i64]).collect();
    let big_labels = big_label_rows(builder, program);
    let fields = [
        builder.long_table("moves", "sm_move", &moves).into(),
        count(builder, moves.len()),
        builder.long_table("labels", "sm_label", &labels).into(),
        count(builder, labels.len()),
        builder.string("label_names", &label_names(program)).into(),
        builder.table("big_labels", &big_labels).into(),
        count(builder, big_labels.len()),
        builder
            .long_table("intrinsics", "sm_intrinsic", &intrinsics)
            .into(),
        count(builder, intrinsics.len()),
        builder.table("literals", &literals).into(),
        count(builder, literals.len()),
    ];
    builder.constant(
        "program",
        builder.runtime_struct("sm_modan_program", &fields),
    )
}

/// An `sm_move` for each move.
fn move_rows(builder: &Builder, program: &Program) -> Vec<[i64; 6]> {
    let mut roles: Vec<Role> = (program.moves.iter().map(|mv| role_of(mv, program))).collect();
    for intrinsic in &program.intrinsics {
        roles[intrinsic.moves.start] = Role::StartsIntrinsic;
    }
    let row = |(mv, role): (&Move, Role)| {
        let position = builder.position(mv.site);
        [
            mv.operation as i64,
            role as i64,
            mv.x as i64,
            mv.y as i64,
            position.line.into(),
            position.column.into(),
        ]
    };
    program.moves.iter().zip(roles).map(row).collect()
}

fn role_of(mv: &Move, program: &Program) -> Role {
    match program.listing.kind_of(mv) {
        Some(StatementKind::Call) => Role::InCall,
        Some(StatementKind::Ret) => Role::InRet,
        _ => Role::Plain,
    }
}

/// The names of the labels below 2^63, a line for each in the order of their numbers. A label
/// without a name has an empty line, and the text ends with the last label that has a name.
fn label_names(program: &Program) -> String {
    let names = &program.listing.label_names;
    let last_named = names.keys().next_back().copied().unwrap_or(-1);
    let line = |(number, _)| match names.get(number) {
        Some(name) => format!("{name}\n"),
        None => "\n".into(),
    };
    program
        .small_labels
        .range(..=last_named)
        .map(line)
        .collect()
}

pub(super) fn count<'ctx>(builder: &Builder<'ctx>, count: usize) -> Constant<'ctx> {
    builder.i64(count as i64).into()
}

/// An `sm_big_label` for each label of 2^63 or more.
fn big_label_rows<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Vec<StructValue<'ctx>> {
    let mut rows = Vec::new();
    for (number, &at) in &program.big_labels {
        let (address, size) = limbs(builder, number.as_words());
        let fields = [address, size, count(builder, at)];
        rows.push(builder.runtime_struct("sm_big_label", &fields));
    }
    rows
}

/// Makes a constant of a number's words, which GMP calls *limbs*. Returns the constant's address,
/// and the count of words.
fn limbs<'ctx>(builder: &Builder<'ctx>, words: &[u64]) -> (Constant<'ctx>, Constant<'ctx>) {
    let limbs: Vec<_> = words.iter().map(|&word| builder.i64(word as i64)).collect();
    let address = builder.constant("limbs", builder.int_type(64).const_array(&limbs));
    (address.into(), count(builder, limbs.len()))
}

/// An `sm_literal` for each long number, in the order of [`Literal`]: first 2^128, which the
/// passes use as a modulus, and then those that the program spells out.
fn literal_rows<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Vec<StructValue<'ctx>> {
    let row = |number: &IBig| {
        let (sign, words) = number.as_sign_words();
        let (address, size) = limbs(builder, words);
        let is_negative = builder.i64((sign == Sign::Negative).into());
        builder.runtime_struct("sm_literal", &[address, size, is_negative.into()])
    };
    let first = IBig::ONE << 128;
    [&first]
        .into_iter()
        .chain(&program.constants)
        .map(row)
        .collect()
}

/// The registers X, Y and Z of an `sm_intrinsic`. An intrinsic with fewer than three repeats
/// its last.
pub(super) fn registers_of(kind: IntrinsicKind) -> [Register; 3] {
    match kind {
        IntrinsicKind::Set { x, .. } => [x; 3],
        IntrinsicKind::FloorDiv { x, y } => [x, y, y],
        IntrinsicKind::Load {
            x, array, index, ..
        } => [x, array, index],
        IntrinsicKind::Store {
            array,
            index,
            value,
            ..
        } => [array, index, value],
    }
}

/// An `sm_intrinsic`.
fn intrinsic_row(intrinsic: &Intrinsic) -> [i64; 9] {
    let (kind, literal, cell) = match intrinsic.kind {
        IntrinsicKind::Set { constant, .. } => (
            StoredIntrinsic::SetLiteral,
            Literal::of_constant(constant).0,
            None,
        ),
        IntrinsicKind::FloorDiv { .. } => (StoredIntrinsic::Divide, 0, None),
        IntrinsicKind::Load { cell, .. } => (StoredIntrinsic::Load, 0, Some(cell)),
        IntrinsicKind::Store { cell, .. } => (StoredIntrinsic::Store, 0, Some(cell)),
    };
    let [x, y, z] = registers_of(intrinsic.kind).map(|register| register as i64);
    [
        intrinsic.moves.start as i64,
        intrinsic.moves.end as i64,
        literal as i64,
        kind as i64,
        cell.map_or(0, |cell| cell.bits.into()),
        cell.map_or(0, |cell| cell.is_signed.into()),
        x,
        y,
        z,
    ]
}
