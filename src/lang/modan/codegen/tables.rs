//! The constant tables that describe a program to the runtime's stepper. Their
//! rows are the structs of `runtime-c/modan/program.h`.

use std::collections::HashMap;

use inkwell::values::StructValue;

use super::abi;
use crate::backend::{Builder, Function, Pointer, Value};
use crate::lang::modan::analysis::plan::{Plan, VersionId};
use crate::lang::modan::analysis::regions::{Guard, Place, Region};
use crate::lang::modan::program::Program;

/// A way from the stepper into compiled code.
struct Entry {
    version: VersionId,
    /// The index of its region, and so of its function.
    region: usize,
    guards: Vec<Guard>,
    held_count: usize,
    spare_words: u32,
}

/// All the entries, in the order in which the stepper tries them.
pub(super) struct Entries {
    list: Vec<Entry>,
    numbers: HashMap<VersionId, i64>,
}

impl Entries {
    pub fn new(plan: &Plan, regions: &[Region]) -> Self {
        let mut list = Vec::new();
        for (index, region) in regions.iter().enumerate() {
            for &id in &region.entries {
                let guards = region.guards(plan, id);
                let held = guards
                    .iter()
                    .filter(|guard| matches!(guard.place, Place::Held(_)));
                let spare_words = plan.versions[id].state.held.spare_words;
                list.push(Entry {
                    version: id,
                    region: index,
                    held_count: held.count(),
                    spare_words: if region.uses_stack { spare_words } else { 0 },
                    guards,
                });
            }
        }
        // The stepper takes the first entry whose guards hold, so the fastest
        // code comes first.
        list.sort_by_cached_key(|entry| {
            let id = entry.version;
            let places = regions[entry.region].places(plan, id);
            let boxed = places
                .iter()
                .filter(|(_, fact)| fact.kind.is_boxed())
                .count();
            (plan.start_of(id), boxed, plan.versions[id].tier, id)
        });
        let numbers = list.iter().map(|entry| entry.version).zip(0..).collect();
        Self { list, numbers }
    }

    /// What the stepper passes to a function to have it start at a version.
    pub fn number_of(&self, id: VersionId) -> i64 {
        self.numbers[&id]
    }
}

/// The address of an `sm_modan_program`.
pub(super) fn generate<'ctx>(
    builder: &Builder<'ctx>,
    plan: &Plan,
    entries: &Entries,
    functions: &[Function<'ctx>],
) -> Pointer<'ctx> {
    let moves = move_rows(builder, plan, entries);
    let entry_rows = entry_rows(builder, plan, entries, functions);
    let labels = label_rows(builder, plan.program);
    let big_labels = big_label_rows(builder, plan.program);
    let fields = [
        builder.long_table("moves", "sm_move", &moves).into(),
        count(builder, moves.len()),
        builder.table("entries", &entry_rows).into(),
        count(builder, entry_rows.len()),
        builder
            .table("guards", &guard_rows(builder, entries))
            .into(),
        builder.table("frames", &frame_rows(builder, plan)).into(),
        builder.table("labels", &labels).into(),
        count(builder, labels.len()),
        builder.table("big_labels", &big_labels).into(),
        count(builder, big_labels.len()),
    ];
    builder.constant(
        "program",
        builder.runtime_struct("sm_modan_program", &fields),
    )
}

fn count<'ctx>(builder: &Builder<'ctx>, count: usize) -> Value<'ctx> {
    builder.i64(count as i64).into()
}

/// A struct whose fields are all integers.
fn row<'ctx, const N: usize>(
    builder: &Builder<'ctx>,
    name: &str,
    fields: [i64; N],
) -> StructValue<'ctx> {
    builder.runtime_struct(name, &fields.map(|field| builder.i64(field).into()))
}

fn move_rows(builder: &Builder, plan: &Plan, entries: &Entries) -> Vec<[i64; 6]> {
    let mut first_entries = HashMap::new();
    for (entry, ordinal) in entries.list.iter().zip(1..) {
        first_entries
            .entry(plan.start_of(entry.version))
            .or_insert(ordinal);
    }
    let mut rows = Vec::new();
    for (at, instruction) in plan.program.moves.iter().enumerate() {
        let position = builder.position(instruction.site);
        rows.push([
            instruction.operation as i64,
            instruction.x as i64,
            instruction.y as i64,
            first_entries.get(&at).copied().unwrap_or(0),
            position.line.into(),
            position.column.into(),
        ]);
    }
    rows
}

fn entry_rows<'ctx>(
    builder: &Builder<'ctx>,
    plan: &Plan,
    entries: &Entries,
    functions: &[Function<'ctx>],
) -> Vec<StructValue<'ctx>> {
    let mut rows = Vec::new();
    let mut first_guard = 0;
    for entry in &entries.list {
        let fields = [
            builder.address_of(functions[entry.region]).into(),
            count(builder, plan.start_of(entry.version)),
            count(builder, first_guard),
            count(builder, entry.guards.len()),
            count(builder, plan.versions[entry.version].tier as usize),
            count(builder, entry.held_count),
            count(builder, entry.spare_words as usize),
        ];
        rows.push(builder.runtime_struct("sm_entry", &fields));
        first_guard += entry.guards.len();
    }
    rows
}

fn guard_rows<'ctx>(builder: &Builder<'ctx>, entries: &Entries) -> Vec<StructValue<'ctx>> {
    let mut rows = Vec::new();
    for &Guard { place, fact } in entries.list.iter().flat_map(|entry| &entry.guards) {
        let least = fact.range.least.as_u128();
        let span = if fact.kind.has_range() {
            (fact.range.most - fact.range.least).as_u128()
        } else {
            u128::MAX
        };
        let fields = [
            abi::place_number(place) as i64,
            fact.kind as i64,
            least as i64,
            (least >> 64) as i64,
            span as i64,
            (span >> 64) as i64,
        ];
        rows.push(row(builder, "sm_guard", fields));
    }
    rows
}

fn frame_rows<'ctx>(builder: &Builder<'ctx>, plan: &Plan) -> Vec<StructValue<'ctx>> {
    let mut rows = Vec::new();
    for frame in &plan.frames.all {
        let mut kinds = 0;
        for (position, fact) in frame.values.iter().rev().enumerate() {
            kinds |= abi::packed_kind(position, fact.kind);
        }
        rows.push(row(builder, "sm_frame", [frame.label, kinds]));
    }
    rows
}

fn label_rows<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Vec<StructValue<'ctx>> {
    let labels = program.small_labels.iter();
    labels
        .map(|(&number, &at)| row(builder, "sm_label", [number, at as i64]))
        .collect()
}

fn big_label_rows<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Vec<StructValue<'ctx>> {
    let mut rows = Vec::new();
    for (number, &at) in &program.big_labels {
        let words = number.as_words().iter();
        let limbs: Vec<_> = words.map(|&word| builder.i64(word as i64)).collect();
        let address = builder.constant("big_label", builder.int_type(64).const_array(&limbs));
        let fields = [
            address.into(),
            count(builder, limbs.len()),
            count(builder, at),
        ];
        rows.push(builder.runtime_struct("sm_big_label", &fields));
    }
    rows
}
