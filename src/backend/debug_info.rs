//! Debug information for `-g`, in the DWARF format: line tables, and variables that a debugger
//! can print.

use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIFlags, DIFlagsConstants, DILocation, DIType, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::GlobalValue;

use super::Function;
use crate::options::OptLevel;
use crate::source::{Position, Source};

const DW_ATE_FLOAT: u32 = 0x04;
const DW_ATE_SIGNED: u32 = 0x05;
const DW_ATE_UNSIGNED: u32 = 0x07;
const DW_OP_DEREF: i64 = 0x06;
const WORD_BITS: u64 = 64;
const WORD_ALIGNMENT: u32 = 64;
/// The line of whatever has no place in the source.
const NO_LINE: u32 = 0;

/// A member of a record, which is a struct as a debugger shows it. `word` is the member's
/// offset, in units of 64 bits. Members may overlap.
pub(crate) enum Member {
    Integer {
        name: &'static str,
        word: u64,
        /// The Integer's width, in words.
        words: u64,
    },
    Float {
        name: &'static str,
        word: u64,
    },
    /// An enum, whose value is an index into `choices`.
    Choice {
        name: &'static str,
        word: u64,
        choices: &'static [&'static str],
    },
}

/// The debug information of one module. Dropping it finalises the information,
/// which must happen before the module is verified.
pub(super) struct DebugInfo<'ctx> {
    builder: DebugInfoBuilder<'ctx>,
    unit: DICompileUnit<'ctx>,
    is_optimized: bool,
}

impl<'ctx> DebugInfo<'ctx> {
    pub fn new(module: &Module<'ctx>, source: &Source, optimization: OptLevel) -> Self {
        let i32_type = module.get_context().i32_type();
        let version = i32_type.const_int(debug_metadata_version().into(), false);
        module.add_basic_value_flag("Debug Info Version", FlagBehavior::Warning, version);
        let is_optimized = optimization != OptLevel::O0;
        let folder = std::env::current_dir().unwrap_or_default();
        let (builder, unit) = module.create_debug_info_builder(
            true, // Allow unresolved references.
            DWARFSourceLanguage::C,
            &source.path().to_string_lossy(),
            &folder.to_string_lossy(),
            "shogimodan",
            is_optimized,
            "", // Compiler flags.
            0,  // Runtime version.
            "", // The name of a split DWARF file.
            DWARFEmissionKind::Full,
            0,     // Its ID.
            false, // Inlining information in it.
            false, // Information for profiling.
            "",    // Sysroot.
            "",    // SDK.
        );
        Self {
            builder,
            unit,
            is_optimized,
        }
    }

    pub fn describe_function(&self, function: Function<'ctx>, name: &str, at: Option<Position>) {
        let line = at.map_or(NO_LINE, |position| position.line);
        let file = self.unit.get_file();
        let builder = &self.builder;
        let signature = builder.create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let is_local = true;
        let is_definition = true;
        let subprogram = builder.create_function(
            file.as_debug_info_scope(),
            name,
            None,
            file,
            line,
            signature,
            is_local,
            is_definition,
            line,
            DIFlags::ZERO,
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

    /// Describes a variable whose address is in the global `holder`. A variable may have
    /// several names, such as a register and its aliases. We can attach only one description
    /// to a global, so each name has a holder of its own.
    pub fn describe_global(
        &self,
        context: &'ctx Context,
        name: &str,
        holder: GlobalValue<'ctx>,
        kind: DIType<'ctx>,
    ) {
        let is_local = true;
        let through_holder = self.builder.create_expression(vec![DW_OP_DEREF]);
        let variable = self.builder.create_global_variable_expression(
            self.unit.as_debug_info_scope(),
            name,
            "", // Linkage name.
            self.unit.get_file(),
            NO_LINE,
            kind,
            is_local,
            Some(through_holder),
            None, // Declaration.
            WORD_ALIGNMENT,
        );
        holder.set_metadata(
            variable.as_metadata_value(context),
            context.get_kind_id("dbg"),
        );
    }

    pub fn record_type(&self, members: &[Member]) -> DIType<'ctx> {
        let fields: Vec<DIType> = members.iter().map(|member| self.field(member)).collect();
        let end_of = |field: &DIType| field.get_offset_in_bits() + field.get_size_in_bits();
        let bits = fields.iter().map(end_of).max().unwrap_or(0);
        let record = self.builder.create_struct_type(
            self.unit.as_debug_info_scope(),
            "value",
            self.unit.get_file(),
            NO_LINE,
            bits,
            WORD_ALIGNMENT,
            DIFlags::ZERO,
            None,
            &fields,
            0,
            None,
            "",
        );
        record.as_type()
    }

    pub fn array_type(&self, count: i64, is_signed: bool) -> DIType<'ctx> {
        let element = match is_signed {
            true => self.integer_type(1),
            false => self.basic_type("unsigned long", WORD_BITS, DW_ATE_UNSIGNED),
        };
        let bits = count as u64 * WORD_BITS;
        let indices = 0..count;
        let builder = &self.builder;
        let array = builder.create_array_type(element, bits, WORD_ALIGNMENT, &[indices]);
        array.as_type()
    }

    fn field(&self, member: &Member) -> DIType<'ctx> {
        let (name, word, kind) = match *member {
            Member::Integer { name, word, words } => (name, word, self.integer_type(words)),
            Member::Float { name, word } => (
                name,
                word,
                self.basic_type("double", WORD_BITS, DW_ATE_FLOAT),
            ),
            Member::Choice {
                name,
                word,
                choices,
            } => (name, word, self.enum_type(name, choices)),
        };
        let field = self.builder.create_member_type(
            self.unit.as_debug_info_scope(),
            name,
            self.unit.get_file(),
            NO_LINE,
            kind.get_size_in_bits(),
            WORD_ALIGNMENT,
            word * WORD_BITS,
            DIFlags::ZERO,
            kind,
        );
        field.as_type()
    }

    fn integer_type(&self, words: u64) -> DIType<'ctx> {
        let name = if words == 1 { "long" } else { "big" };
        self.basic_type(name, words * WORD_BITS, DW_ATE_SIGNED)
    }

    fn basic_type(&self, name: &str, bits: u64, encoding: u32) -> DIType<'ctx> {
        let basic = self
            .builder
            .create_basic_type(name, bits, encoding, DIFlags::ZERO);
        basic.expect("the name is not empty").as_type()
    }

    fn enum_type(&self, name: &str, choices: &[&str]) -> DIType<'ctx> {
        let mut enumerators = Vec::new();
        for (value, choice) in (0..).zip(choices) {
            enumerators.push(self.builder.create_enumerator(choice, value, false));
        }
        let enumeration = self.builder.create_enumeration_type(
            self.unit.as_debug_info_scope(),
            name,
            self.unit.get_file(),
            NO_LINE,
            WORD_BITS,
            WORD_ALIGNMENT,
            &enumerators,
            self.integer_type(1),
        );
        enumeration.as_type()
    }
}
