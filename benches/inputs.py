"""Times programs that take input: quotes and numerals that are pushed, and Clockwise filters."""

import dataclasses
import itertools
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import draw
import loops
import translated
from edges import numeral
from measure import HERE, Bench, Command

MOST_OUTPUT = 3_000_000
FILTERED_MEBIBYTES = 256


@dataclasses.dataclass(frozen=True)
class Case:
    name: str
    program: str
    # Numerals, bottom first, or one quote.
    given: list[int] | str


def in_folder(bench: Bench, name: str) -> Bench:
    """The same, with an input of its own."""
    (bench.folder / name).mkdir(exist_ok=True)
    return dataclasses.replace(bench, folder=bench.folder / name)


def pushed_cases(seed: int) -> Iterator[Case]:
    rng = random.Random(f"pushed {seed}")
    start = translated.under(translated.row(rng))
    yield Case("Gates, so many times", f"{start}({translated.gates(rng, 12)})~^^", [200_000])
    yield Case("Gates, in two nested loops", f"{start}:({translated.gates(rng, 40)})~^~^^", [250])
    counted = rng.choice(loops.COUNTS[::2]) + ":(x)~^!:((.)S)~^^"
    yield Case("A triangle", f"(!())~({counted})~^^", [2400])
    yield Case("A word that flips", f"(~)~({translated.FLIP}:{translated.choose('(a)S', '(b)S')})~^^", [2_000_000])
    yield Case("`gcd.ul`", (HERE.parent / "examples" / "gcd.ul").read_text(), [rng.randrange(1500, 2500) for _ in "ab"])
    for generate, size in itertools.product(translated.KINDS, translated.SIZES[:3]):
        text = generate(rng, size)
        yield Case(f"`^` of {generate.__name__}, {len(text):,} bytes", "^", text)


def pushed_rows(bench: Bench) -> Iterator[tuple[str, list[float]]]:
    """How many times as fast as C: with the input in the source, pushed, and pushed to a build with it as its sample."""
    bench = in_folder(bench, "pushed")
    whole, program, tuned = (bench.folder / name for name in ["whole.ul", "program.ul", "tuned"])
    for case in pushed_cases(bench.seed):
        if isinstance(case.given, str):
            quotes, pushes = [case.given], ["--push-stdin"]
        else:
            quotes, pushes = [numeral(own) for own in case.given], [f"--push-numeral={own}" for own in case.given]
        bench.input.write_text(quotes[0])
        whole.write_text("".join(f"({quote})" for quote in quotes) + case.program)
        program.write_text(case.program)
        bench.outcome([bench.esolc, "build", program, *pushes, "-o", tuned])
        theirs, limit = bench.baseline(whole, str(MOST_OUTPUT)), f"--max-output={MOST_OUTPUT}"
        ours: list[Command] = [
            [bench.build(whole, "-O2"), limit],
            [bench.build(program, "-O2"), *pushes, limit],
            [tuned, *pushes, limit],
        ]
        if len({bench.outcome(command) for command in [theirs, *ours]}) > 1:
            sys.exit(f"the outputs differ for {case.name}")
        rounds = [[bench.seconds(command) for command in [theirs, *ours]] for _ in range(bench.runs)]
        yield case.name, [statistics.median(own[0] / own[index] for own in rounds) for index in (1, 2, 3)]


def filter_rows(bench: Bench) -> Iterator[tuple[str, list[float]]]:
    """How many times as fast as `tr` and `cat`, by the bytes that pass, and the peak memory. Each runs between two pipes."""
    long = in_folder(bench, "filtered")

    def seconds(command: Command) -> float:
        start = time.perf_counter()
        subprocess.run(["sh", "-c", 'cat "$0" | "$@" | cat > /dev/null', long.input, *command], check=True)
        return time.perf_counter() - start

    def figures(executable: Command) -> list[float]:
        ours = [*executable, "--input-once"]
        with bench.input.open("rb") as feed:
            growth = len(subprocess.run(ours, stdin=feed, capture_output=True).stdout) / bench.input.stat().st_size
        # A filter that prints more than it reads is compared by its output.
        growth = max(growth, 1)
        long.input.write_bytes(bench.input.read_bytes() * max(1, int(FILTERED_MEBIBYTES / growth)))
        others: list[Command] = [["tr", "a-z", "A-Z"], ["cat"]]
        speeds = [growth * bench.ratio(lambda: seconds(other), lambda: seconds(ours)) for other in others]
        return [*speeds, long.peak_mebibytes(ours)]

    for source in [HERE / "workloads" / "copy.cw", HERE / "workloads" / "swap-case.cw", HERE.parent / "examples" / "capitals.cw"]:
        yield f"`{source.name}`", figures([bench.build(source, "-O2")])
    for source in draw.programs(bench, ".cw", bench.seed, 2):
        executable = bench.build(source, "-O2")
        # One that stops reading, or that leaves its grid, is no filter.
        if bench.outcome([executable, "--input-once", "--max-output=256M", "--timeout=2"])[0] == 0:
            yield "", figures([executable])
