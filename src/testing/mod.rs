//! What the unit tests and the fuzz targets share.

#[cfg(test)]
mod checked;
pub(crate) mod differential;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
pub(crate) mod marks;
mod runners;
#[cfg(test)]
mod seeded;
pub(crate) mod setup;
#[cfg(test)]
pub(crate) mod verdicts;
#[cfg(test)]
mod work;

#[cfg(test)]
pub(crate) use {
    marks::reaches,
    seeded::{properties, seeded, shares},
};
