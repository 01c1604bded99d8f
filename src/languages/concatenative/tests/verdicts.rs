//! Verdicts and the census, against long plain runs.

use super::super::search::Texts;
use super::*;
use crate::backend::Role;
use crate::driver::census::{Question, Series};
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::numbers::natural::Natural;
use crate::testing::verdicts::check_verdict;

fn decided(language: &Language, text: &str, steps: u64) -> Verdict {
    check_verdict(&*(language.parse)(&Source::new("", text)).unwrap(), steps, 20_000)
}

#[test]
fn each_kind_of_verdict_is_reached() {
    reaches!(set_of_quotes_is_closed);
    let vast = format!("(x){}S", ":*".repeat(100));
    let vast_loop = format!("(x){}(~:^)(~:^):^", ":*".repeat(100));
    for (language, text, verdict) in [
        (&UNDERLOAD, &*vast, Verdict::Halts(202, None)),
        (&UNDERLOAD, "(a)!!", Verdict::Faults(2)),
        (&UNDERLOAD, "(:^):^", Verdict::Repeats(2)),
        // The two equal quotes take turns, so the places of the commands come back only after six.
        (&UNDERLOAD, "(~:^)(~:^):^", Verdict::Repeats(3)),
        (&UNDERLOAD, &vast_loop, Verdict::Endless("unknown-period")),
        (&UNDERLOAD, "(::^):^", Verdict::Endless("recurring-pattern")),
        (&UNDERLOAD, "(:^!):^", Verdict::Endless("recurring-pattern")),
        (&UNDERLOAD, "(x)(~a:S~:^):^", Verdict::Endless("recurring-pattern")),
        (&UNDERLOAD, "(:*:^):^", Verdict::Endless("closed-quotes")),
        (&UNDERLOAD, "(:a*:^):^", Verdict::Endless("closed-quotes")),
        (&UNDERLOAD, "(:*:a^^):^", Verdict::Endless("closed-quotes")),
        // It runs the quote that it grows, which may do anything.
        (&UNDERLOAD, "(()!)(~(()!)*:^~:^):^", Verdict::Undecided(5000)),
        (&CLEMENTINE, "[][]e", Verdict::Halts(1, None)),
        (&CLEMENTINE, "[][]kk", Verdict::Faults(1)),
    ] {
        assert_eq!(decided(language, text, 5000), verdict, "{text}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(500))]

    #[test]
    fn verdicts_agree_with_long_plain_runs(
        text in prop_oneof![
            underload(),
            loops(false),
            (silent_underload(), steps(false)).prop_map(|(start, lap)| format!("()()(){start}(a(~)~*^{lap}~:^):^")),
            ("(\\([~:!a*^]{0,3}\\)){0,60}", "([~:!a*^]|\\([~:!a*^]{0,2}\\)){0,5}", "[~:!a*^]{0,2}")
                .prop_map(|(stack, lap, after)| format!("{stack}(~{lap}~:^{after}):^")),
        ],
        steps in prop_oneof![0..100u64, 0..3000u64],
    ) {
        decided(&UNDERLOAD, &text, steps);
        if !text.contains(['S', 'é']) {
            decided(&CLEMENTINE, &translate(&UNDERLOAD, &text, Goal::Clementine), steps);
        }
    }

    /// Some of these go on for many laps, and then halt or fault.
    #[test]
    fn verdicts_of_loops_that_run_what_they_grow_agree_with_long_plain_runs(
        stack in "(\\([~:!a*^]{0,2}\\)){0,3}(:{0,90}|(:\\*){0,7})",
        lap in "([~:!a*^]|:\\*|:a\\*|~!|a\\^|\\([~:!a*^]{0,2}\\)~?\\*){1,4}",
        after in "[~:!a*^]{0,2}",
        steps in prop_oneof![0..30u64, 0..1000u64],
    ) {
        let text = format!("(){stack}({lap}:^{after}):^");
        decided(&UNDERLOAD, &text, steps);
        decided(&CLEMENTINE, &translate(&UNDERLOAD, &text, Goal::Clementine), steps);
    }

    #[test]
    fn verdicts_of_clementine_agree_with_long_plain_runs(text in clementine(), steps in 0..300u64) {
        decided(&CLEMENTINE, &text, steps);
    }
}

#[test]
fn a_census_has_each_text_in_order_and_its_proofs_agree_with_long_plain_runs() {
    reaches!(programs_that_must_fault_are_passed_over);
    for (language, commands, symbols, length) in
        [(&UNDERLOAD, Some("^:*"), "()*:^", 8), (&CLEMENTINE, None, "[]ek", 9)]
    {
        let (mut expected, mut texts) = (Vec::new(), vec![String::new()]);
        for _ in 0..length {
            texts = texts
                .iter()
                .flat_map(|text| symbols.chars().map(move |own| format!("{text}{own}")))
                .collect();
            expected.extend(
                texts
                    .iter()
                    .filter(|&text| (language.parse)(&Source::new("", text)).is_ok())
                    .cloned(),
            );
        }
        let (mut series, numbers) = Texts::of(language, length, commands).unwrap();
        let mut entries = |wanted| {
            let question = Question {
                steps: Natural::new(&[300]),
                max_memory: 1 << 20,
                wanted,
                text: None,
                shard: (0, 1),
            };
            let entries = series.decide(numbers.clone(), &question, Role::Guest, &|_| {}).0;
            entries
                .into_iter()
                .map(|entry| (entry.program, entry.verdict.kind()))
                .collect::<Vec<_>>()
        };
        let all = entries(None);
        assert!(all.iter().map(|own| &own.0).eq(&expected));
        for kind in [VerdictKind::Halts, VerdictKind::Faults, VerdictKind::Endless] {
            assert!(entries(Some(kind)).iter().eq(all.iter().filter(|own| own.1 == kind)));
        }
        for (number, (text, kind)) in (0..).zip(&all) {
            assert_eq!((series.number(text), &series.name(number)), (Some(number), text));
            if *kind == VerdictKind::Endless {
                decided(language, text, 300);
            }
        }
    }
}
