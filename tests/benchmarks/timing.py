"""Measures time and peak memory. The memory needs Linux."""

import inspect
import json
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
MOST_CALLS = 7
# In seconds: the longest first call that is repeated, and the time for repeats.
LONGEST_FIRST, FOR_REPEATS = 6.0, 2.0
CHILD = (
    "import sys; sys.path += {folders!r}; import timing, {module}; timing.serve({module}.{name})"
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def scaled(self, factor):
        """The cost of `factor` times as many items, done one after another."""
        return Cost(factor * self.seconds, self.megabytes)


def fastest(contenders, rounds=MOST_CALLS):
    """Seconds for each callable's best call. They take turns, so all meet the same machine."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds + 1):  # the first round also compiles and warms up
        for name, (work, calls) in contenders.items():
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[name] = min(best[name], (time.perf_counter() - start) / calls)
    return best


def measure(prepare, *arguments, calls=(1, MOST_CALLS)):
    """The cost of the work that `prepare(*arguments)` returns, in a process of its own.

    calls: the fewest and the most, of which the best counts. The arguments travel as JSON.
    """
    module, folders = Path(inspect.getfile(prepare)).stem, [str(HERE), str(HERE.parent)]
    code = CHILD.format(folders=folders, module=module, name=prepare.__name__)
    _, of_workers, output = _watched([sys.executable, "-c", code], json.dumps([arguments, calls]))
    seconds, own = map(float, output.split()[-2:])
    return Cost(seconds, own + of_workers[1])


def serve(prepare):
    """The other end of `measure`."""
    warnings.simplefilter("ignore")
    arguments, (fewest, most) = json.load(sys.stdin)
    work, times, peak = prepare(*arguments), [], None
    while len(times) < fewest or (len(times) < most and _repeats(times)):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
        peak = peak or _status("self").megabytes
    print(f"\n{min(times)} {peak}")


def _repeats(times):
    # A first call also pays for lazy imports, so it says little about the others.
    return times[0] < LONGEST_FIRST and sum(times[1:]) < FOR_REPEATS


def measure_command(*command):
    """The cost of a whole command, start-up included, in an empty folder."""
    seconds, peaks, _ = _watched(command, "")
    return Cost(seconds, sum(peaks))


def study(case, with_files=False, jobs=None):
    """For `measure`: a case's run, each time into a new folder, so that none can resume."""
    import wakeframe as wf

    def run():
        with tempfile.TemporaryDirectory() as folder:
            wf.run(case, folder if with_files else None, jobs=jobs)

    return run


def _watched(command, text):
    """A command's seconds, its own and its workers' peak megabytes, and its output."""
    peaks, done, pipe = [0.0, 0.0], threading.Event(), subprocess.PIPE

    def watch(pid):
        parents = {}
        while not done.wait(0.05):
            own, *workers = (_status(member).megabytes for member in _family(pid, parents))
            peaks[:] = max(peaks[0], own), max(peaks[1], sum(workers))

    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True)
        threading.Thread(target=watch, args=[process.pid], daemon=True).start()
        output, _ = process.communicate(text)
        seconds = time.perf_counter() - start
        done.set()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, peaks, output


def _family(pid, parents):
    """A process and its descendants. `parents` spares reading the same processes again."""
    running = {int(path.name) for path in Path("/proc").glob("[0-9]*")}
    parents.update({other: _status(other).parent for other in running - parents.keys()})
    family = [pid]
    for member in family:
        family.extend(other for other in running if parents[other] == member)
    return family


class _Status(NamedTuple):
    parent: int = 0
    megabytes: float = 0.0


def _status(pid):
    with suppress(OSError, IndexError):  # it may just have ended
        text = Path(f"/proc/{pid}/status").read_text(errors="replace")
        parent, peak = (int(text.split(f"\n{key}:")[1].split()[0]) for key in ("PPid", "VmHWM"))
        return _Status(parent, peak / 1024)
    return _Status()
