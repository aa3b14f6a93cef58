//! Blocks, branches and phis.

use inkwell::types::BasicType;
use inkwell::values::{BasicMetadataValueEnum, BasicValue, InstructionValue};

use super::{Block, Builder, Int, Phi, built};

/// How much more often the usual way is taken than a rare one.
const USUAL_WEIGHT: i64 = 1 << 20;

impl<'ctx> Builder<'ctx> {
    /// Adds a block at the end of the current function.
    pub fn append_block(&self, name: &str) -> Block<'ctx> {
        self.context
            .append_basic_block(self.current_function(), name)
    }

    /// Adds a block right after the current one, so that the IR reads in order.
    pub fn insert_block(&self, name: &str) -> Block<'ctx> {
        self.context
            .insert_basic_block_after(self.current_block(), name)
    }

    /// Makes a block the last of its function.
    pub fn move_to_end(&self, block: Block<'ctx>) {
        let last = self.current_function().get_last_basic_block();
        if let Some(last) = last.filter(|&last| last != block) {
            block
                .move_after(last)
                .expect("both blocks are in a function");
        }
    }

    pub fn current_block(&self) -> Block<'ctx> {
        self.inner
            .get_insert_block()
            .expect("a function has been started")
    }

    pub fn position_at_end(&self, block: Block<'ctx>) {
        self.inner.position_at_end(block);
    }

    /// Has `fill` write into `block`, goes back to the current block, and returns `block`.
    pub fn fill_block(&self, block: Block<'ctx>, fill: impl FnOnce()) -> Block<'ctx> {
        let here = self.current_block();
        self.position_at_end(block);
        fill();
        self.position_at_end(here);
        block
    }

    pub fn phi(&self, kind: impl BasicType<'ctx>, name: &str) -> Phi<'ctx> {
        built(self.inner.build_phi(kind, name))
    }

    /// Gives `phi` the value that it has when reached from the current block.
    pub fn add_incoming(&self, phi: Phi<'ctx>, value: impl BasicValue<'ctx>) {
        phi.add_incoming(&[(&value, self.current_block())]);
    }

    pub fn jump(&self, target: Block<'ctx>) {
        built(self.inner.build_unconditional_branch(target));
    }

    pub fn branch(&self, condition: Int<'ctx>, yes: Block<'ctx>, no: Block<'ctx>) {
        built(self.inner.build_conditional_branch(condition, yes, no));
    }

    /// A branch whose condition hardly ever holds.
    pub fn branch_unlikely(&self, condition: Int<'ctx>, yes: Block<'ctx>, no: Block<'ctx>) {
        let branch = built(self.inner.build_conditional_branch(condition, yes, no));
        self.weigh(branch, &[1, USUAL_WEIGHT]);
    }

    /// Generates `if (condition) { rare }` for a condition that hardly ever holds. The code of
    /// `rare` goes at the end of the function. Unless it ends its block, as an error does,
    /// it then jumps back to the code after the `if`.
    pub fn if_unlikely(&self, condition: Int<'ctx>, name: &str, rare: impl FnOnce()) {
        if condition.get_zero_extended_constant() == Some(0) {
            return;
        }
        let rare_block = self.append_block(name);
        let usual_block = self.insert_block("next");
        self.branch_unlikely(condition, rare_block, usual_block);
        self.position_at_end(rare_block);
        rare();
        if self.current_block().get_terminator().is_none() {
            self.jump(usual_block);
        }
        self.position_at_end(usual_block);
    }

    /// A jump table. `otherwise` is taken to be rare.
    pub fn switch(&self, value: Int<'ctx>, cases: &[(i64, Block<'ctx>)], otherwise: Block<'ctx>) {
        let cases: Vec<(Int, Block)> = cases
            .iter()
            .map(|&(key, block)| (self.int_like(value, key), block))
            .collect();
        let switch = built(self.inner.build_switch(value, otherwise, &cases));
        // The first weight is that of `otherwise`. The cases share the usual weight.
        let mut weights = vec![USUAL_WEIGHT / cases.len().max(1) as i64 + 1; cases.len() + 1];
        weights[0] = 1;
        self.weigh(switch, &weights);
    }

    fn weigh(&self, branch: InstructionValue<'ctx>, weights: &[i64]) {
        let mut operands = vec![self.context.metadata_string("branch_weights").into()];
        operands.extend(
            weights
                .iter()
                .map(|&weight| BasicMetadataValueEnum::from(self.int(32, weight))),
        );
        let node = self.context.metadata_node(&operands);
        branch
            .set_metadata(node, self.context.get_kind_id("prof"))
            .expect("the metadata is a node");
    }

    pub fn ret(&self, value: impl BasicValue<'ctx>) {
        built(self.inner.build_return(Some(&value)));
    }

    pub fn ret_void(&self) {
        built(self.inner.build_return(None));
    }

    pub fn unreachable(&self) {
        built(self.inner.build_unreachable());
    }
}
