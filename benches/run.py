#!/usr/bin/env python3
"""Reproduces the figures in docs/performance.md and docs/tuning.md. Needs cargo, gcc and GNU time, and for WebAssembly
Node.js 20 and `pip install wasmtime`."""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import draw
import inputs
import loops
import modules
import translated
from edges import EDGES, Edge
from measure import BASELINES, HERE, Bench, Command, rounded

WORKLOADS = HERE / "workloads"
LOOPS, LOOP_SECONDS = 30, 0.05

# Bytes of output, or cycles for Clue.
COMPUTING = {
    WORKLOADS / "combinators.ul": 1_000_000,
    WORKLOADS / "euclid.ul": 1000,
    WORKLOADS / "turing.ul": 1_000_000,
    WORKLOADS / "fibonacci-word.ul": 5_000_000,
    HERE.parent / "examples" / "sierpinski.ul": 1_000_000,
}
INLINED = {
    WORKLOADS / name: amount
    for name, amount in {
        "shuffle.ul": 100,
        "power.ul": 100,
        "opaque-shuffle.ul": 100,
        "opaque-power.ul": 100,
        "doubling.ul": 100_000_000,
        "stairs.ul": 100_000_000,
        "shuffle.clm": 1000,
        "power.clm": 1000,
    }.items()
}
BITS = {
    WORKLOADS / name: amount
    for name, amount in {
        "copy.cw": 100_000_000,
        "swap-case.cw": 100_000_000,
        "every-other-bit.cw": 50_000_000,
        "maze.cw": 20_000_000,
        "ones.bueue": 100_000_000,
        "scramble.bueue": 20_000_000,
        "grow.cue": 200_000_000,
    }.items()
}
DRAWN_OF_EACH_KIND = 6
EFFECTS_OF_EACH_KIND = 4
DRAWN_BYTES = 15_000_000
DRAWN_SECONDS = 2
CENSUS_INTEGERS = 200_000


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n|" + "---|" * len(headings))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def checked(bench: Bench, source: Path, amount: int, levels: list[str]) -> tuple[Command, list[Command]]:
    """The baseline's command and ours at each level, once they have printed the same."""
    theirs = bench.baseline(source, str(amount))
    limit = ["--summary", "--cycles"] if source.suffix == ".cue" else ["--max-output"]
    ours: list[Command] = [[bench.build(source, level), *limit, str(amount)] for level in levels]
    if len({bench.outcome(command) for command in [theirs, *ours]}) > 1:
        sys.exit(f"the outputs differ for:\n{source.read_text()}")
    return theirs, ours


def summary(ratios: list[float]) -> str:
    return f"{rounded(statistics.median(ratios))}x, {rounded(min(ratios))}x"


def speed(bench: Bench, amounts: dict[Path, int]) -> list[list[float]]:
    table("Workload", "`-O1`", "`-O2`", "Peak MiB at `-O2`", "Peak MiB in C")
    results = []
    for source, amount in amounts.items():
        theirs, ours = checked(bench, source, amount, ["-O1", "-O2"])
        results.append([bench.time_ratio(theirs, command) for command in ours])
        peaks = (rounded(bench.peak_mebibytes(side)) for side in [ours[1], theirs])
        row(f"`{source.name}`", *(f"{rounded(ratio)}x" for ratio in results[-1]), *peaks)
    return results


def computing(bench: Bench) -> None:
    by_level = zip(*speed(bench, COMPUTING))
    row("Median, lowest", *(summary(list(ratios)) for ratios in by_level), "", "")


def inlined(bench: Bench) -> None:
    speed(bench, INLINED)


def bits(bench: Bench) -> None:
    speed(bench, BITS)


def affordable_bytes(bench: Bench, source: Path) -> int:
    """How much to let a drawn program print. Some print ever more slowly, and would take hours."""
    *command, _ = bench.baseline(source, "0")
    for amount in (DRAWN_BYTES >> shift for shift in range(10, 0, -1)):
        if bench.seconds([*command, str(amount)]) > DRAWN_SECONDS:
            return amount
    return DRAWN_BYTES


def drawn(bench: Bench) -> None:
    paths = {"With all vectors": "", "With only AVX2": "avx2", "With no vectors": "baseline"}
    table("Median, lowest", "Programs", *paths)
    for name, extension in [("Clockwise", ".cw"), ("Bueue", ".bueue")]:
        ratios: dict[str, list[float]] = {limit: [] for limit in paths.values()}
        for source in draw.programs(bench, extension, bench.seed, DRAWN_OF_EACH_KIND):
            theirs, [ours] = checked(bench, source, affordable_bytes(bench, source), ["-O1"])
            for limit, found in ratios.items():
                os.environ["ESOLC_CPU"] = limit
                found.append(bench.time_ratio(theirs, ours))
            del os.environ["ESOLC_CPU"]
        row(name, str(len(ratios[""])), *map(summary, ratios.values()))


