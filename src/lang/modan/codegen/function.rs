//! The skeleton of one region's function: its ways in, a block for each version, and its one way out.

use std::collections::{BTreeMap, HashMap};

use inkwell::types::BasicTypeEnum;

use super::abi::{self, Call};
use super::frame::Frame;
use crate::backend::{Block, Builder, Function, Int, Phi, Pointer, Value};
use crate::lang::modan::analysis::facts::Kind;
use crate::lang::modan::analysis::liveness::RegisterSet;
use crate::lang::modan::analysis::plan::{Ending, Node, Plan, Target, VersionId};
use crate::lang::modan::analysis::regions::Region;
use crate::lang::modan::program::{Register, Registers};

/// The start of a version's code.
pub(super) struct Head<'a, 'ctx> {
    block: Block<'ctx>,
    frame: Frame<'a, 'ctx>,
    registers: Vec<(Register, Phi<'ctx>)>,
    top: Option<Phi<'ctx>>,
    /// For a dispatcher: the jump that came to it, which the stepper must redo if there is no such label.
    pub jump: Option<Phi<'ctx>>,
}

/// The block that writes the machine back to memory and returns.
struct Exit<'ctx> {
    block: Block<'ctx>,
    tags: Phi<'ctx>,
    payloads: Vec<(Register, Phi<'ctx>)>,
    top: Option<Phi<'ctx>>,
}

pub(super) struct Generator<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub plan: &'a Plan<'a>,
    pub region: &'a Region,
    pub heads: BTreeMap<VersionId, Head<'a, 'ctx>>,
    /// The stack grows only in the stepper, so its end stays put.
    pub stack_end: Option<Pointer<'ctx>>,
    exit: Exit<'ctx>,
}

pub(super) fn generate_function<'ctx>(
    builder: &Builder<'ctx>,
    plan: &Plan,
    region: &Region,
    entry_numbers: &HashMap<VersionId, i64>,
    label_at: &HashMap<usize, i64>,
) -> Function<'ctx> {
    let name_of = |id: VersionId| match plan.versions[id].node {
        Node::Dispatcher(register) => format!("jump_table.{}", register.name()),
        node => {
            let at = plan.moves_of(node).start;
            label_at
                .get(&at)
                .map_or(format!("move{}", at + 1), |number| format!("label{number}"))
        }
    };
    let name = format!(
        "{}.{}",
        if region.loops { "loop" } else { "from" },
        name_of(region.versions[0])
    );
    let function = builder.start_function(&name, None, &[("entry", builder.int_type(32).into())]);
    for register in Register::ALL.into_iter().filter(|_| !plan.specializes) {
        builder.describe_variable(
            register.name(),
            abi::slot(builder, register),
            &abi::VALUE_MEMBERS,
        );
    }
    let start = builder.current_block();
    let stack_end = region
        .uses_stack
        .then(|| builder.load_pointer(64, abi::stack_end(builder), "stack_end"));

    let versions = with_dispatchers(plan, region);
    let heads = versions
        .iter()
        .map(|&id| (id, Head::new(builder, plan, region, id, &name_of(id))))
        .collect();
    let generator = Generator {
        builder,
        plan,
        region,
        heads,
        stack_end,
        exit: Exit::new(builder, plan, region),
    };
    builder.go_to(start);
    generator.enter(function.get_params()[0].into_int_value(), entry_numbers);
    for id in versions {
        builder.go_to(generator.heads[&id].block);
        generator.version(id, generator.heads[&id].frame);
    }
    function
}

fn with_dispatchers(plan: &Plan, region: &Region) -> Vec<VersionId> {
    let mut versions = region.versions.clone();
    for &id in &region.versions {
        if let Ending::Jump {
            taken: Some(Target::Dispatcher(dispatcher)),
            ..
        } = plan.versions[id].ending
            && !versions[region.versions.len()..].contains(&dispatcher)
        {
            versions.push(dispatcher);
        }
    }
    versions
}

fn top_phi<'ctx>(builder: &Builder<'ctx>, region: &Region) -> Option<Phi<'ctx>> {
    region
        .uses_stack
        .then(|| builder.phi(builder.pointer_type(builder.int_type(64)), "top"))
}

impl<'a, 'ctx> Head<'a, 'ctx> {
    fn new(
        builder: &'a Builder<'ctx>,
        plan: &Plan,
        region: &Region,
        id: VersionId,
        name: &str,
    ) -> Self {
        let (version, block) = (&plan.versions[id], builder.block(name));
        builder.go_to(block);
        let (mut frame, mut registers) = (Frame::new(builder), Vec::new());
        for register in region.used.iter() {
            let fact = version.state.registers[register];
            let kind: Option<BasicTypeEnum> = match fact.kind {
                Kind::Small if fact.constant().is_none() => Some(builder.int_type(64).into()),
                Kind::Float => Some(builder.float_type().into()),
                _ => None,
            };
            let phi = kind.map(|kind| builder.phi(kind, register.name()));
            frame.set(register, fact, phi.map(Phi::as_basic_value));
            registers.extend(phi.map(|phi| (register, phi)));
        }
        let top = top_phi(builder, region);
        frame.top = top.map(|phi| phi.as_basic_value().into_pointer_value());
        let jump = matches!(version.node, Node::Dispatcher(_))
            .then(|| builder.phi(builder.int_type(32), "jump"));
        Self {
            block,
            frame,
            registers,
            top,
            jump,
        }
    }
}

