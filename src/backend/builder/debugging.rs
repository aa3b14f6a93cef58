//! Variables and functions that are there for a debugger alone. Call these only if
//! [`Builder::has_debug_info`].

use inkwell::module::Linkage;
use inkwell::values::GlobalValue;

use super::{Builder, Function, Pointer};
use crate::backend::Member;
use crate::backend::debug_info::DebugInfo;
use crate::source::Offset;

impl<'ctx> Builder<'ctx> {
    pub fn has_debug_info(&self) -> bool {
        self.debug_info.is_some()
    }

    fn debug_info(&self) -> &DebugInfo<'ctx> {
        self.debug_info.as_ref().expect("the build is with -g")
    }

    /// From now on a debugger can print each record under its name, in any function. A *record*
    /// here is a struct with these `members`.
    pub fn describe_records<'a>(
        &self,
        records: impl Iterator<Item = (&'a str, Pointer<'ctx>)>,
        members: &[Member],
    ) {
        let record_type = self.debug_info().record_type(members);
        for (name, address) in records {
            let holder = self.hold(&format!("address_of.{name}"), address);
            self.debug_info()
                .describe_global(self.context, name, holder, record_type);
        }
    }

    /// Like [`Self::describe_records`], for one array of `count` integers of 64 bits.
    pub fn describe_words(&self, name: &str, address: Pointer<'ctx>, count: i64, is_signed: bool) {
        let holder = self.hold(&format!("address_of.{name}"), address);
        let kind = self.debug_info().array_type(count, is_signed);
        self.debug_info()
            .describe_global(self.context, name, holder, kind);
    }

    /// Adds a function with no parameters, which a debugger knows by `name`.
    /// `body` fills it, and the current place in the code is kept.
    pub fn debugger_function(
        &self,
        name: &str,
        site: Option<Offset>,
        body: impl FnOnce(),
    ) -> Function<'ctx> {
        let here = self.current_block();
        // The prefix keeps a name such as `exit` apart from the C library's.
        let function = self.declare_function(&format!("debug.{name}"), None, &[]);
        let position = site.map(|site| self.position(site));
        self.debug_info()
            .describe_function(function, name, position);
        self.position_at_end(self.context.append_basic_block(function, "start"));
        self.set_location(site);
        body();
        self.ret_void();
        self.position_at_end(here);
        self.set_location(None);
        function
    }

    /// Stores an address in a new global, and returns the global. The store counts as a use of
    /// the global and of whatever is at the address, so neither LLVM nor the linker drops them.
    pub fn hold(&self, name: &str, address: Pointer<'ctx>) -> GlobalValue<'ctx> {
        let holder = self.module.add_global(address.get_type(), None, name);
        holder.set_initializer(&address.get_type().const_null());
        holder.set_linkage(Linkage::Internal);
        self.store(holder.as_pointer_value(), address);
        holder
    }
}
