"""The tables for `--target wasm`: its runs and its builds beside those of native executables."""

import random
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import draw
import translated
from measure import HERE, Bench, Command, rounded

HOSTS: dict[str, Command] = {
    "Node.js": ["node", "--no-warnings", HERE.parent / "tests" / "wasm" / "host.cjs"],
    "Wasmtime": [sys.executable, HERE / "wasmtime_host.py"],
}
DRAWN_OF_EACH_KIND = 3
LEAST_SECONDS = 0.25
MOST_BYTES = 1 << 34


def programs(bench: Bench, extension: str) -> Iterator[Path]:
    if extension != ".ul":
        yield from draw.programs(bench, extension, bench.seed, DRAWN_OF_EACH_KIND)
        return
    source = bench.folder / "drawn.ul"
    for generate in translated.KINDS:
        for size in translated.SIZES:
            source.write_text(generate(random.Random(f"{size} {bench.seed}"), size))
            yield source


def build_command(bench: Bench, source: Path, *flags: str) -> Command:
    return [bench.esolc, "build", *flags, source, "-o", bench.folder / "built"]


def build_ratio(bench: Bench, source: Path) -> float:
    return bench.time_ratio(build_command(bench, source, "--target=wasm"), build_command(bench, source))


def run_ratios(bench: Bench, source: Path) -> list[float]:
    """For each host, the module's time over the executable's, less what the host takes to start."""
    native, module, amount = bench.build(source, "-O2"), bench.folder / "module.wasm", 1 << 18
    build = [bench.esolc, "build", "--target=wasm", source, "-o", module]
    subprocess.run(build, check=True, stderr=subprocess.DEVNULL)
    hosted: list[Command] = [[*host, module] for host in HOSTS.values()]
    if len({bench.outcome([*command, f"--max-output={amount}"]) for command in [[native], *hosted]}) > 1:
        sys.exit(f"the outputs differ for:\n{source.read_text()}")
    while amount < MOST_BYTES and bench.seconds([native, f"--max-output={amount}"]) < LEAST_SECONDS:
        amount *= 2
    limit = f"--max-output={amount}"
    return [
        bench.ratio(
            lambda: bench.seconds([*command, limit]) - bench.seconds([*command, "--help"]),
            lambda: bench.seconds([native, limit]),
        )
        for command in hosted
    ]


def rows(bench: Bench) -> Iterator[list[str]]:
    """For each language: how many programs, and the median and highest of each ratio."""
    for name, extension in [("Clockwise", ".cw"), ("Bueue", ".bueue"), ("Underload", ".ul")]:
        found = [[*run_ratios(bench, source), build_ratio(bench, source)] for source in programs(bench, extension)]
        cells = (f"{rounded(statistics.median(ratios))}, {rounded(max(ratios))}" for ratios in zip(*found))
        yield [name, str(len(found)), *cells]
