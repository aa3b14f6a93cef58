//! The skeleton of one region's function: its ways in, a basic block for each
//! version, and the edges between those.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::abi;
use super::exits::Exit;
use super::ranged::{Ranged, width_of};
use super::tables::Entries;
use super::values::{Datum, Values};
use crate::backend::{Block, Builder, Function, Int, Phi, Pointer};
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::plan::{Ending, Node, Plan, Target, VersionId};
use crate::lang::modan::analysis::regions::{Place, Region};
use crate::lang::modan::analysis::tier::Tier;
use crate::lang::modan::program::Register;

/// The start of a version's code.
pub(super) struct Head<'a, 'ctx> {
    block: Block<'ctx>,
    values: Values<'a, 'ctx>,
    /// A phi for each place that is unboxed and is not a constant.
    phis: Vec<(Place, Fact, Phi<'ctx>)>,
    top: Option<Phi<'ctx>>,
    /// For a dispatcher: the index of the jump that came to it, which the
    /// stepper must make again if the label is not one of the cases.
    pub jump: Option<Phi<'ctx>>,
}

/// Writes one function. Its methods are spread over this folder by subject.
pub(super) struct Generator<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub plan: &'a Plan<'a>,
    pub region: &'a Region,
    /// A head for each copy of each version. Only an unrolled one has several.
    pub heads: BTreeMap<VersionId, Vec<Head<'a, 'ctx>>>,
    /// The version that is being written, or `None` for the ways in.
    pub current: Option<VersionId>,
    pub current_copy: usize,
    /// The highest top that leaves `CHECKED_WORDS` free. The stack grows only
    /// in the stepper, so this stays put.
    pub stack_limit: Option<Pointer<'ctx>>,
    /// The block where the exits meet. It is filled in last, from `exits`.
    pub leave: Block<'ctx>,
    pub exits: RefCell<Vec<Exit<'ctx>>>,
}

pub(super) fn generate_function<'ctx>(
    builder: &Builder<'ctx>,
    plan: &Plan,
    region: &Region,
    entries: &Entries,
) -> Function<'ctx> {
    let result = Some(builder.int_type(64).into());
    let parameter = ("entry", builder.int_type(32).into());
    let function = builder.start_function(&region.name(plan), result, &[parameter]);
    if !plan.specializes {
        for register in Register::ALL {
            let slot = abi::slot(builder, register);
            builder.describe_variable(register.name(), slot, &abi::VALUE_MEMBERS);
        }
    }
    let load_limit = || builder.load_pointer(64, abi::stack_limit(builder), "limit");
    let mut generator = Generator {
        builder,
        plan,
        region,
        heads: BTreeMap::new(),
        current: None,
        current_copy: 0,
        stack_limit: region.uses_stack.then(load_limit),
        leave: builder.append_block("leave"),
        exits: RefCell::default(),
    };

    let start = builder.current_block();
    let versions = with_dispatchers(plan, region);
    for &id in &versions {
        let heads = (0..region.copies_of(id)).map(|_| generator.head(id));
        generator.heads.insert(id, heads.collect());
    }
    builder.position_at_end(start);
    generator.enter(function.get_params()[0].into_int_value(), entries);
    for id in versions {
        for copy in 0..region.copies_of(id) {
            generator.current = Some(id);
            generator.current_copy = copy;
            let head = &generator.heads[&id][copy];
            builder.position_at_end(head.block);
            generator.start_round_if_possible(id, &head.values);
            generator.version(id, head.values.clone());
        }
    }
    generator.finish_exits();
    function
}

