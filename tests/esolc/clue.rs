use crate::support::{Folder, esolc, example};

#[test]
fn the_listing_and_the_summary_match_the_interpreter() {
    for program in ["", "0", "1", "110", "11011011010", &"0110111".repeat(900)] {
        for options in [
            &["0"][..],
            &["609"],
            &["--cycles", "3e4"],
            &["--summary", "609"],
            &["--summary", "1e6"],
            &["--max-output=999"],
        ] {
            let [compiled, interpreted] = ["-O2", "--interpret"].map(|engine| {
                let ran = Folder::with("p.clue", program)
                    .esolc(&[&["run", engine, "p.clue"], options].concat());
                (ran.code, ran.stderr, ran.stdout)
            });
            assert!(compiled == interpreted, "{program} {options:?}");
        }
    }
}

#[test]
fn an_executable_takes_a_bare_count_and_reports_the_halt() {
    let folder = Folder::new();
    folder.esolc(&["build", &example("shrink.cue")]).text();
    assert_eq!(folder.execute("shrink", &["5"]).text().lines().count(), 5);
    assert_eq!(
        folder.execute("shrink", &[]).expect(0, "halted cycle=609\n").text().lines().count(),
        609
    );
    assert_eq!(
        folder.execute("shrink", &["--summary", "1e999999999999"]).text(),
        "halted cycle=609\n"
    );
    folder.execute("shrink", &["1.5"]).expect(2, "whole number");
}

#[test]
fn the_summary_reaches_far_cycles() {
    let summary = esolc(&["run", &example("grow.cue"), "--cycles", "1e30", "--summary"]).text();
    assert!(summary.starts_with(&format!(
        "running cycle=1{} length=274106137153902109159233338291 ",
        "0".repeat(30)
    )));
}

#[test]
fn the_memory_limit_says_which_cycle_was_reached() {
    let ran = esolc(&["run", &example("grow.cue"), "--summary", "--max-memory", "1M"]);
    assert_eq!(ran.expect(124, "(--max-memory) at cycle ").stdout, b"");
    let folder = Folder::with("long.cue", "1".repeat(65_530));
    for engine in ["-O2", "--interpret"] {
        folder
            .esolc(&["run", engine, "long.cue", "--max-memory", "64K"])
            .expect(124, "(--max-memory) at cycle 6\n");
    }
}

#[test]
fn the_census_of_14_bits() {
    let census = esolc(&["search", "--max-length", "14", "--cycles", "100000"]).text();
    assert!(census.starts_with("0\t1\n1\t3\n00\t2\n"));
    let cycles =
        census.lines().map(|line| line.split_once('\t').unwrap().1.parse::<u32>().unwrap());
    assert_eq!((cycles.clone().count(), cycles.max()), (2096, Some(618)));
}

#[test]
fn a_deep_census_gets_past_periodic_programs() {
    let census = |cycles| esolc(&["search", "--max-length", "12", "--cycles", cycles]).text();
    assert_eq!(census("1e12"), census("1000"));
}

#[test]
fn shards_merge_to_the_whole_census() {
    let search = |more: &[&str]| {
        esolc(&[&["search", "--max-length", "12", "--cycles", "1e4"], more].concat())
    };
    let whole = search(&["--jobs", "1"]).text();
    for shards in [["1/3", "2/3", "3/3"], ["0/3", "1/3", "2/3"]] {
        let parts = shards.map(|shard| search(&["--shard", shard, "--jobs", "3"]).text());
        assert!(parts.iter().all(|part| !part.is_empty()));
        let mut lines: Vec<_> = parts.iter().flat_map(|part| part.lines()).collect();
        lines.sort_by_key(|&line| (line.find('\t'), line));
        assert_eq!(lines, whole.lines().collect::<Vec<_>>());
    }
    search(&["--shard", "4/3"]).expect(2, "a shard is I/N");
}

