//! What generated code can refer to: its own functions and data, and the runtime's functions.

use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{DataId, FuncId};

use super::seam::Dialect;

/// A generated function. It takes 64-bit integers, never returns, and can be tail-called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Function {
    pub(super) id: FuncId,
    pub(super) parameters: usize,
    pub(super) convention: CallConv,
}

impl Function {
    pub(super) fn signature(self) -> Signature {
        signature(self.convention, self.parameters, 0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Data(pub(super) DataId);

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

/// A C function in the runtime, whose parameters and result are 64 bits wide.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Import {
    pub(super) name: &'static str,
    pub(super) parameters: usize,
    results: usize,
}

impl Import {
    /// Empties the byte buffer, and returns the output cursor.
    pub(crate) const FLUSH: Self = Self::returning("esolc_flush", 0);
    /// Only a machine without a timer has this.
    pub(super) const TICK: Self = Self::new("esolc_tick", 0);
    pub(super) const TAKE_OVER: Self = Self::new("esolc_take_over", 0);

    pub(crate) const fn new(name: &'static str, parameters: usize) -> Self {
        Self { name, parameters, results: 0 }
    }

    pub(crate) const fn returning(name: &'static str, parameters: usize) -> Self {
        Self { name, parameters, results: 1 }
    }

    pub(super) fn signature(self, dialect: Dialect) -> Signature {
        signature(dialect.frontend.default_call_conv, self.parameters, self.results)
    }
}
