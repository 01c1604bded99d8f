//! The bodies of the targets in `fuzz/`. This exists only in a fuzzer's build, and is no API.

use crate::contract::options::{self, Extras, Options, Request};
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::language::{Level, Then};
use crate::languages::Language;
use crate::languages::concatenative::translate::{Goal, Translation};
use crate::numbers::natural::Natural;
use crate::source::{self, Colour, Source};
use crate::testing::differential::{self, Trial};

/// Any bytes give an error, or text that decodes to itself when it is saved as UTF-8.
pub fn decode(bytes: &[u8]) {
    match source::decode(bytes) {
        Ok(text) => {
            assert!(!text.contains('\r'));
            assert_eq!(source::decode(format!("\u{FEFF}{text}").as_bytes()).unwrap(), text);
        }
        Err(error) => assert!(error.render_in(Colour::Ansi, None).contains("error")),
    }
}

/// Any text gives diagnostics that can be shown, and goes through every pass without a panic.
pub fn parse(language: &str, text: &str) {
    let language = language.parse::<Language>().unwrap().definition();
    let source = Source::new("fuzz", text.replace('\r', "\n"));
    let diagnostics = match (language.parse)(&source) {
        Err(error) => vec![error],
        Ok(program) => {
            let mut warnings = program.slips();
            let share = [WHOLE_SHARE, 20, 200][text.len() % 3];
            for level in [Level::O0, Level::O1, Level::O2] {
                let plan = program.plan_with(level, &Budget::new(500, share)).unwrap();
                warnings.extend(plan.proof);
                if let Then::Run(code) = plan.then {
                    assert!(code.to_string().ends_with('\n'));
                }
            }
            warnings
        }
    };
    let untranslatable = Translation::new(&source, language, Goal::Clementine)
        .map(|translation| translation.write(&mut std::io::sink()).unwrap());
    for diagnostic in diagnostics.iter().chain(untranslatable.as_ref().err()) {
        assert!(diagnostic.render_in(Colour::Ansi, Some(&source)).len() < 5000);
    }
    if *language == crate::languages::clockwise::LANGUAGE
        && let Ok(svg) = crate::languages::clockwise::svg::draw(&source)
    {
        let mut reader = quick_xml::Reader::from_str(&svg);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    }
}

/// Any words, split at NUL, give a message or options whose count survives being printed.
pub fn run_options(bytes: &[u8]) {
    match options::parse(
        bytes.split(|&byte| byte == 0),
        if bytes.len() % 4 > 0 { Extras::CYCLES } else { Extras::None },
    ) {
        Ok(Request::Run(Options { cycles: Some(count), .. })) if count.zeros < 300 => {
            let number = Natural::from(count);
            assert_eq!(
                options::parse_count(number.to_string().as_bytes()).map(Natural::from),
                Some(number)
            );
        }
        Ok(_) => {}
        Err(mistake) => assert!(mistake.to_string().is_ascii()),
    }
}

/// Bytes pick a language, a budget and the symbols of a program; they are its input too.
pub fn compiled_code(bytes: &[u8]) {
    let [choice, fuel, symbols @ ..] = bytes else { return };
    let (language, opening, alphabet, brackets) = [
        (&crate::languages::clockwise::LANGUAGE, "", "   ..;;+-S?!RR\n", ["", ""]),
        (&crate::languages::bueue::LANGUAGE, "1", "0123456789", ["", ""]),
        (&crate::languages::concatenative::CLEMENTINE, "[e][k]", "[]ek", ["[", "]"]),
        (&crate::languages::concatenative::UNDERLOAD, "(:S)(a)(x)", "(())~:!*a^S", ["(", ")"]),
    ][usize::from(*choice) % 4];
    let (mut text, mut depth) = (opening.to_owned(), 0usize);
    for &byte in symbols {
        let symbol = &alphabet[usize::from(byte) % alphabet.len()..][..1];
        if symbol != brackets[1] || depth > 0 {
            depth = depth + usize::from(symbol == brackets[0]) - usize::from(symbol == brackets[1]);
            text += symbol;
        }
    }
    text += &brackets[1].repeat(depth);
    let input: Vec<u8> = symbols.iter().map(|byte| byte.wrapping_mul(37) % 129).collect();
    differential::check(
        language,
        &text,
        &Trial {
            input: &input,
            fuel: u64::from(*fuel).pow(2) / 16,
            share: [WHOLE_SHARE, 20, 200][usize::from(*choice) / 4 % 3],
            steps: 20_000,
            ..Trial::DEFAULT
        },
    );
}
