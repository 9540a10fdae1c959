"""What the benchmarks share."""

import subprocess
import sys
import time


def fastest(contenders, rounds=7):
    """Seconds for each callable's best call. They take turns, so all meet the same machine."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds + 1):  # the first round also compiles and warms up
        for name, (work, calls) in contenders.items():
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[name] = min(best[name], (time.perf_counter() - start) / calls)
    return best


def in_fresh_process(code):
    """Seconds and peak megabytes of a piece of Python, start-up included. Needs Linux."""
    peak = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    result = subprocess.run([sys.executable, "-c", code + peak], check=True, stdout=subprocess.PIPE)
    return time.perf_counter() - start, int(result.stdout.split()[-1]) / 1024