/// A region's versions, and after them the dispatchers that those jump through.
fn with_dispatchers(plan: &Plan, region: &Region) -> Vec<VersionId> {
    let mut dispatchers = Vec::new();
    for &id in &region.versions {
        if let Ending::Jump { taken, .. } = &plan.versions[id].ending
            && let Some(Target::Dispatcher(dispatcher)) = taken
            && !dispatchers.contains(dispatcher)
        {
            dispatchers.push(*dispatcher);
        }
    }
    [region.versions.clone(), dispatchers].concat()
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    fn head(&self, id: VersionId) -> Head<'a, 'ctx> {
        let builder = self.builder;
        let block = builder.append_block(&self.plan.name_of(id));
        builder.position_at_end(block);
        let mut values = Values::all_in_memory(builder);
        let mut phis = Vec::new();
        for (place, fact) in self.region.places(self.plan, id) {
            let (datum, phi) = self.incoming_datum(fact, place.name());
            values.define(place, fact, datum);
            phis.extend(phi.map(|phi| (place, fact, phi)));
        }
        let top = self.top_phi();
        values.top = top.map(|phi| phi.as_basic_value().into_pointer_value());
        let is_dispatcher = matches!(self.plan.versions[id].node, Node::Dispatcher(_));
        Head {
            block,
            values,
            phis,
            top,
            jump: is_dispatcher.then(|| builder.phi(builder.int_type(32), "jump")),
        }
    }

    /// A value at the start of a version, and its phi if it needs one.
    fn incoming_datum(&self, fact: Fact, name: &str) -> (Datum<'ctx>, Option<Phi<'ctx>>) {
        let builder = self.builder;
        if let Some(number) = fact.constant() {
            (
                Datum::of_number(fact, Ranged::constant(builder, number)),
                None,
            )
        } else if fact.kind.has_range() {
            let phi = builder.phi(builder.int_type(width_of(fact.range)), name);
            let number = Ranged::new(builder, phi.as_basic_value().into_int_value(), fact.range);
            (Datum::of_number(fact, number), Some(phi))
        } else if fact.kind == Kind::Float {
            let phi = builder.phi(builder.float_type(), name);
            (
                Datum::Float(phi.as_basic_value().into_float_value()),
                Some(phi),
            )
        } else {
            (Datum::InMemory, None)
        }
    }

    /// A phi for the top of the stack, if the function uses the stack.
    pub fn top_phi(&self) -> Option<Phi<'ctx>> {
        let builder = self.builder;
        let pointer = builder.pointer_type(builder.int_type(64));
        self.region.uses_stack.then(|| builder.phi(pointer, "top"))
    }

    /// Goes to the entry whose number the stepper passed.
    fn enter(&self, number: Int<'ctx>, entries: &Entries) {
        let builder = self.builder;
        if let [only] = self.region.entries[..] {
            return self.enter_at(only);
        }
        let mut cases = Vec::new();
        for &id in &self.region.entries {
            let block = builder.fill_block(builder.insert_block("enter"), || self.enter_at(id));
            cases.push((entries.number_of(id), block));
        }
        let otherwise = builder.append_block("no_such_entry");
        builder.fill_block(otherwise, || builder.unreachable());
        builder.switch(number, &cases, otherwise);
    }

    /// The stepper has tested the guards and unboxed the values, so they need
    /// only be loaded.
    fn enter_at(&self, id: VersionId) {
        let builder = self.builder;
        let mut values = Values::all_in_memory(builder);
        for (place, fact) in self.region.places(self.plan, id) {
            let datum = Datum::load(builder, fact, abi::transfer(builder, place), place.name());
            values.define(place, fact, datum);
        }
        if self.region.uses_stack {
            values.top = Some(builder.load_pointer(64, abi::stack_top(builder), "top"));
        }
        self.go_on(values, id);
    }

    /// Ends the current block by going on at a version: by a branch if it is in
    /// this function, and otherwise by way of the stepper.
    pub fn go_on(&self, values: Values<'a, 'ctx>, id: VersionId) {
        self.go_on_in_copy(values, id, self.next_copy(id));
    }

    pub fn go_on_in_copy(&self, mut values: Values<'a, 'ctx>, id: VersionId, copy: usize) {
        let builder = self.builder;
        let Some(heads) = self.heads.get(&id) else {
            return self.leave_for(&values, self.plan.start_of(id));
        };
        let head = &heads[copy];
        let surplus = values.held.len() - head.values.held.len();
        self.write_out(&mut values, surplus);
        // The box of a register that the function never writes is still good.
        for register in self.region.written.iter() {
            if self.plan.versions[id].state.registers[register]
                .kind
                .is_boxed()
            {
                values.boxed(register);
            }
        }
        for &(place, fact, phi) in &head.phis {
            let value = values.get(place).conformed_to(builder, fact).ssa_value();
            builder.add_incoming(phi, value.expect("an edge never unboxes"));
        }
        if let Some(top) = head.top {
            builder.add_incoming(top, values.top());
        }
        builder.jump(head.block);
    }

    /// The tier of the version that is being written.
    pub fn tier(&self) -> Tier {
        self.current
            .map_or(Tier::Expected, |id| self.plan.versions[id].tier)
    }
}
