//! All that depends on the system that esolc runs on.

pub(crate) mod memory_file;
mod origin;
pub(crate) mod output_file;

pub(crate) use origin::Origin;
