"""Damages synthetic files and cases at random, and reports every crash, hang and traceback.

    make fuzz
    PYTHONPATH=tests python tests/trust/fuzz.py --only "file halo" --first 17 --count 1

An input follows from its target and its seed alone. Failing ones are kept in build/fuzz.
"""

import argparse
import faulthandler
import multiprocessing
import os
import resource
import shutil
import signal
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from helpers import ROOT
from trust.trials import KINDS, prepared, trial

MEMORY = 4 * 2**30
SECONDS = 45  # of processor time for one input; a change may ask for a whole calibration


def work(kind, name, sound, home, seeds, pipe):
    """Sends what each input is, as text, and then its seed, its outcome and any details."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, resource.getrlimit(resource.RLIMIT_AS)[1]))
    stack = (home / "stack").open("w")
    faulthandler.enable(stack)
    faulthandler.register(signal.SIGPROF, stack, all_threads=False, chain=True)
    for seed in seeds:
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        try:
            for step in trial(kind, name, sound, home, seed):
                pipe.send(
                    step if isinstance(step, str) else ("accepted" if step else "refused", "")
                )
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [f for f in frames if "/lib/python" not in f.filename][-1]
            where = f"{type(error).__name__} at {os.path.relpath(own.filename)}:{own.lineno}"
            pipe.send((where, str(error)[:200]))
        pipe.recv()  # the input stays until it has been kept


def outcomes(kind, name, seeds, home):
    """Yield seed, description, outcome and details. A worker that dies is replaced."""
    sound, worker = prepared(kind, name, home), None
    for index, seed in enumerate(seeds):
        if worker is None:
            pipe, far_end = multiprocessing.Pipe()
            arguments = (kind, name, sound, home, seeds[index:], far_end)
            worker = multiprocessing.get_context("fork").Process(target=work, args=arguments)
            worker.start()
            far_end.close()
        message = description = ""
        try:
            while isinstance(message, str):
                description = message
                if not pipe.poll(20 * SECONDS):  # it waits for something, and so uses no time
                    os.kill(worker.pid, signal.SIGPROF)
                message = pipe.recv()
        except EOFError:
            worker.join()
            ending = "hang" if worker.exitcode == -signal.SIGPROF else f"crash {worker.exitcode}"
            stack = (home / "stack").read_text().splitlines()
            own = [line.strip() for line in stack if "File" in line and "/lib/python" not in line]
            message, worker = (f"{ending} at {own[0] if own else '?'}", ""), None
        yield seed, description, *message
        if worker:
            pipe.send(None)
    if worker:
        worker.join()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", default=[""], help="beginnings of targets' names")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="inputs for each target")
    arguments = parser.parse_args()
    total, faults = Counter(), Counter()
    for kind, (_, names, _, count) in KINDS.items():
        for name in (n for n in names if f"{kind} {n}".startswith(tuple(arguments.only))):
            seeds = range(arguments.first, arguments.first + (arguments.count or count))
            tally = Counter()
            with tempfile.TemporaryDirectory() as home:
                for seed, description, outcome, details in outcomes(kind, name, seeds, Path(home)):
                    is_fault = outcome not in ("accepted", "refused")
                    tally["failed" if is_fault else outcome] += 1
                    faults[outcome] += is_fault
                    if is_fault and faults[outcome] == 1:
                        kept = ROOT / "build" / "fuzz" / f"{kind} {name} {seed}"
                        shutil.copytree(Path(home, "input"), kept, dirs_exist_ok=True)
                        print(f"FAULT {kept.name} ({description}): {outcome}: {details}")
            print(f"{kind} {name}: {dict(tally)}", flush=True)
            total += tally
    print(f"{total.total()} inputs: {dict(total)}; {len(+faults)} distinct faults")
    return bool(total["failed"]) or not total


if __name__ == "__main__":
    sys.exit(main())
