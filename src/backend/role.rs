//! What a build or a census may use of the process that it runs in.

use std::any::Any;
use std::io;
use std::path::PathBuf;

#[cfg(feature = "cli")]
use {crate::host, rayon::prelude::*, std::env};

/// The product is the same in either role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A library in another program: it keeps to the calling thread, and reads no variable.
    Guest,
    /// The `esolc` command, which has the process to itself.
    #[cfg(feature = "cli")]
    Command,
}

impl Role {
    /// Whether Cranelift's verifier is on.
    pub(super) fn verifies(self) -> bool {
        match self {
            _ if cfg!(test) => true,
            Self::Guest => false,
            #[cfg(feature = "cli")]
            Self::Command => cfg!(debug_assertions) || env::var_os("ESOLC_VERIFY").is_some(),
        }
    }

    /// The words of the C compiler that the user has named.
    pub(super) fn chosen_cc(self) -> Option<Vec<String>> {
        match self {
            Self::Guest => None,
            #[cfg(feature = "cli")]
            Self::Command => shlex::split(&env::var("CC").ok()?).filter(|words| !words.is_empty()),
        }
    }

    /// The results of `work` for each index under `count`, in order. Each thread has its own `state`.
    pub(crate) fn map<S, R: Send>(
        self,
        count: usize,
        state: impl Fn() -> S + Send + Sync,
        work: impl Fn(&mut S, usize) -> R + Send + Sync,
    ) -> Vec<R> {
        #[cfg(feature = "cli")]
        if self == Self::Command && count > 1 {
            return host::in_parallel(|| {
                (0..count).into_par_iter().map_init(state, work).collect()
            });
        }
        let mut state = state();
        (0..count).map(|index| work(&mut state, index)).collect()
    }

    /// Paths in a new folder, which is removed when the first result is dropped.
    pub(super) fn scratch_paths<const N: usize>(
        self,
        names: [&str; N],
    ) -> io::Result<(Box<dyn Any>, [PathBuf; N])> {
        match self {
            Self::Guest => {
                let folder = tempfile::Builder::new().prefix(".esolc-").tempdir()?;
                let paths = names.map(|name| folder.path().join(name));
                Ok((Box::new(folder), paths))
            }
            // This one is removed by a signal too.
            #[cfg(feature = "cli")]
            Self::Command => {
                let mut folder = host::ScratchFolder::new()?;
                let paths = names.map(|name| folder.name(name));
                Ok((Box::new(folder), paths))
            }
        }
    }
}
