"""Running commands and timing them."""

import csv
import io
import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[object]


def finish(process: subprocess.Popen[bytes], command: Command) -> None:
    # Status 1 of minsum, which always runs with --quiet, says that some problems failed and the others were written.
    if process.wait() not in ((0, 1) if "--quiet" in command else (0,)):
        raise SystemExit(f"exit status {process.returncode}: {command}")


def start(command: Command, environment: dict[str, str] | None = None) -> subprocess.Popen[bytes]:
    return subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, env=environment)


def race(*commands: Command, rounds: int = 11, scratch: Path | None = None) -> list[float]:
    """The median seconds of each command, from start to exit. They take turns; `scratch` is emptied between them."""
    seconds: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, taken in zip(commands, seconds, strict=True):
            if scratch:
                shutil.rmtree(scratch, ignore_errors=True)
                scratch.mkdir()
            began = time.perf_counter()
            finish(start(command), command)
            taken.append(time.perf_counter() - began)
    return [statistics.median(taken) for taken in seconds]


def usage(command: Command, environment: dict[str, str] | None = None) -> tuple[float, float]:
    """A command's processor seconds, and the most anonymous memory, in MB, seen while it ran. Mapped files are not in that."""
    before, process, peak = os.times(), start(command, environment), 0
    while process.poll() is None:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("RssAnon:"))])
        time.sleep(0.001)
    finish(process, command)

    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system, peak * 1024 / 1e6


def peak_heap(command: Command) -> float:
    return usage(command)[1]


def table(*headings: str) -> None:
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.1f} ms"


@dataclass
class Bench:
    minsum: Path
    work: Path
    collection: Path
    orthofinder: Path | None
    families: list[Path] | None
    sample: int
    small_families: list[Path] | None = None
    species_tree: Path | None = None
    previous: Path | None = None
    cafe: Path | None = None
    family_tables: list[list[Path]] | None = None

    def command(self, *words: object) -> Command:
        return [self.minsum, *words, "--quiet"]

    def run(self, *words: object) -> None:
        command = self.command(*words)
        finish(start(command), command)

    def rows(self, *words: object) -> list[dict[str, str]]:
        """The table that `minsum run` prints."""
        command = [str(word) for word in self.command("run", *words, "--raw-names")]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
        if done.returncode > 1:
            raise SystemExit(f"exit status {done.returncode}: {command}")
        return list(csv.DictReader(io.StringIO(done.stdout)))

    def describe_machine(self) -> str:
        self.run("run", self.collection, "--write", "scores", "--out", self.work / "probe")
        manifest = json.loads((self.work / "probe/run.json").read_text())
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "unknown processor")
        return f"minsum {manifest['version']} on {processor}, {len(os.sched_getaffinity(0))} cores, {manifest['instruction_set']}"
