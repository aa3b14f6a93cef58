//! A forward data-flow analysis that finds the *shape* of the stack before each
//! instruction: its depth and its top value, each of which is known only if it is the
//! same on every path to that instruction.
//!
//! Where the depth is known, each slot of the stack can be a variable of its own, and
//! overflow and underflow are decided at compile time. The top value matters only to
//! `SYSCALL`, where it selects the call: `PUSH 1 SYSCALL` prints and so takes a value
//! off the stack, while `PUSH 0 SYSCALL` reads and so puts a value on it.
//!
//! Merging two paths only ever turns something known into something unknown,
//! so a shape changes at most three times and the analysis ends.

use crate::backend::PART_SIZE;
use crate::lang::twn::bytecode::{CAPACITY, Instruction, Opcode, Program, SystemCall};

/// What is known of the stack at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub depth: Option<usize>,
    pub top: Option<u8>,
}

impl Shape {
    const EMPTY: Self = Self {
        depth: Some(0),
        top: None,
    };

    /// What is known where two paths meet: only what they agree on.
    fn merge(self, other: Self) -> Self {
        Self {
            depth: self.depth.filter(|_| self.depth == other.depth),
            top: self.top.filter(|_| self.top == other.top),
        }
    }

    /// The shape after taking `edge`, which leaves `top` on top of the stack. It is
    /// `None` if the stack is certain to underflow or overflow on that edge.
    fn along(self, edge: Edge, top: Option<u8>) -> Option<Self> {
        let Some(depth) = self.depth else {
            return Some(Self { depth: None, top });
        };
        let depth = depth.checked_sub(edge.pops)? + edge.pushes;
        (depth <= CAPACITY).then_some(Self {
            depth: Some(depth),
            top,
        })
    }
}

/// The result of the analysis.
pub(super) struct Shapes {
    /// The shape before each address, or `None` if no run gets there.
    pub at: Vec<Option<Shape>>,
    /// The shape after any `RET`.
    pub returning: Option<Shape>,
    /// The addresses after the `CALL`s, in order.
    return_sites: Vec<usize>,
}

/// A node of the control-flow graph.
#[derive(Clone, Copy)]
enum Node {
    Address(usize),
    /// Every `RET` leads to this node, and this node leads to every return site. The
    /// analysis does not track which `RET` returns to which call.
    Returning,
}

/// An edge of the control-flow graph, with how many values the instruction pops and
/// then pushes when it takes that edge.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    pops: usize,
    pushes: usize,
}

impl Shapes {
    pub fn new(program: &Program) -> Self {
        let return_sites = program
            .instructions()
            .filter(|(_, instruction)| matches!(instruction, Instruction::Whole(Opcode::Call, _)))
            .map(|(address, call)| address + call.length())
            .collect();
        let mut shapes = Self {
            at: vec![None; program.code.len()],
            returning: None,
            return_sites,
        };
        let mut worklist = vec![(Node::Address(0), Shape::EMPTY)];
        while let Some((node, incoming)) = worklist.pop() {
            let Some(shape) = shapes.update(node, incoming) else {
                continue;
            };
            match node {
                Node::Address(address) => worklist.extend(successors(program, address, shape)),
                Node::Returning => {
                    let sites = shapes.return_sites.iter();
                    worklist.extend(sites.map(|&site| (Node::Address(site), shape)));
                }
            }
        }
        shapes
    }

    pub fn is_return_site(&self, address: usize) -> bool {
        self.return_sites.binary_search(&address).is_ok()
    }

    /// Merges the shape from one more path into a node. Returns the node's new shape if
    /// that has changed, in which case its successors must be updated too.
    fn update(&mut self, node: Node, mut incoming: Shape) -> Option<Shape> {
        let known = match node {
            Node::Returning => &mut self.returning,
            Node::Address(address) => {
                // A long program is cut into functions, called parts, and slots cannot
                // be passed from one function to another. So only the first part keeps
                // the stack in slots.
                if address >= PART_SIZE {
                    incoming.depth = None;
                }
                self.at.get_mut(address)?
            }
        };
        let merged = known.map_or(incoming, |old| old.merge(incoming));
        let old = known.replace(merged);
        (old != Some(merged)).then_some(merged)
    }
}

/// Where the instruction at `address` may lead, each with the shape there.
fn successors(program: &Program, address: usize, shape: Shape) -> Vec<(Node, Shape)> {
    let instruction = program.decode(address);
    let Instruction::Whole(opcode, operand) = instruction else {
        return Vec::new();
    };
    let next = Node::Address(address + instruction.length());
    let target = Node::Address(operand.into());
    let top = (opcode == Opcode::Push).then_some(operand);
    edges(opcode, shape, next, target)
        .into_iter()
        .filter_map(|edge| Some((edge.to, shape.along(edge, top)?)))
        .collect()
}

fn edges(opcode: Opcode, shape: Shape, next: Node, target: Node) -> Vec<Edge> {
    use Opcode::*;
    let edge = |to, pops, pushes| Edge { to, pops, pushes };
    match opcode {
        Syscall => SystemCall::possible(shape.top)
            .filter_map(|call| match call {
                SystemCall::Read => Some(edge(next, 1, 1)),
                SystemCall::Print => Some(edge(next, 2, 0)),
                SystemCall::Dump => Some(edge(next, 1, 0)),
                SystemCall::Exit => None,
            })
            .collect(),
        Push | LoadI => vec![edge(next, 0, 1)],
        Pop | StoreI => vec![edge(next, 1, 0)],
        Dup => vec![edge(next, 1, 2)],
        Swap => vec![edge(next, 2, 2)],
        Add | Sub | Mul | Div | Mod | Eq | Neq | Lt | Le | Gt | Ge => vec![edge(next, 2, 1)],
        AddI | SubI | MulI | DivI | ModI | Load => vec![edge(next, 1, 1)],
        Store => vec![edge(next, 2, 0)],
        Jz => vec![edge(next, 1, 0), edge(target, 1, 0)],
        Jmz | Call => vec![edge(target, 0, 0)],
        Ret => vec![edge(Node::Returning, 0, 0)],
        Fin => Vec::new(),
    }
}
