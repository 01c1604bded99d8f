//! Where esolc meets a Unix system: links, descriptors, signals, limits and terminals.

mod bundles;
#[cfg(target_os = "linux")]
mod hostile;
#[cfg(target_os = "linux")]
mod judges;
mod output_files;
#[cfg(target_os = "linux")]
mod profile;
mod resources;
mod search;
mod streams;
#[cfg(target_os = "linux")]
mod terminal;
