//! DWARF for `-g`: line tables, and variables that a debugger can print.

use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIFlags, DIFlagsConstants, DILocation, DIType, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
#[cfg(feature = "llvm14")]
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareAtEnd as declare_at_end;
#[cfg(not(feature = "llvm14"))]
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd as declare_at_end;
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::AsValueRef;

use super::{Block, Function, Pointer};
use crate::options::OptLevel;
use crate::source::{Position, Source};

const DW_ATE_FLOAT: u32 = 0x04;
const DW_ATE_SIGNED: u32 = 0x05;
const DW_OP_DEREF: i64 = 0x06;

/// A 64-bit member of a record, and which word of the record it is. Members may overlap.
pub(crate) enum Member {
    Integer {
        name: &'static str,
        word: u64,
    },
    Float {
        name: &'static str,
        word: u64,
    },
    Choice {
        name: &'static str,
        word: u64,
        choices: &'static [&'static str],
    },
}

/// It is finished when dropped.
pub(super) struct DebugInfo<'ctx> {
    builder: DebugInfoBuilder<'ctx>,
    unit: DICompileUnit<'ctx>,
    is_optimized: bool,
}

impl<'ctx> DebugInfo<'ctx> {
    pub fn new(module: &Module<'ctx>, source: &Source, optimization: OptLevel) -> Self {
        let number = |value: u32| {
            module
                .get_context()
                .i32_type()
                .const_int(value.into(), false)
        };
        module.add_basic_value_flag(
            "Debug Info Version",
            FlagBehavior::Warning,
            number(debug_metadata_version()),
        );
        let is_optimized = optimization != OptLevel::O0;
        let folder = std::env::current_dir().unwrap_or_default();
        let (builder, unit) = module.create_debug_info_builder(
            true,
            DWARFSourceLanguage::C,
            &source.path().to_string_lossy(),
            &folder.to_string_lossy(),
            "shogimodan",
            is_optimized,
            "",
            0,
            "",
            DWARFEmissionKind::Full,
            0,
            false,
            false,
            "",
            "",
        );
        Self {
            builder,
            unit,
            is_optimized,
        }
    }

    pub fn describe_function(&self, function: Function<'ctx>) {
        let (file, name) = (self.unit.get_file(), function.get_name().to_string_lossy());
        let kind = self
            .builder
            .create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::ZERO);
        let subprogram = self.builder.create_function(
            scope,
            &name,
            None,
            file,
            0,
            kind,
            true,
            true,
            0,
            flags,
            self.is_optimized,
        );
        function.set_subprogram(subprogram);
    }

    pub fn location(
        &self,
        context: &'ctx Context,
        function: Function<'ctx>,
        at: Option<Position>,
    ) -> DILocation<'ctx> {
        let scope = function
            .get_subprogram()
            .expect("every function is described")
            .as_debug_info_scope();
        let Position { line, column } = at.unwrap_or(Position { line: 0, column: 0 });
        self.builder
            .create_debug_location(context, line, column, scope, None)
    }

    /// `holder` is a local variable that holds the record's address.
    pub fn describe_variable(
        &self,
        context: &'ctx Context,
        block: Block<'ctx>,
        name: &str,
        holder: Pointer<'ctx>,
        members: &[Member],
    ) {
        let location = self.location(
            context,
            block.get_parent().expect("blocks belong to functions"),
            None,
        );
        let (scope, file, flags) = (location.get_scope(), self.unit.get_file(), DIFlags::ZERO);
        let variable = self.builder.create_auto_variable(
            scope,
            name,
            file,
            0,
            self.record_type(members),
            true,
            flags,
            0,
        );
        let through_holder = self.builder.create_expression(vec![DW_OP_DEREF]);
        // From LLVM 19 on the result is a debug record, which inkwell's wrapper reads as if it were an instruction.
        // SAFETY: every argument is a live object of this builder's module, and the result is not used.
        #[allow(unsafe_code)]
        unsafe {
            declare_at_end(
                self.builder.as_mut_ptr(),
                holder.as_value_ref(),
                variable.as_mut_ptr(),
                through_holder.as_mut_ptr(),
                location.as_mut_ptr(),
                block.as_mut_ptr(),
            );
        }
    }

    fn record_type(&self, members: &[Member]) -> DIType<'ctx> {
        let (scope, file, flags) = (
            self.unit.as_debug_info_scope(),
            self.unit.get_file(),
            DIFlags::ZERO,
        );
        let basic = |name: &str, encoding: u32| {
            self.builder
                .create_basic_type(name, 64, encoding, flags)
                .expect("the name is not empty")
                .as_type()
        };
        let mut bits = 0;
        let mut describe = |member: &Member| {
            let (name, word, kind) = match *member {
                Member::Integer { name, word } => (name, word, basic("long", DW_ATE_SIGNED)),
                Member::Float { name, word } => (name, word, basic("double", DW_ATE_FLOAT)),
                Member::Choice {
                    name,
                    word,
                    choices,
                } => {
                    let choices: Vec<_> = (0..)
                        .zip(choices)
                        .map(|(i, c)| self.builder.create_enumerator(c, i, false))
                        .collect();
                    let base = basic("long", DW_ATE_SIGNED);
                    (
                        name,
                        word,
                        self.builder
                            .create_enumeration_type(scope, name, file, 0, 64, 64, &choices, base)
                            .as_type(),
                    )
                }
            };
            bits = bits.max(64 * (word + 1));
            self.builder
                .create_member_type(scope, name, file, 0, 64, 64, 64 * word, flags, kind)
                .as_type()
        };
        let members: Vec<DIType> = members.iter().map(&mut describe).collect();
        self.builder
            .create_struct_type(
                scope, "value", file, 0, bits, 64, flags, None, &members, 0, None, "",
            )
            .as_type()
    }
}