def large(bench: Bench) -> None:
    levels = ["-O0", "-O1", "-O2"]
    table("Program", "Bytes", *(f"`{level}`" for level in levels), "Build at `-O2`, in G", "Its peak MiB")
    source, yardstick = bench.folder / "drawn.ul", bench.gcc(BASELINES / "underload.c")
    results = []
    for generate in translated.KINDS:
        for size in translated.SIZES:
            source.write_text(generate(random.Random(f"{size} {bench.seed}"), size))
            build = [bench.esolc, "build", source, "-o", bench.folder / "built"]
            cost = [rounded(bench.time_ratio(build, yardstick)), rounded(bench.peak_mebibytes(build))]
            theirs, ours = checked(bench, source, 1_000_000, levels)
            results.append([bench.time_ratio(theirs, command) for command in ours])
            ratios = (f"{rounded(ratio)}x" for ratio in results[-1])
            row(generate.__name__, f"{source.stat().st_size:,}", *ratios, *cost)
    is_small = [index % len(translated.SIZES) < len(translated.SIZES) // 2 for index in range(len(results))]
    for name, wanted in [("the smaller half", [True]), ("the larger half", [False]), ("all", [True, False])]:
        chosen = [ratios for ratios, own in zip(results, is_small) if own in wanted]
        row(f"Median and lowest of {name}", "", *(summary(list(ratios)) for ratios in zip(*chosen)), "", "")


def side_of(bench: Bench, edge: Edge, index: int) -> float:
    source, limit = bench.folder / f"edge{edge.extension}", f"--max-output={edge.amount}"
    source.write_text(edge.program(edge.sides[index]))
    if edge.against_interpreter:
        theirs: Command = [bench.esolc, "run", "--interpret", source, limit]
    else:
        theirs = bench.baseline(source, str(edge.amount))
    if edge.is_pushed:
        bench = inputs.in_folder(bench, "pushed-edge")
        bench.input.write_text(source.read_text())
        ours: Command = [bench.folder / "runner", "--push-stdin", limit]
        bench.outcome([bench.esolc, "build", "--lang=ul", "-e^", "--push-stdin", "-o", ours[0]])
    else:
        ours = [bench.build(source, edge.level), limit, *edge.options]
    if bench.outcome(theirs) != bench.outcome(ours):
        sys.exit(f"the outputs differ for {edge.name}")
    return bench.time_ratio(theirs, ours)


def levels(bench: Bench) -> None:
    """`-O2` should never lose to `-O1`."""
    table("Time at `-O2` over `-O1`", "Programs", "Median", "Highest")
    rng, ratios = random.Random(bench.seed), []
    for index in range(LOOPS):
        source = bench.folder / f"loop{index}.ul"
        source.write_text(loops.counting_loop(rng))
        commands: list[Command] = [[bench.build(source, level), "--max-output"] for level in ["-O2", "-O1"]]
        amounts = (1 << shift for shift in range(10, 28))
        amount = next((own for own in amounts if bench.seconds([*commands[1], str(own)]) > LOOP_SECONDS), 1 << 28)
        bounded = [[*command, str(amount), "--timeout", str(100 * LOOP_SECONDS)] for command in commands]
        ratios.append(bench.time_ratio(*bounded))
        if ratios[-1] > 1.5:
            print(f"{rounded(ratios[-1])} for {source.read_text()}", file=sys.stderr)
    row("Loops with counters", str(LOOPS), rounded(statistics.median(ratios)), rounded(max(ratios)))


def edges(bench: Bench) -> None:
    table("Edge", "Within", "Past")
    for edge in EDGES:
        note = ", against `--interpret`" if edge.against_interpreter else ""
        row(edge.name + note, *(f"{rounded(side_of(bench, edge, index))}x" for index in range(2)))


def pipes(bench: Bench) -> None:
    table("Program at `-O2`", "Time to fill a pipe, over that of `yes`")
    for name in ["ones.bueue", "copy.cw"]:
        ours = [bench.build(WORKLOADS / name, "-O2")]
        ratio = bench.ratio(lambda: bench.pipe_seconds(ours, 1 << 30), lambda: bench.pipe_seconds(["yes"], 1 << 30))
        row(f"`{name}`", rounded(ratio))


def filters(bench: Bench) -> None:
    table("Filter", "Times as fast as `tr`", "As `cat`", "Peak MiB")
    drawn_ones = []
    for name, [by_tr, by_cat, peak] in inputs.filter_rows(bench):
        if name:
            row(name, f"{rounded(by_tr)}x", f"{rounded(by_cat)}x", rounded(peak))
        else:
            drawn_ones.append([by_tr, by_cat, peak])
    *speeds, peaks = zip(*drawn_ones)
    cells = (f"{rounded(statistics.median(own))}x, {rounded(min(own))}x" for own in speeds)
    row(f"{len(peaks)} drawn rings and mazes: median, lowest", *cells, f"At most {rounded(max(peaks))}")


def pushed(bench: Bench) -> None:
    table("Program", "Input in the source", "Pushed", "Pushed, and known to the build")
    results = []
    for name, ratios in inputs.pushed_rows(bench):
        row(name, *(f"{rounded(ratio)}x" for ratio in ratios))
        results.append(ratios)
    row("Median, lowest", *(summary(list(ratios)) for ratios in zip(*results)))


def clue(bench: Bench) -> None:
    table("Run", "Time, in T", "Peak MiB")
    source = WORKLOADS / "grow.cue"
    plain, engine = bench.baseline(source, str(10**9)), bench.build(source, "-O2")
    for name, command in {
        "`110` to cycle 10^30": [engine, "--summary", "1e30"],
        "`110` to cycle 10^100": [engine, "--summary", "1e100"],
        "Census of 14 bits for 10^5 cycles": [bench.esolc, "search", "--max-length=14", "--cycles=1e5"],
    }.items():
        row(name, rounded(bench.time_ratio(command, plain)), rounded(bench.peak_mebibytes(command)))


def censuses(bench: Bench) -> None:
    table("Bueue, on one core", "Times as fast as C")
    subprocess.run(bench.gcc(BASELINES / "bueue_census.c"), check=True)
    rng = random.Random(bench.seed)
    for first in [1, *sorted(rng.randrange(10**digits) for digits in [7, 8, 9, 9, 12])]:
        last = str(first + CENSUS_INTEGERS - 1)
        theirs: Command = [bench.folder / "baseline", str(first), last, "4000"]
        ours: Command = [bench.esolc, "search", "--lang=bueue", f"--from={first}", f"--to={last}", "--steps=4000", "-j1"]
        halts = [[line.split(b"\t")[:2] for line in subprocess.check_output(own).splitlines()] for own in [theirs, ours]]
        if halts[0] != halts[1]:
            sys.exit(f"the lists differ from {first}")
        row(f"{CENSUS_INTEGERS:,} integers from {first:,}", f"{rounded(bench.time_ratio(theirs, ours))}x")

    table("Clue's `110`, to cycle", "Time of 1,000 samples, over that of the last alone")
    engine = bench.build(WORKLOADS / "grow.cue", "-O2")
    for power in [9, 18, 30, 60, 100]:
        alone: Command = [engine, "--summary", f"1e{power}"]
        row(f"10^{power}", rounded(bench.time_ratio([*alone, '--samples=1000'], alone)))


def shortest(bench: Bench) -> None:
    """Each search goes to the least length at which the baseline takes ten seconds."""
    table("Effect", "Up to length", "Times as fast as C", "With `--steps 1000`, as C has")
    subprocess.run(bench.gcc(BASELINES / "shortest.c"), check=True)
    rng = random.Random(bench.seed)
    for language, symbols, least in [("clementine", "[]ek", 15), ("underload", "()!*:^a~", 9)] * EFFECTS_OF_EACH_KIND:
        length, seconds, found = 0, 0.0, 0
        while seconds < 10:
            if not length or found:
                left, right = (side.replace("[", symbols[0]).replace("]", symbols[1]) for side in draw.effect(rng))
                length = least - 1
            length += 1
            start = time.perf_counter()
            theirs = subprocess.run([bench.folder / "baseline", symbols, left, right, str(length)], capture_output=True)
            seconds, found = time.perf_counter() - start, len(theirs.stdout)
        ours: Command = [bench.esolc, "find", f"--lang={language}", f"{left} -> {right}", f"--max-length={length}", "-j1"]
        if len(subprocess.run(ours, capture_output=True).stdout) != found:
            sys.exit(f"the lengths differ for {left} -> {right}")
        ratios = [bench.ratio(lambda: seconds, lambda: bench.seconds([*ours, *more])) for more in [[], ["--steps=1000"]]]
        row(f"`{left} -> {right}`", str(length), *(f"{rounded(ratio)}x" for ratio in ratios))


def countdown_grid(rng: random.Random, cases: int) -> str:
    """Counts its input down along a chain of tests, each of which leads to a bit of its own."""
    bits = "".join(rng.choice("+ ") + " " for _ in range(cases))
    # Enough reads that the count can reach every test, or the compiler would never visit them.
    reads = ".+" * (cases // 2)
    below = [" " * len(reads) + line for line in [bits, "; " * cases, "S " * cases]]
    return "\n".join([reads + "!-" * cases, *below, "R".ljust(len(reads)) + "!+" * cases]) + "\n"


def random_integer(rng: random.Random, digits: int) -> str:
    return "1" * 500 + "2" + "".join(rng.choices("01101155689", k=digits)) + "14"


def random_underload(rng: random.Random, pieces: int) -> str:
    choices = ["~", ":!", "a^", "(q)*", ":S", "~a~", "(~:!)^", "(:!~)~a*^~^"]
    return "(a)(b)(c)" + "".join(rng.choices(choices, k=pieces))


def random_maze(rng: random.Random, cells: int) -> str:
    side = round(cells**0.5)
    return draw.maze(rng, (side, side), draw.MAZE_CELLS)


def random_clementine(rng: random.Random, pieces: int) -> str:
    return "[e]" + "".join(rng.choices(["[]e[]k[]k", "[k][]k", "[[e][]k][][]e[]k[]kk"], k=pieces))


def write_hardest(bench: Bench, source: Path, texts: Iterable[str]) -> None:
    """Keeps the text with the largest executable, since a random maze may trap its pointer early."""

    def size(text: str) -> int:
        source.write_text(text)
        return bench.build(source, "-O1").stat().st_size

    source.write_text(max(texts, key=size))


def builds(bench: Bench) -> None:
    hello, output = bench.folder / "hello.c", bench.folder / "built"
    hello.write_text('#include <stdio.h>\nint main(void) { puts("Hello, world!"); }\n')
    ours = [bench.esolc, "build", HERE.parent / "examples" / "hello.cw", "-o", output]
    ratio = bench.time_ratio(bench.gcc(hello), ours)
    print(f"\n`hello.cw` builds {rounded(ratio)}x as fast as a C hello, to {output.stat().st_size} bytes.")

    table("Source, at `-O1`", "Characters", "Executable bytes", "Time, in G", "Peak MiB", "Time over an eighth", "Memory over an eighth")
    yardstick = bench.gcc(BASELINES / "underload.c")
    generators: list[tuple[str, str, Callable[[random.Random, int], str], int]] = [
        ("Countdown grid", ".cw", countdown_grid, 100_000),
        ("Random maze", ".cw", random_maze, 2 << 20),
        ("Random maze", ".cw", random_maze, 20 << 20),
        ("Random Clementine", ".clm", random_clementine, 2_000_000),
        ("Bueue integer", ".bueue", random_integer, 100_000),
        ("Underload commands", ".ul", random_underload, 100_000),
    ]
    for name, extension, generate, size in generators:
        sources = [bench.folder / f"{amount}{extension}" for amount in [size, size // 8]]
        for source in sources:
            write_hardest(bench, source, (generate(random.Random(seed), int(source.stem)) for seed in range(4)))
        large, small = ([bench.esolc, "build", "-O1", source, "-o", output] for source in sources)
        subprocess.run(large, check=True, stderr=subprocess.DEVNULL)
        peak = bench.peak_mebibytes(large)
        row(
            name,
            f"{sources[0].stat().st_size:,}",
            f"{output.stat().st_size:,}",
            rounded(bench.time_ratio(large, yardstick)),
            rounded(peak),
            f"{rounded(bench.time_ratio(large, small))}x",
            f"{rounded(peak / bench.peak_mebibytes(small))}x",
        )


def wasm(bench: Bench) -> None:
    table("Time over native: median, highest", "Programs", *(f"In {host}" for host in modules.HOSTS), "To build")
    for cells in modules.rows(bench):
        row(*cells)


def main() -> None:
    sections = {section.__name__: section for section in [drawn, large, levels, edges, bits, computing, inlined, pipes, filters, pushed, clue, censuses, shortest, builds, wasm]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sections, action="append", help="default: every section")
    parser.add_argument("--runs", type=int, default=3, help="pairs of runs for each ratio")
    parser.add_argument("--seed", type=int, default=1, help="for the programs that are drawn")
    arguments = parser.parse_args()
    target = HERE.parent / "target"
    subprocess.run(["cargo", "build", "--release", "--target-dir", target], cwd=HERE, check=True)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(target / "release" / "esolc", Path(folder), arguments.runs, arguments.seed)
        bench.input.write_bytes(bytes(random.Random(1).choices(range(32, 127), k=1 << 20)))
        for name in arguments.only or sections:
            sections[name](bench)


if __name__ == "__main__":
    main()
