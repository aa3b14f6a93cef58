//! The constant tables that describe a program and its compiled code to the runtime.
//! Their rows are the structs of `runtime-c/modan/program.h`.

use std::collections::BTreeSet;

use inkwell::values::StructValue;
use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::{LONGEST_VALUE, MOST_ITEMS, Occasion, Role, StoredForm};
use super::datum::part_widths;
use super::ranged::width_of;
use crate::backend::{Builder, Function, Pointer, Value as Constant};
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{
    BlockId, Fact, Form, FunctionId, Ir, Item, SnapshotId, Transfer, Value, Variant,
};
use crate::lang::modan::listing::StatementKind;
use crate::lang::modan::program::{Move, Program};

/// A function's entries, with the numbers that the stepper passes for them. The start
/// has 0.
pub(super) fn entries_of(ir: &Ir, id: FunctionId) -> impl Iterator<Item = (i64, BlockId)> {
    let function = &ir.functions[id];
    let entries = function.blocks.iter().copied();
    let entries = entries.filter(|&block| ir.blocks[block].entry.is_some());
    (i64::from(function.start.is_none())..).zip(entries)
}

/// The rows of an `sm_code`.
#[derive(Default)]
pub(super) struct CodeTables {
    ranges: Vec<[i64; 4]>,
    items: Vec<[i64; 6]>,
    snapshots: Vec<[i64; 5]>,
    entries: Vec<[i64; 9]>,
    return_labels: Vec<i64>,
    range_numbers: FxHashMap<[i64; 4], i64>,
    snapshot_numbers: FxHashMap<SnapshotId, i64>,
    /// The values that the stepper may set aside.
    bystanders: FxHashSet<Value>,
}

impl CodeTables {
    pub fn new(ir: &Ir, functions: &BTreeSet<FunctionId>) -> Self {
        let mut tables = Self::default();
        let most_slots = most_slots_with_callees(ir, functions);
        for (index, &id) in (0..).zip(functions) {
            let entries = ir.blocks_of(id).filter_map(|block| block.entry.as_ref());
            let bystanders = entries.flat_map(|entry| &entry.bystanders);
            tables.bystanders = bystanders.map(|&value| ir.identity(value)).collect();
            tables.add_snapshots(ir, id);
            tables.add_entries(ir, id, index, LONGEST_VALUE * most_slots[&id]);
        }
        tables
    }

    /// What compiled code passes to the runtime to name a snapshot.
    pub fn number_of(&self, snapshot: SnapshotId) -> i64 {
        self.snapshot_numbers[&snapshot]
    }

    fn add_snapshots(&mut self, ir: &Ir, function: FunctionId) {
        let linkage = ir.functions[function].linkage.as_ref();
        let reach = linkage.map_or(0, |linkage| linkage.reach);
        for block in ir.blocks_of(function) {
            for id in block.snapshots() {
                let occasion = match block.terminator.kind {
                    Transfer::Return(own) if own == id => Occasion::Return,
                    Transfer::Leave(own) if own == id => Occasion::Onward,
                    _ => Occasion::Failure,
                };
                let entry = block.entry.as_ref().filter(|entry| entry.snapshot == id);
                let excused = entry.map_or(&[][..], |entry| &entry.bystanders);
                self.add_snapshot(ir, id, [reach as i64, occasion as i64], excused);
            }
        }
    }

    fn add_snapshot(
        &mut self,
        ir: &Ir,
        id: SnapshotId,
        [reach, occasion]: [i64; 2],
        excused: &[Value],
    ) {
        let snapshot = &ir.snapshots[id];
        assert!(
            snapshot.items.values().count() < MOST_ITEMS,
            "frames are kept shallow"
        );
        let widths = snapshot
            .values()
            .flat_map(|value| part_widths(ir.fact(value)));
        let words: u32 = widths.map(|bits| bits.unwrap_or(64).div_ceil(64)).sum();
        self.snapshot_numbers
            .insert(id, self.snapshots.len() as i64);
        let slots = snapshot.items.slots.len() as i64;
        let first_item = self.items.len() as i64;
        self.snapshots
            .push([first_item, words.into(), slots, reach, occasion]);

        let next = Item {
            value: Some(snapshot.next),
            origin: None,
        };
        for item in snapshot.items.values().chain([&next]) {
            let fact = item.value.map(|value| ir.fact(value));
            let identity = item.value.map(|value| ir.identity(value));
            let identity = identity.filter(|identity| self.bystanders.contains(identity));
            let row = [
                fact.map_or(StoredForm::Absent, stored_form) as i64,
                fact.map_or(0, |fact| fact.kind as i64),
                item.origin.map_or(0, |origin| origin.number() as i64 + 1),
                item.value
                    .is_some_and(|value| excused.contains(&value))
                    .into(),
                identity.map_or(0, |identity| identity.index() as i64 + 1),
                fact.and_then(Fact::range)
                    .map_or(0, |range| self.range_number(range)),
            ];
            self.items.push(row);
        }
    }

