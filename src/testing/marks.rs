//! Holds a test to the marks that it says it reaches, and every mark to having such a test.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;
use std::{fs, thread};

use super::runners::skip;
use super::seeded::is_as_committed;
use crate::backend::CHECKED_RUNTIME;

thread_local! {
    static HIT: RefCell<BTreeSet<String>> = const { RefCell::new(BTreeSet::new()) };
}

/// The marks in code that only the runtime has.
static OF_THE_RUNTIME: LazyLock<Vec<String>> = LazyLock::new(|| {
    let shared = names_after("mark!(", "runtime/clue_engine");
    let all = names_after("mark!(", "runtime").into_iter();
    all.filter(|name| !shared.contains(name)).collect()
});

pub(crate) fn hit(name: &str) {
    HIT.with_borrow_mut(|hit| hit.contains(name) || hit.insert(name.to_owned()));
}

/// Fails the test, as it ends, unless all these marks have been hit on its thread or by its executables.
macro_rules! reaches {
    ($($name:ident),* $(,)?) => {
        let _expected = crate::testing::marks::Expected(&[$(stringify!($name)),*]);
    };
}
pub(crate) use reaches;

pub(crate) struct Expected(pub(crate) &'static [&'static str]);

impl Drop for Expected {
    fn drop(&mut self) {
        let hit = HIT.take();
        let mut missed: Vec<_> = self.0.iter().filter(|&&name| !hit.contains(name)).collect();
        if thread::panicking() || !is_as_committed() {
            return;
        }
        if CHECKED_RUNTIME.is_empty() {
            missed.retain(|name| !OF_THE_RUNTIME.iter().any(|own| own == *name));
        }
        assert!(missed.is_empty(), "these marks were never hit: {missed:?}");
    }
}

/// The names in the lists that follow some text, in all the Rust files under a folder.
fn names_after(opening: &str, folder: impl AsRef<Path>) -> Vec<String> {
    let (mut names, root) = (Vec::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for path in fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            names.extend(names_after(opening, path));
        } else if path.extension().is_some_and(|own| own == "rs") && !path.ends_with(file!()) {
            for rest in fs::read_to_string(path).unwrap().split(opening).skip(1) {
                let list = rest.split(')').next().unwrap().split(" if ").next().unwrap();
                let words = list
                    .split([',', ' ', '\n'])
                    .filter(|word| word.starts_with(char::is_alphabetic));
                names.extend(words.map(str::to_owned));
            }
        }
    }
    names
}

#[test]
fn every_mark_has_one_place_and_a_test_that_reaches_it() {
    let marks = [names_after("mark!(", "src"), names_after("mark!(", "runtime")].concat();
    let distinct = BTreeSet::from_iter(marks.iter().cloned());
    assert_eq!(marks.len(), distinct.len(), "two marks have one name");
    let reached = BTreeSet::from_iter(names_after("reaches!(", "src"));
    let unmatched: Vec<_> = distinct.symmetric_difference(&reached).collect();
    assert!(unmatched.is_empty(), "these lack a mark or a test: {unmatched:?}");
    if CHECKED_RUNTIME.is_empty() {
        skip("the marks in the runtime (set ESOLC_CHECKED_RUNTIME)");
    }
}

#[test]
fn a_mark_that_is_missed_fails_its_test() {
    let run = || {
        reaches!(taken, missed);
        hit("taken");
    };
    let message = thread::spawn(run).join().err().map(|own| own.downcast::<String>().unwrap());
    let expected = "these marks were never hit: [\"missed\"]";
    assert_eq!(message.as_deref().map(String::as_str), is_as_committed().then_some(expected));
}
