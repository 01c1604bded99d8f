"""Timing and building, for run.py."""

import hashlib
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
BASELINES = HERE / "baselines"
Command = Sequence[str | Path]


def rounded(figure: float) -> str:
    """Two digits, which is all that the noise leaves."""
    return f"{figure:#.2g}" if figure < 9.95 else f"{float(f'{figure:.2g}'):,.0f}"


@dataclass(frozen=True)
class Bench:
    esolc: Path
    folder: Path
    runs: int
    seed: int

    @property
    def input(self) -> Path:
        return self.folder / "input"

    def build(self, source: Path, level: str) -> Path:
        executable = self.folder / f"{source.name}{level}"
        command = [self.esolc, "build", level, source, "-o", executable]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        return executable

    def gcc(self, source: Path, *flags: str) -> Command:
        return ["gcc", "-O2", "-w", *flags, "-I", BASELINES, source, "-o", self.folder / "baseline"]

    def baseline(self, source: Path, amount: str) -> Command:
        """Builds the C program that does what `source` does, and returns its command line."""
        program, arguments = BASELINES / "underload.c", [source, amount]
        if source.suffix == ".cw":
            program, arguments = self.folder / "grid.c", [amount]
            translator = [sys.executable, BASELINES / "clockwise_to_c.py", source]
            program.write_bytes(subprocess.check_output(translator))
        elif source.suffix == ".bueue":
            program = BASELINES / "bueue.c"
        elif source.suffix == ".cue":
            program, arguments = BASELINES / "clue.c", [source.read_text().strip(), amount]
        flags = ["-DCLEMENTINE"] if source.suffix == ".clm" else []
        subprocess.run(self.gcc(program, *flags), check=True)
        return [self.folder / "baseline", *arguments]

    def outcome(self, command: Command) -> tuple[int, str]:
        with self.input.open("rb") as feed:
            done = subprocess.run(command, stdin=feed, capture_output=True)
        return done.returncode, hashlib.sha256(done.stdout).hexdigest()

    def seconds(self, command: Command) -> float:
        with self.input.open("rb") as feed:
            start = time.perf_counter()
            subprocess.run(command, stdin=feed, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            return time.perf_counter() - start

    def pipe_seconds(self, command: Command, size: int) -> float:
        """The time to read `size` bytes of output from a pipe."""
        with self.input.open("rb") as feed:
            start = time.perf_counter()
            with subprocess.Popen(command, stdin=feed, stdout=subprocess.PIPE, bufsize=0) as child:
                assert child.stdout is not None
                buffer = bytearray(1 << 16)
                while size > 0:
                    count = os.readv(child.stdout.fileno(), [buffer])
                    if count == 0:
                        sys.exit(f"{command[0]} stopped printing")
                    size -= count
            return time.perf_counter() - start

    def peak_mebibytes(self, command: Command) -> float:
        """Measured by GNU time, since a child forked from Python starts with Python's own peak."""
        with self.input.open("rb") as feed:
            timed = ["/usr/bin/time", "-f", "%M", *command]
            done = subprocess.run(timed, stdin=feed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        return int(done.stderr.split()[-1]) / 1024

    def ratio(self, first: Callable[[], float], second: Callable[[], float]) -> float:
        """The median of first / second. The two take turns, so that both meet the same load."""
        return statistics.median(first() / second() for _ in range(self.runs))

    def time_ratio(self, first: Command, second: Command) -> float:
        return self.ratio(lambda: self.seconds(first), lambda: self.seconds(second))