#[test]
fn a_search_that_runs_out_of_memory_names_those_programs_and_lists_the_rest() {
    let search = ["search", "--max-length", "4", "--max-memory", "64K", "--cycles"];
    let ran = esolc(&[&search[..], &["1e99"]].concat()).expect(124, " of 110\n");
    let halting = esolc(&[&search[..], &["100"]].concat()).text();
    assert_eq!((&ran.stdout[..], halting.lines().count()), (halting.as_bytes(), 10));
    let named = ran.stderr.lines().filter(|line| line.contains("(--max-memory) at cycle ")).count();
    assert!(ran.stderr.contains(&format!("{named} of 30 programs could not be finished")));
}

#[test]
fn the_time_limit_says_which_cycle_was_reached() {
    for engine in ["-O2", "--interpret"] {
        let ran = esolc(&["run", engine, &example("grow.cue"), "--summary", "--timeout", "0.2"]);
        assert_eq!(ran.expect(124, "200 ms (--timeout) at cycle ").stdout, b"");
    }
}

#[test]
fn every_engine_has_every_gate_and_the_same_samples() {
    let folder = Folder::with("p.cue", "1101110111011".repeat(7));
    let mut listings = std::collections::HashSet::new();
    for gate in (0..16).map(|results| format!("--gate={results:04b}")) {
        for options in [&["300"][..], &["--summary", "2e5", "--samples", "40"]] {
            let [compiled, interpreted] = ["-O2", "--interpret"].map(|engine| {
                folder.esolc(&[&["run", engine, "p.cue", &gate], options].concat()).text()
            });
            assert_eq!(compiled, interpreted, "{gate}");
            listings.insert(compiled);
        }
    }
    assert!(listings.len() > 16);
    let traced = esolc(&["trace", "--lang=clue", "-e", "101", "--gate=and", "--steps=1"]).text();
    assert!(traced.ends_with("string=0101\n"), "{traced}");
    let page = folder.esolc(&["trace", "p.cue", "--gate=1000", "--html", "--steps=1"]).text();
    assert!(page.contains("<h1>p.cue with the gate nor</h1>"));
}

#[test]
fn samples_end_at_the_last_cycle_or_at_the_halt() {
    let run =
        |file, options: &[&str]| esolc(&[&["run", &example(file), "--summary"], options].concat());
    let series = run("grow.cue", &["1e30", "--samples=10"]).text();
    assert_eq!(series.lines().count(), 10);
    assert_eq!(series.lines().nth(5), run("grow.cue", &["1e18"]).text().lines().next());
    assert!(series.ends_with(&run("grow.cue", &["1e30"]).text()));
    assert_eq!(run("grow.cue", &["3", "--samples=10"]).text().lines().count(), 3);
    let halting = run("shrink.cue", &["1e6", "--samples=6"]).text();
    assert_eq!((halting.lines().count(), halting.lines().last()), (3, Some("halted cycle=609")));

    let folder = Folder::new();
    folder.esolc(&["build", &example("grow.cue")]).text();
    for (options, message) in
        [(&["--samples=3"][..], "needs --summary"), (&["9", "--samples=0"], "1 to 1000000")]
    {
        run("grow.cue", options).expect(2, message);
        folder.execute("grow", options).expect(2, message);
    }
}

#[test]
fn a_plot_has_log_axes_and_keeps_a_name_as_text() {
    let folder = Folder::with("a&b.cue", "110");
    folder.esolc(&["render", "a&b.cue", "--cycles", "1e30", "-o", "plot.svg"]).text();
    let svg = String::from_utf8(folder.read("plot.svg")).unwrap();
    assert!(svg.contains(">a&amp;b.cue<") && svg.contains("At cycle 1e30 its length is 2.74e29"));
    let points = svg.split("points=\"").nth(1).unwrap().split('"').next().unwrap().split(' ');
    let across: Vec<f64> =
        points.map(|own| own.split(',').next().unwrap().parse().unwrap()).collect();
    assert_eq!((across.len(), across[149], across[299]), (300, 342.0, 612.0));
    let options = ["render", "a&b.cue", "--cycles", "1e99", "--max-memory", "1M", "-o", "plot.svg"];
    folder.esolc(&options).expect(124, "the memory limit at cycle");
}