    fn range_number(&mut self, range: Range) -> i64 {
        let [least, span] = [range.least, range.most - range.least].map(|bound| bound.as_u128());
        let row = [least, least >> 64, span, span >> 64].map(|word| word as i64);
        *self.range_numbers.entry(row).or_insert_with(|| {
            self.ranges.push(row);
            self.ranges.len() as i64 - 1
        })
    }

    fn add_entries(&mut self, ir: &Ir, id: FunctionId, index: i64, frame_words: usize) {
        let function = &ir.functions[id];
        let first_label = self.return_labels.len() as i64;
        let linkage = function.linkage.as_ref();
        let labels = linkage.iter().flat_map(|linkage| &linkage.return_labels);
        self.return_labels.extend(labels);
        for (number, block) in entries_of(ir, id) {
            let block = &ir.blocks[block];
            let entry = block.entry.as_ref().expect("the block is an entry");
            self.entries.push([
                index,
                number,
                block.at as i64,
                self.number_of(entry.snapshot),
                first_label,
                self.return_labels.len() as i64 - first_label,
                frame_words as i64,
                linkage.map_or(0, |linkage| linkage.return_location.number() as i64 + 1),
                (function.variant == Variant::Generic).into(),
            ]);
        }
    }

    /// The address of an `sm_code`. `ways_in` has a function for each that was described.
    pub fn generate<'ctx>(
        &self,
        builder: &Builder<'ctx>,
        ways_in: &[Function<'ctx>],
        full_fuel: usize,
    ) -> Pointer<'ctx> {
        let way_in = |&function: &Function<'ctx>| {
            builder.runtime_struct("sm_function", &[builder.address_of(function).into()])
        };
        let functions: Vec<StructValue> = ways_in.iter().map(way_in).collect();
        let labels = self.return_labels.iter().map(|&label| builder.i64(label));
        let labels = builder
            .int_type(64)
            .const_array(&labels.collect::<Vec<_>>());
        let fields = [
            builder.table("functions", &functions).into(),
            builder
                .long_table("entries", "sm_entry", &self.entries)
                .into(),
            count(builder, self.entries.len()),
            builder
                .long_table("snapshots", "sm_snapshot", &self.snapshots)
                .into(),
            builder.long_table("items", "sm_item", &self.items).into(),
            builder
                .long_table("ranges", "sm_range", &self.ranges)
                .into(),
            builder.constant("return_labels", labels).into(),
            count(builder, full_fuel),
        ];
        builder.constant("code", builder.runtime_struct("sm_code", &fields))
    }
}

fn stored_form(fact: Fact) -> StoredForm {
    match fact.form {
        Form::Whole(range) if range.fits(Range::I64) => StoredForm::Word,
        Form::Whole(range) if width_of(range) == 64 => StoredForm::UnsignedWord,
        Form::Whole(range) if range.has_negatives() => StoredForm::Wide,
        Form::Whole(_) => StoredForm::UnsignedWide,
        Form::Double => StoredForm::Double,
        Form::Boxed => StoredForm::Boxed,
    }
}

/// The most slots of each function, or of any that it may come to call.
fn most_slots_with_callees(
    ir: &Ir,
    functions: &BTreeSet<FunctionId>,
) -> FxHashMap<FunctionId, usize> {
    let mut callers = ir.callers();
    // The deepest is popped first, so it reaches each caller before the others do.
    let mut pending: Vec<_> = functions
        .iter()
        .map(|&id| (ir.functions[id].most_slots, id))
        .collect();
    pending.sort_unstable();
    let mut most = FxHashMap::default();
    while let Some((slots, id)) = pending.pop() {
        most.entry(id).or_insert(slots);
        pending.extend(callers[id].drain(..).map(|caller| (slots, caller)));
    }
    most
}

/// The address of an `sm_modan_program`.
pub(super) fn program<'ctx>(builder: &Builder<'ctx>, program: &Program) -> Pointer<'ctx> {
    let moves = program.moves.iter().map(|each| {
        let position = builder.position(each.site);
        let (line, column) = (position.line.into(), position.column.into());
        [
            each.operation as i64,
            role_of(each, program) as i64,
            each.x as i64,
            each.y as i64,
            line,
            column,
        ]
    });
    let moves: Vec<[i64; 6]> = moves.collect();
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
    ];
    builder.constant(
        "program",
        builder.runtime_struct("sm_modan_program", &fields),
    )
}

fn role_of(mv: &Move, program: &Program) -> Role {
    match program.listing.kind_of(mv) {
        Some(StatementKind::Call) => Role::InCall,
        Some(StatementKind::Ret) => Role::InRet,
        _ => Role::Plain,
    }
}

/// A line for each small label up to the last that has a name.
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

fn count<'ctx>(builder: &Builder<'ctx>, count: usize) -> Constant<'ctx> {
    builder.i64(count as i64).into()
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
