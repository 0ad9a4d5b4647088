"""The collection to `nodes` in memory, from Python and from R, against the program writing that table to a folder.

The Python package must be installed for the Python that runs this, and the R package where Rscript finds it.
"""

import statistics
import subprocess
import sys

from .measure import Bench, duration, race, row, table

ROUNDS = 5

# In both, freeing the last call's table is not timed.
IN_PYTHON = """
import statistics, sys, time, warnings, minsum
warnings.simplefilter("ignore")
def once():
    start = time.perf_counter()
    tables = minsum.run(sys.argv[1], write="nodes", quiet=True)
    return time.perf_counter() - start
print(statistics.median(once() for _ in range(5)))
"""
IN_R = """
nodes <- function() suppressWarnings(minsum::run(commandArgs(TRUE), write = "nodes", quiet = TRUE))$nodes
cat(median(replicate(5, system.time(nodes())[["elapsed"]])))
"""


def compare(bench: Bench) -> None:
    out = bench.work / "out"
    program = bench.command("run", bench.collection, "--write", "nodes", "--out", out)
    table("from", "the call", "the program", "ratio")

    callers = {
        "Python": [sys.executable, "-c", IN_PYTHON],
        "R": ["Rscript", "-e", IN_R.strip().replace("\n", ";")],
    }
    for name, command in callers.items():
        calls, programs = [], []
        for _ in range(ROUNDS):
            calls.append(float(subprocess.run([*command, str(bench.collection)], stdout=subprocess.PIPE, check=True).stdout))
            programs.extend(race(program, rounds=5, scratch=out))

        call, whole = statistics.median(calls), statistics.median(programs)
        row(name, duration(call), duration(whole), f"{call / whole:.2f}")
