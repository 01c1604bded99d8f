//! The list of languages. Each implements the traits in `driver`, and none imports another.

pub(crate) mod bueue;
pub(crate) mod clockwise;
pub(crate) mod clue;
pub(crate) mod concatenative;

use crate::driver::language::Language as Definition;

macro_rules! languages {
    ($($(#[$about:meta])* $variant:ident = $definition:path,)*) => {
        /// A language that esolc knows. It parses from its name or an extension, in any letter case.
        ///
        /// ```
        /// use esolc::Language;
        ///
        /// assert_eq!("UL".parse::<Language>()?, Language::Underload);
        /// assert_eq!(Language::of_path("demos/hello.cw"), Some(Language::Clockwise));
        /// # Ok::<(), esolc::Diagnostic>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Language {
            $($(#[$about])* $variant,)*
        }

        impl Language {
            /// Every language. A later release may have more.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub(crate) fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$variant => &$definition,)*
                }
            }
        }
    };
}

languages! {
    /// A pointer on a grid, by PythonshellDebugwindow.
    Clockwise = clockwise::LANGUAGE,
    /// A Collatz sequence that works on a queue of bits, from the Esolang wiki.
    Bueue = bueue::LANGUAGE,
    /// A string of bits that rewrites itself, by Keymaker.
    Clue = clue::LANGUAGE,
    /// A stack of quotes with two commands, by Orby.
    Clementine = concatenative::CLEMENTINE,
    /// A stack of quotes, by ais523.
    Underload = concatenative::UNDERLOAD,
}
