//! What only tests have: marks that show which paths they reach, and sizes that short runs pass.

/// Starts the line on standard error with which the checked runtime reports a mark.
pub const MARK_PREFIX: &str = "@mark ";

/// Names a fast path, a fallback or a repair, as `cov_mark` does. Some test must say that it
/// `reaches` that name, and fails if it does not. In a release this is nothing.
macro_rules! mark {
    ($name:ident $(if $condition:expr)?) => {
        #[cfg(checked)]
        {
            use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
            static IS_REPORTED: AtomicBool = AtomicBool::new(false);
            if $($condition &&)? !IS_REPORTED.swap(true, Relaxed) {
                // One write, so that a tick cannot put another mark into the middle of it.
                let line = concat!("@mark ", stringify!($name), "\n");
                let _ = crate::sys::write_all(crate::sys::Stream::Errors, line.as_bytes());
            }
        }
        #[cfg(test)]
        if $($condition &&)? true {
            crate::testing::marks::hit(stringify!($name));
        }
    };
}
pub(crate) use mark;

/// A threshold or the size of a buffer, which is the smaller one in the checked runtime.
pub const fn or_when_checked(usual: usize, small: usize) -> usize {
    if cfg!(checked) { small } else { usual }
}
