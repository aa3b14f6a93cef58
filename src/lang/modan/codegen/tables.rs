//! The constant tables that describe compiled code to the runtime's stepper.
//!
//! A *snapshot* has an *item* for each register and stack slot, which says how compiled code holds
//! that value. The runtime reads a snapshot in either direction: to rebuild the machine when
//! compiled code has left, or to test and unbox the values for an *entry*, where the run goes back
//! in. For the snapshot `{r1: 1, r2: v0}`, with `v0` an Integer from 1 to 100, the items say:
//!
//! ```text
//! R1          a word, Integer, range 1..1         a constant, so no word is passed for it
//! R2          a word, Integer, range 1..100       passed in sm_transfer[0]
//! R3 to R9    absent
//! ```
//!
//! Each row is a struct of `runtime-c/modan/program.h`, which explains the fields. Here a row is an
//! array with a number for each field, in the struct's order.

use std::collections::BTreeSet;

use inkwell::values::StructValue;
use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::{LONGEST_VALUE, MOST_ITEMS, Occasion, StoredForm};
use super::datum::component_widths;
use super::program_tables::count;
use super::ranged::width_of;
use crate::backend::{Builder, Function, Pointer};
use crate::lang::modan::frame::Location;
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{
    Block, BlockId, Fact, Form, FunctionId, Instruction, Ir, Item, Linkage, Opcode, Opening,
    Snapshot, SnapshotId, Transfer, Value, Variant,
};

/// A function's entries, each with the number that the stepper passes for it. Number 0 is kept for
/// the start block, so a function without a start block counts from 1.
pub(super) fn entries_of(ir: &Ir, id: FunctionId) -> impl Iterator<Item = (i64, BlockId)> {
    let function = &ir.functions[id];
    let entries = function.blocks.iter().copied();
    let entries = entries.filter(|&block| ir.blocks[block].entry.is_some());
    (i64::from(function.start.is_none())..).zip(entries)
}

/// An entry, as an `sm_landing` names it.
#[derive(Clone, Copy)]
pub(super) struct Landing {
    /// The index of the entry's function among those that are compiled.
    pub function: i64,
    /// The number of the entry in that function.
    pub entry: i64,
}

/// The tables of an `sm_code`.
#[derive(Default)]
pub(super) struct CodeTables {
    ranges: Vec<[i64; 4]>,
    items: Vec<[i64; 6]>,
    snapshots: Vec<[i64; 5]>,
    entries: Vec<[i64; 9]>,
    callers: Vec<[i64; 2]>,
    landings: FxHashMap<BlockId, Landing>,
    /// The index of each row of `ranges`, so that items with equal ranges share a row.
    range_numbers: FxHashMap<[i64; 4], i64>,
    snapshot_numbers: FxHashMap<SnapshotId, i64>,
    /// The *bystanders* of the function that is being added: values that a loop carries but never
    /// uses. If a bystander does not fit its parameter, the stepper may set the value aside and
    /// enter without it.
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

    /// How to name an entry for a [hop](super::generator::Generator::hop) from another part of
    /// a large function. `None` if the entry's part is not compiled.
    pub fn landing(&self, entry: BlockId) -> Option<Landing> {
        self.landings.get(&entry).copied()
    }

    fn add_snapshots(&mut self, ir: &Ir, function: FunctionId) {
        let linkage = ir.functions[function].linkage.as_ref();
        let reach = linkage.map_or(0, |linkage| linkage.reach);
        for block in ir.blocks_of(function) {
            for id in block.snapshots() {
                let entry = block.entry.as_ref().filter(|entry| entry.snapshot == id);
                let may_be_set_aside = entry.map_or(&[][..], |entry| &entry.bystanders);
                let mut snapshot = ir.snapshots[id].clone();
                if let (Some(_), Some(linkage)) = (entry, linkage) {
                    forget_origins_of_boxes(ir, &mut snapshot, linkage);
                }
                let number = self.snapshots.len() as i64;
                self.snapshot_numbers.insert(id, number);
                self.snapshots.push([
                    self.items.len() as i64,
                    transfer_words(ir, &snapshot).into(),
                    snapshot.items.slots.len() as i64,
                    reach as i64,
                    occasion_of(block, id) as i64,
                ]);
                self.add_items(ir, &snapshot, may_be_set_aside);
            }
        }
    }