impl<'ctx> Exit<'ctx> {
    fn new(builder: &Builder<'ctx>, plan: &Plan, region: &Region) -> Self {
        let block = builder.block("leave");
        builder.go_to(block);
        let tags = builder.phi(builder.int_type(32), "tags");
        let held = if plan.specializes {
            region.written
        } else {
            RegisterSet::default()
        };
        let payloads: Vec<_> = held
            .iter()
            .map(|r| (r, builder.phi(builder.int_type(64), r.name())))
            .collect();
        let top = top_phi(builder, region);

        if !payloads.is_empty() {
            let mut arguments: Registers<Value> = Registers([builder.i64(0).into(); _]);
            payloads
                .iter()
                .for_each(|&(register, phi)| arguments[register] = phi.as_basic_value());
            builder.call(
                Call::Spill,
                &[&[tags.as_basic_value()], &arguments.0[..]].concat(),
            );
        }
        top.inspect(|top| builder.store(abi::stack_top(builder), top.as_basic_value()));
        builder.ret_void();
        Self {
            block,
            tags,
            payloads,
            top,
        }
    }
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    /// The stepper has checked the entry's guards, so the registers need only be loaded.
    fn enter(&self, entry: Int<'ctx>, entry_numbers: &HashMap<VersionId, i64>) {
        let builder = self.builder;
        let load = |id: VersionId| {
            let mut frame = Frame::new(builder);
            self.region
                .used
                .iter()
                .for_each(|r| frame.load(r, self.plan.versions[id].state.registers[r]));
            frame.top = self
                .region
                .uses_stack
                .then(|| builder.load_pointer(64, abi::stack_top(builder), "top"));
            let version = &self.plan.versions[id];
            if self.region.uses_stack && version.state.room > 0 {
                self.check_room(
                    &frame,
                    version.state.room.into(),
                    self.plan.moves_of(version.node).start,
                );
            }
            self.go_on(&frame, id);
        };
        if let [only] = self.region.entries[..] {
            return load(only);
        }
        let case = |&id: &VersionId| {
            (
                entry_numbers[&id],
                builder.aside(builder.next_block("enter"), || load(id)),
            )
        };
        let cases: Vec<(i64, Block)> = self.region.entries.iter().map(case).collect();
        builder.switch(
            entry,
            &cases,
            builder.aside(builder.block("no_such_entry"), || builder.unreachable()),
        );
    }

    /// Ends the current block by going on at a version, in this function if it is here.
    pub fn go_on(&self, frame: &Frame<'a, 'ctx>, id: VersionId) {
        let Some(head) = self.heads.get(&id) else {
            let at = self.plan.moves_of(self.plan.versions[id].node).start;
            return self.leave(
                frame,
                self.builder.int(32, at as i64),
                self.plan.liveness.before(at),
            );
        };
        for register in self
            .region
            .written
            .iter()
            .filter(|&register| head.frame.kind(register).is_boxed())
        {
            frame.boxed(register);
        }
        head.registers
            .iter()
            .for_each(|&(register, phi)| self.builder.feed(phi, frame.value(register)));
        head.top.inspect(|&top| self.builder.feed(top, frame.top()));
        self.builder.jump(head.block);
    }

    /// Ends the current block by leaving the move at `at` to the stepper.
    pub fn give_up(&self, frame: &Frame<'a, 'ctx>, at: usize) {
        self.leave(
            frame,
            self.builder.int(32, !(at as i64)),
            self.plan.liveness.before(at),
        );
    }

    pub fn give_up_if(
        &self,
        condition: Int<'ctx>,
        frame: &Frame<'a, 'ctx>,
        at: usize,
        reason: &str,
    ) {
        self.builder
            .if_rarely(condition, reason, || self.give_up(frame, at));
    }

    pub fn leave(&self, frame: &Frame<'a, 'ctx>, next_move: Int<'ctx>, live: RegisterSet) {
        let (builder, exit, mut tags) = (self.builder, &self.exit, 0);
        for &(register, phi) in &exit.payloads {
            let held = live
                .contains(register)
                .then(|| frame.unboxed(register))
                .flatten();
            tags |= held.map_or(0, |(tag, _)| (tag as i64 + 1) << (2 * register as i64));
            builder.feed(phi, held.map_or(builder.i64(0), |(_, payload)| payload));
        }
        // Were this a phi too the block would be empty, and LLVM would set every phi's value on the hot path.
        builder.store(abi::next_move(builder), next_move);
        builder.feed(exit.tags, builder.int(32, tags));
        exit.top.inspect(|&top| builder.feed(top, frame.top()));
        builder.jump(exit.block);
    }
}
