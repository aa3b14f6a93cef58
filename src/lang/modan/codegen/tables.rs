//! The constant tables that describe compiled code to the runtime.
//! Their rows are the structs of `runtime-c/modan/program.h`.

use std::collections::BTreeSet;

use inkwell::values::StructValue;
use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::{LONGEST_VALUE, MOST_ITEMS, Occasion, StoredForm};
use super::datum::part_widths;
use super::program_tables::count;
use super::ranged::width_of;
use crate::backend::{Builder, Function, Pointer};
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{
    BlockId, Fact, Form, FunctionId, Instruction, Ir, Item, Linkage, Opcode, Opening, Snapshot,
    SnapshotId, Transfer, Value, Variant,
};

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
    callers: Vec<[i64; 2]>,
    /// For each entry, the index of its function and its own number there.
    landings: FxHashMap<BlockId, [i64; 2]>,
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

    /// What a hop to an entry tells the runtime, unless its function is not compiled.
    pub fn landing(&self, entry: BlockId) -> Option<[i64; 2]> {
        self.landings.get(&entry).copied()
    }

    fn add_snapshots(&mut self, ir: &Ir, function: FunctionId) {
        let linkage = ir.functions[function].linkage.as_ref();
        let reach = linkage.map_or(0, |linkage| linkage.reach);
        for block in ir.blocks_of(function) {
            for id in block.snapshots() {
                let is_fenced = |each: &Instruction| matches!(each.opcode, Opcode::Call { frame, fence: Some(_), .. } if frame == id);
                let occasion = match block.terminator.kind {
                    Transfer::Return(own) if own == id => Occasion::Return,
                    Transfer::Leave(own) if own == id => Occasion::Onward,
                    _ if block.instructions.iter().any(is_fenced) => Occasion::FencedCall,
                    _ => Occasion::Failure,
                };
                let entry = block.entry.as_ref().filter(|entry| entry.snapshot == id);
                let excused = entry.map_or(&[][..], |entry| &entry.bystanders);
                let mut snapshot = ir.snapshots[id].clone();
                if let (Some(_), Some(linkage)) = (entry, linkage) {
                    forget_origins_of_boxes(ir, &mut snapshot, linkage);
                }
                self.snapshot_numbers
                    .insert(id, self.snapshots.len() as i64);
                self.add_snapshot(ir, &snapshot, [reach as i64, occasion as i64], excused);
            }
        }
    }

    fn add_snapshot(
        &mut self,
        ir: &Ir,
        snapshot: &Snapshot,
        [reach, occasion]: [i64; 2],
        excused: &[Value],
    ) {
        assert!(
            snapshot.items.values().count() < MOST_ITEMS,
            "frames are kept shallow"
        );
        let widths = snapshot
            .values()
            .flat_map(|value| part_widths(ir.fact(value)));
        let words: u32 = widths.map(|bits| bits.unwrap_or(64).div_ceil(64)).sum();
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
                match fact.map(|fact| fact.form) {
                    Some(Form::Whole(range)) => self.range_number(range),
                    Some(Form::Literal(literal)) => literal.0 as i64,
                    _ => 0,
                },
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
        let first_caller = self.callers.len() as i64;
        // A routine that uses memory checks its own returns, and leaves if it has no fence.
        let linkage = function
            .linkage
            .as_ref()
            .filter(|linkage| !linkage.uses_memory);
        let callers = linkage.iter().flat_map(|linkage| &linkage.callers);
        self.callers
            .extend(callers.map(|&(ticket, at)| [ticket, at as i64]));
        for (number, block) in entries_of(ir, id) {
            self.landings.insert(block, [index, number]);
            let block = &ir.blocks[block];
            if block.opening != Opening::AtMove {
                continue;
            }
            let entry = block.entry.as_ref().expect("the block is an entry");
            self.entries.push([
                index,
                number,
                block.at as i64,
                self.number_of(entry.snapshot),
                first_caller,
                self.callers.len() as i64 - first_caller,
                frame_words as i64,
                linkage.map_or(0, |linkage| linkage.ticket.number() as i64 + 1),
                (function.variant == Variant::Generic).into(),
            ]);
        }
    }

    /// The address of an `sm_code`. `ways_in` has a function for each that was described.
    pub fn generate<'ctx>(
        &self,
        builder: &Builder<'ctx>,
        ways_in: &[Function<'ctx>],
        most_generic_turns: usize,
    ) -> Pointer<'ctx> {
        let way_in = |&function: &Function<'ctx>| {
            builder.runtime_struct("sm_function", &[builder.address_of(function).into()])
        };
        let functions: Vec<StructValue> = ways_in.iter().map(way_in).collect();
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
            builder
                .long_table("callers", "sm_label", &self.callers)
                .into(),
            count(builder, most_generic_turns),
        ];
        builder.constant("code", builder.runtime_struct("sm_code", &fields))
    }
}

/// The stepper keeps each value that has an origin until the routine has returned. An array
/// would then be shared, and the routine's first `store` would copy it. So a boxed value
/// that the routine does not give back is not kept.
fn forget_origins_of_boxes(ir: &Ir, entry: &mut Snapshot, linkage: &Linkage) {
    let is_counted = |item: &&Item| item.value.is_some_and(|value| ir.fact(value).is_counted());
    let origins = entry
        .items
        .values()
        .filter(is_counted)
        .filter_map(|item| item.origin);
    let is_needed = |origin: &_| *origin == linkage.ticket || linkage.preserved.contains(origin);
    let needless: Vec<_> = origins.filter(|origin| !is_needed(origin)).collect();
    for item in entry.items.values_mut() {
        item.origin = item.origin.filter(|origin| !needless.contains(origin));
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
        Form::Array => StoredForm::BoxOfArray,
        Form::Literal(_) => StoredForm::Literal,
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
    // The parts of main hop to each other, so the stepper has to allow for them all.
    let parts_of_main = || {
        functions
            .iter()
            .filter(|&&id| ir.functions[id].linkage.is_none())
    };
    let in_main = parts_of_main().map(|id| most[id]).max().unwrap_or(0);
    most.extend(parts_of_main().map(|&id| (id, in_main)));
    most
}
