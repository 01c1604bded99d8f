//! What the unit tests and the fuzz targets share.

#[cfg(test)]
mod checked;
pub(crate) mod differential;
#[cfg(fuzzing)]
pub mod fuzzing;
mod runners;
#[cfg(test)]
mod seeded;
#[cfg(test)]
pub(crate) mod verdicts;
#[cfg(test)]
mod work;

#[cfg(test)]
pub(crate) use seeded::{seeded, shares};