    /// Adds an `sm_item` for each register and slot of a snapshot, and one for its next move.
    fn add_items(&mut self, ir: &Ir, snapshot: &Snapshot, may_be_set_aside: &[Value]) {
        let count = snapshot.items.values().count();
        assert!(count < MOST_ITEMS, "frames are kept shallow");
        let next = Item {
            value: Some(snapshot.next),
            origin: None,
        };
        for item in snapshot.items.values().chain([&next]) {
            let origin = location_number(item.origin);
            let Some(value) = item.value else {
                self.items
                    .push([StoredForm::Absent as i64, 0, origin, 0, 0, 0]);
                continue;
            };
            let fact = ir.fact(value);
            // 0 means that the value is not a bystander, so the numbers start at 1.
            let identity = match ir.identity(value) {
                identity if self.bystanders.contains(&identity) => identity.index() as i64 + 1,
                _ => 0,
            };
            let range = match fact.form {
                Form::Whole(range) => self.range_number(range),
                Form::Literal(literal) => literal.0 as i64,
                _ => 0,
            };
            self.items.push([
                stored_form(fact) as i64,
                fact.kind as i64,
                origin,
                may_be_set_aside.contains(&value).into(),
                identity,
                range,
            ]);
        }
    }

    /// The index of a range's `sm_range`, which is added if it is new.
    fn range_number(&mut self, range: Range) -> i64 {
        let [least, span] = [range.least, range.most - range.least].map(|bound| bound.as_u128());
        let row = [least, least >> 64, span, span >> 64].map(|word| word as i64);
        *self.range_numbers.entry(row).or_insert_with(|| {
            self.ranges.push(row);
            self.ranges.len() as i64 - 1
        })
    }

    /// Adds an `sm_entry` for each entry of the function with this `index`. `frame_words` is
    /// the most stack that the slots of one call would take in memory.
    fn add_entries(&mut self, ir: &Ir, id: FunctionId, index: i64, frame_words: usize) {
        let function = &ir.functions[id];
        let first_caller = self.callers.len() as i64;
        // The stepper enters a routine only if its ticket is that of a known caller. A routine that
        // uses memory needs no such test: it checks each return itself, against its fence (see
        // `stack.rs`).
        let linkage = function
            .linkage
            .as_ref()
            .filter(|linkage| !linkage.uses_memory);
        let callers = linkage.iter().flat_map(|linkage| &linkage.callers);
        self.callers
            .extend(callers.map(|&(ticket, at)| [ticket, at as i64]));
        for (number, block) in entries_of(ir, id) {
            let landing = Landing {
                function: index,
                entry: number,
            };
            self.landings.insert(block, landing);
            let block = &ir.blocks[block];
            // The stepper is always between two moves. Other entries serve only for hops.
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
                location_number(linkage.map(|linkage| linkage.ticket)),
                (function.variant() == Variant::Generic).into(),
            ]);
        }
    }

    /// Writes the tables, and returns the address of their `sm_code`. `ways_in` has the wrapper
    /// through which the stepper enters each function, in the order of the functions.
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

/// A location as the runtime numbers it: from 1, with 0 for none.
fn location_number(location: Option<Location>) -> i64 {
    location.map_or(0, |location| location.number() as i64 + 1)
}

/// How many words of `sm_transfer` the values of a snapshot take.
fn transfer_words(ir: &Ir, snapshot: &Snapshot) -> u32 {
    let facts = snapshot.values().map(|value| ir.fact(value));
    let widths = facts.flat_map(component_widths);
    widths.map(|bits| bits.unwrap_or(64).div_ceil(64)).sum()
}

/// Why compiled code would leave by a snapshot of `block`.
fn occasion_of(block: &Block, snapshot: SnapshotId) -> Occasion {
    let is_its_fenced_call = |instruction: &Instruction| match instruction.opcode {
        Opcode::Call { frame, fence, .. } => frame == snapshot && fence.is_some(),
        _ => false,
    };
    match block.terminator.kind {
        Transfer::Return(own) if own == snapshot => Occasion::Return,
        Transfer::Leave(own) if own == snapshot => Occasion::Onward,
        _ if block.instructions.iter().any(is_its_fenced_call) => Occasion::FencedCall,
        _ => Occasion::Failure,
    }
}

/// Removes the origins of the boxed values that a routine does not give back to its caller.
///
/// An item's *origin* is where its value was when the routine was called. On entering a routine,
/// the stepper keeps a reference to each value that has an origin, until the routine returns. An
/// array would then be shared, and the routine's first `store` would have to copy the array.
fn forget_origins_of_boxes(ir: &Ir, entry: &mut Snapshot, linkage: &Linkage) {
    let is_counted = |item: &&Item| {
        item.value
            .is_some_and(|value| ir.fact(value).is_reference_counted())
    };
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

/// For each function, the most slots that it or any of its direct or indirect callees has.
fn most_slots_with_callees(
    ir: &Ir,
    functions: &BTreeSet<FunctionId>,
) -> FxHashMap<FunctionId, usize> {
    let mut callers = ir.callers();
    // Each count is passed up to all the callers. The largest is popped first, so the first
    // count to reach a function is its answer.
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
    let parts_of_main = || functions.iter().filter(|&&id| ir.functions[id].is_main());
    let in_main = parts_of_main().map(|id| most[id]).max().unwrap_or(0);
    most.extend(parts_of_main().map(|&id| (id, in_main)));
    most
}
