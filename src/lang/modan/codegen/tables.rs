//! The constant tables that describe a program to the runtime's stepper: an `sm_modan_program`.

use std::collections::HashMap;

use inkwell::values::StructValue;

use super::abi::Tag;
use crate::backend::{Builder, Function, Pointer, Value};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::plan::{Plan, Tier, VersionId};
use crate::lang::modan::analysis::regions::Region;
use crate::lang::modan::program::{Program, Register};

/// A way from the stepper into compiled code.
pub(super) struct Entry {
    pub version: VersionId,
    region: usize,
    at: usize,
    tier: Tier,
    boxed_registers: usize,
    guards: Vec<(Register, Fact)>,
}

impl Entry {
    pub fn new(plan: &Plan, region: &Region, region_index: usize, id: VersionId) -> Self {
        let version = &plan.versions[id];
        let boxed_registers = region
            .used
            .iter()
            .filter(|&r| version.state.registers[r].kind.is_boxed())
            .count();
        let at = plan.moves_of(version.node).start;
        Self {
            version: id,
            region: region_index,
            at,
            tier: version.tier,
            boxed_registers,
            guards: region.guards(plan, id),
        }
    }

    /// The stepper takes the first entry at a move whose guards hold, so the fastest code comes first.
    pub fn precedence(&self) -> impl Ord + use<> {
        (self.at, self.boxed_registers, self.tier, self.version)
    }
}

pub(super) fn generate<'ctx>(
    builder: &Builder<'ctx>,
    program: &Program,
    entries: &[Entry],
    functions: &[Function<'ctx>],
) -> Pointer<'ctx> {
    let (entry_rows, guard_rows) = entry_and_guard_rows(builder, entries, functions);
    let label_rows: Vec<_> = program
        .small_labels
        .iter()
        .map(|(&number, &at)| builder.record(&[builder.i64(number).into(), word(builder, at)]))
        .collect();
    let counted = |name: &str, rows: &[StructValue<'ctx>]| {
        [builder.table(name, rows).into(), word(builder, rows.len())]
    };
    let fields = [
        &counted("moves", &move_rows(builder, program, entries))[..],
        &counted("entries", &entry_rows),
        &[builder.table("guards", &guard_rows).into()],
        &counted("labels", &label_rows),
        &counted("big_labels", &big_label_rows(builder, program)),
    ];
    builder.constant("program", builder.record(&fields.concat()))
}

fn word<'ctx>(builder: &Builder<'ctx>, value: usize) -> Value<'ctx> {
    builder.i64(value as i64).into()
}

fn move_rows<'ctx>(
    builder: &Builder<'ctx>,
    program: &Program,
    entries: &[Entry],
) -> Vec<StructValue<'ctx>> {
    let first_entries: HashMap<usize, i64> = entries
        .iter()
        .enumerate()
        .rev()
        .map(|(i, entry)| (entry.at, i as i64 + 1))
        .collect();
    let rows = program.moves.iter().enumerate().map(|(at, step)| {
        let (position, first_entry) = (
            builder.position(step.site),
            first_entries.get(&at).copied().unwrap_or(0),
        );
        let fields = [
            (8, step.operation as i64),
            (8, step.x as i64),
            (8, step.y as i64),
            (32, first_entry),
            (32, position.line.into()),
            (32, position.column.into()),
        ];
        builder.record(&fields.map(|(bits, value)| builder.int(bits, value).into()))
    });
    rows.collect()
}

fn entry_and_guard_rows<'ctx>(
    builder: &Builder<'ctx>,
    entries: &[Entry],
    functions: &[Function<'ctx>],
) -> (Vec<StructValue<'ctx>>, Vec<StructValue<'ctx>>) {
    let (mut entry_rows, mut guard_rows) = (Vec::new(), Vec::new());
    for entry in entries {
        let [at, first, count] = [entry.at, guard_rows.len(), entry.guards.len()]
            .map(|n| builder.int(32, n as i64).into());
        entry_rows.push(builder.record(&[
            builder.address_of(functions[entry.region]).into(),
            at,
            first,
            count,
        ]));
        guard_rows.extend(entry.guards.iter().map(|&(register, fact)| {
            let tags = match fact.kind {
                Kind::Small => 1 << Tag::Small as i64,
                Kind::Float => 1 << Tag::Float as i64,
                _ => 1 << Tag::Small as i64 | 1 << Tag::Big as i64,
            };
            let fields = [
                (8, register as i64),
                (8, tags),
                (64, fact.range.least),
                (64, fact.range.most),
            ];
            builder.record(&fields.map(|(bits, value)| builder.int(bits, value).into()))
        }));
    }
    (entry_rows, guard_rows)
}

fn big_label_rows<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Vec<StructValue<'ctx>> {
    let limb_type = builder.int_type(64);
    let rows = program.big_labels.iter().map(|(number, &at)| {
        let limbs: Vec<_> = number
            .as_words()
            .iter()
            .map(|&limb| builder.i64(limb as i64))
            .collect();
        let address = builder.cast(
            builder.constant("big_label", limb_type.const_array(&limbs)),
            limb_type,
        );
        builder.record(&[
            address.into(),
            word(builder, limbs.len()),
            word(builder, at),
        ])
    });
    rows.collect()
}
