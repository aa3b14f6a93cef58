//! Writes calls and returns. A call becomes either a `call` instruction, or a jump into an
//! inlined copy of the routine.

use super::{Cursor, InlinedCall, Instance, Translator, computed};
use crate::lang::modan::frame::{Frame, Location};
use crate::lang::modan::ir::{
    Check, Edge, FunctionId, Instruction, Item, Opcode, Terminator, Transfer, Value,
};
use crate::lang::modan::passes::inlining::Site;
use crate::lang::modan::routines::{Exit, LocationSet, NodeId, RoutineId};

impl Translator<'_> {
    pub(super) fn call(&mut self, cursor: &mut Cursor, node: NodeId) -> Terminator {
        let Exit::Call { callee, .. } = self.routines.nodes[node].exit else {
            unreachable!("the node is a call");
        };
        // The callee may read deeper than the frame goes. Those slots are then on the stack
        // in memory, and are popped into the frame first.
        while cursor.frame.slots.len() < self.routines.routines[callee].reach {
            let argument = self.pop(cursor, None);
            cursor.frame.slots.insert(0, argument);
            self.checkpoint_at(cursor, cursor.at, self.routines.nodes[node].live);
        }
        let site = Site {
            node,
            callee,
            has_constant_argument: self.has_constant_argument(cursor, callee),
            function: self.functions[self.function],
            is_nested: self.instances[cursor.instance].call.is_some(),
        };
        let has_room = cursor.frame.slots.len() <= self.ir.thresholds.most_inlined_slots;
        // A routine that uses the stack in memory needs a fence, which only a real call sets up.
        // So it cannot be inlined. Its copy becomes a function for this one caller, which still
        // gives it types and ranges of its own.
        let uses_memory = self.routines.routines[callee].uses_memory;
        let may_copy = has_room && !(uses_memory && self.calls.is_recursive(callee));
        let is_copied = may_copy && self.calls.copies(&site, &mut self.growth);
        let edge = if is_copied && !uses_memory {
            self.inline(cursor, &site)
        } else {
            let function = match is_copied {
                true => self.new_function(callee),
                false => self.function_for(callee),
            };
            self.call_function(cursor, &site, function)
        };
        Terminator::goto(edge, cursor.at)
    }

    /// What a call passes: the live values that are not the same in every call.
    fn arguments(&self, cursor: &Cursor, callee: RoutineId) -> Vec<Value> {
        let start = &self.routines.nodes[self.routines.routines[callee].nodes[0]];
        let is_passed = |&(location, _): &(Location, &Item)| {
            start.live.contains(location) && start.knowledge.at(location).constant().is_none()
        };
        let passed = cursor.frame.iter().filter(is_passed);
        passed
            .map(|(_, item)| item.value.expect("it is live"))
            .collect()
    }

    fn has_constant_argument(&self, cursor: &Cursor, callee: RoutineId) -> bool {
        let mut arguments = self.arguments(cursor, callee).into_iter();
        arguments.any(|argument| self.ir.is_constant(argument))
    }

    fn inline(&mut self, cursor: &Cursor, site: &Site) -> Edge {
        let preserved = self.routines.live_round_call(site.node).preserved;
        let instance = self.instances.push(Instance {
            caller: self.items(cursor, preserved),
            call: Some(InlinedCall {
                instance: cursor.instance,
                node: site.node,
                origins: cursor.frame.map(|_, item| item.origin),
            }),
        });
        let inside = Cursor {
            instance,
            ..cursor.clone()
        };
        self.direct_edge(&inside, self.routines.routines[site.callee].nodes[0])
    }

    fn call_function(&mut self, cursor: &mut Cursor, site: &Site, callee: FunctionId) -> Edge {
        let routines = self.routines;
        if self.calls.needs_depth_check(site) {
            let guard = Instruction::guard(Check::Depth, cursor.at);
            self.ir.blocks[cursor.block].instructions.push(guard);
        }
        let arguments = self.arguments(cursor, site.callee);
        let next = self.ir.literal(cursor.at as i64);
        let frame = self.snapshot(cursor, next, routines.live_round_call(site.node).preserved);

        // After the call, each location holds a value that the callee only moved there, or
        // nothing of use, or a constant. Only what is none of these is a result of the call.
        let end = &routines.nodes[routines.return_of(site.callee).expect("a callee returns")];
        let depth = (cursor.frame.slots.len()).strict_add_signed(end.knowledge.height());
        let mut results = Vec::new();
        cursor.frame = Frame::from_fn(depth, |location| {
            let known = end.knowledge.at(location);
            match (known.origin, known.constant()) {
                (Some(origin), _) => cursor.frame[origin],
                _ if !end.live.contains(location) => Item::default(),
                (None, Some(constant)) => computed(self.ir.literal(constant)),
                (None, None) => {
                    results.push(self.ir.new_value(location.register()));
                    computed(results[results.len() - 1])
                }
            }
        });
        let fence = match routines.nodes[site.node].exit {
            Exit::Call { ticket, .. } if routines.routines[site.callee].uses_memory => Some(ticket),
            _ => None,
        };
        let call = Opcode::Call {
            callee,
            frame,
            remembers: false,
            fence,
        };
        if fence.is_some() {
            let guard = Instruction::guard(Check::StackFull, cursor.at);
            self.ir.blocks[cursor.block].instructions.push(guard);
        }
        self.emit(cursor, call, &arguments, &results);
        self.go_on_after(cursor, site.node)
    }

    /// The edge from a call that has returned.
    fn go_on_after(&mut self, cursor: &mut Cursor, call: NodeId) -> Edge {
        let Exit::Call {
            continuation, next, ..
        } = self.routines.nodes[call].exit
        else {
            unreachable!("the node is a call");
        };
        let at = self.code.start(continuation);
        self.checkpoint_at(cursor, at, self.routines.live_after_call(call));
        self.edge(cursor, next)
    }

    pub(super) fn write_return(&mut self, mut cursor: Cursor, live: LocationSet) {
        let terminator = match self.instances[cursor.instance].call.clone() {
            // An inlined routine returns by a jump to the block after its call.
            Some(call) => {
                for item in cursor.frame.values_mut() {
                    item.origin = item.origin.and_then(|origin| call.origins[origin]);
                }
                cursor.instance = call.instance;
                Terminator::goto(self.go_on_after(&mut cursor, call.node), cursor.at)
            }
            None => {
                self.ir.functions[self.function].end = Some(cursor.block);
                let next = self.ir.literal(cursor.at as i64);
                let snapshot = self.snapshot(&cursor, next, live);
                Terminator::ending(Transfer::Return(snapshot), cursor.at)
            }
        };
        self.finish(&cursor, terminator);
    }
}
