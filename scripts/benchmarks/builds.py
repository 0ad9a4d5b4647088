"""Cold builds of the last commit and of release 0.1.0."""

import os
import signal
import subprocess
import time
from pathlib import Path

from .measure import Bench, duration, race, row, table

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "bfb3e36"
TURN_SECONDS = 3


def check_out(revision: str, folder: Path) -> list[str]:
    """Gives the flags with which cargo builds that revision in `folder`, its downloads done."""
    flags = ["--quiet", "--locked", "--manifest-path", str(folder / "Cargo.toml")]
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", revision], check=True)
    subprocess.run(["cargo", "fetch", *flags], check=True)
    return [*flags, "--target-dir", str(folder / "target")]


def take_turns(commands: list[list[str]]) -> list[float]:
    """The seconds of each command. They pause for each other, since a host's load changes within minutes."""
    processes: dict[int, subprocess.Popen[bytes]] = {}
    seconds, unfinished = [0.0] * len(commands), list(range(len(commands)))

    try:
        while unfinished:
            index, began = unfinished.pop(0), time.perf_counter()
            if index not in processes:
                processes[index] = subprocess.Popen(commands[index], start_new_session=True)
            os.killpg(processes[index].pid, signal.SIGCONT)

            try:
                if processes[index].wait(TURN_SECONDS) != 0:
                    raise SystemExit(f"failed: {commands[index]}")
            except subprocess.TimeoutExpired:
                os.killpg(processes[index].pid, signal.SIGSTOP)
                unfinished.append(index)
            seconds[index] += time.perf_counter() - began
    finally:
        for process in processes.values():
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return seconds


def cold_builds(bench: Bench) -> None:
    def compare(name: str, seconds: list[float]) -> None:
        row(name, *map(duration, seconds), f"{seconds[0] / seconds[1]:.2f}")

    both = [check_out("HEAD", bench.work / "now"), check_out(RELEASE, bench.work / "release")]
    table("cold", "now", "the release", "ratio")
    compare("`cargo build --release`", take_turns([["cargo", "build", "--release", *flags] for flags in both]))

    building = take_turns([["cargo", "test", "--no-run", *flags] for flags in both])
    # Some tests wait by the clock, so they must not be paused.
    testing = race(*(["sh", "-c", 'cargo test "$@"', "sh", *flags] for flags in both), rounds=3)
    compare("`cargo test`", [sum(parts) for parts in zip(building, testing, strict=True)])
    compare("of which building", building)
