"""The deficit solver beside jDWM: Keck's model to 10 D, each on its default grid."""

import os
from unittest import mock

import numpy as np
from jDWM.Wake import StaticWake
from timing import fastest, in_fresh_process

import wakeframe as wf
from wakeframe.parallel import thread_count
from wakeframe.wake.kernels import available

BATCH, X = 8192, [2, 5, 10]
rng = np.random.default_rng(0)
CT, TI = rng.uniform(0.36, 0.91, BATCH), rng.uniform(0.03, 0.25, BATCH)

MILLION = """
import numpy as np, wakeframe as wf
ct = np.linspace(0.3, 0.9, 1_000_000)
wf.model("keck").deficit(ct=ct, ti=ct / 5, x=[2, 5, 10]).max_deficit
"""


def jdwm():
    wake = StaticWake("Constant", "keck", "keck", ct=0.8, TI=0.1)
    return wake.solve(x_max=20)  # in rotor radii


def ours(ct, ti, refinement=None, **environment):
    with mock.patch.dict(os.environ, environment):
        model = wf.model("keck", refinement=refinement) if refinement else wf.model("keck")
        return model.deficit(ct=ct, ti=ti, x=X).max_deficit


def main():
    batches = {f"batch, {thread_count()} threads": (lambda: ours(CT, TI), 2)} | {
        f"batch, 1 thread, {name}": (
            lambda name=name: ours(CT, TI, WAKEFRAME_THREADS="1", WAKEFRAME_SIMD=name),
            1,
        )
        for name in available()
    }
    one = (lambda: wf.model("keck").deficit(ct=0.8, ti=0.1, x=X).max_deficit, 100)
    seconds = fastest({"jDWM": (jdwm, 5), "one wake": one} | batches)
    print(f"{'':28}{'us per wake':>12}{'times jDWM':>12}")
    for name, total in seconds.items():
        each = total / (BATCH if name in batches else 1)
        print(f"{name:28}{each * 1e6:12.1f}{seconds['jDWM'] / each:12.0f}")
    error = np.abs(ours(CT[:512], TI[:512]) - ours(CT[:512], TI[:512], refinement=8)).max()
    print(f"Largest error in the maximum deficit, against a grid 8 times finer: {error:.4f}")
    print("A million wakes: {:.1f} s, {:.0f} MB".format(*in_fresh_process(MILLION)))


if __name__ == "__main__":
    main()
