"""Mann boxes beside hipersim and mannrs, and what a wake adds to them."""

import subprocess
import sys
import time

import numpy as np
from timing import fastest, in_fresh_process

import wakeframe as wf

SHAPE, SPACING, SPEED = (8192, 32, 32), (1.0, 4.0, 4.0), 8.0
FLOW = wf.Flow(ct=0.8, ti=0.08, speed=SPEED, shear=0.14, diameter=80, hub_height=70)


def own(steps=SHAPE[0]):
    y = SPACING[1] * (np.arange(32) - 15.5)
    grid = wf.Grid(y=y, z=70 + y, dt=SPACING[0] / SPEED, steps=steps)
    return lambda seed: wf.turbulence_box({"type": "mann", "length_scale": 33.6}, FLOW, grid, seed)


def hipersim():
    from hipersim import MannSpectralTensor

    tensor = MannSpectralTensor(1, 33.6, 3.9, SHAPE, SPACING, double_xyz=(False,) * 3, n_cpu=1)
    return lambda seed: tensor.generate(seed=seed)


def mannrs():
    import mannrs

    sizes = dict(zip(("Lx", "Ly", "Lz"), np.multiply(SHAPE, SPACING), strict=True))
    counts = dict(zip(("Nx", "Ny", "Nz"), SHAPE, strict=True))
    periodic = {f"aperiodic_{axis}": False for axis in "xyz"}
    stencil = mannrs.Stencil(L=33.6, gamma=3.9, **sizes, **counts, **periodic).build()
    return lambda seed: stencil.turbulence(1.0, seed)


def first_box(name):
    """In a new process, so that nothing is cached. Each tool's own package is imported before."""
    command = [sys.executable, __file__, name]
    return min(float(subprocess.check_output(command).split()[-1]) for _ in range(3))


def waked(box):
    grid = box.grid
    field = wf.WindField(
        wf.model("iec", meandering="passive-tracer"), FLOW, wf.Box(box.velocity, grid)
    )
    return field.at(400, grid.y[:, None], grid.z, grid.time[:, None, None])


def study(duration):
    return in_fresh_process(
        "import tempfile, wakeframe as wf\n"
        "case = {'study': 'wind_field', 'turbine': {'diameter': 80, 'hub_height': 70, 'ct': 0.8},"
        "'conditions': {'a': {'speed': 8, 'ti': 0.08}}, 'distances': [5], 'export': ['turbsim'],"
        f"'model': {{'meandering': 'passive-tracer'}}, 'duration': {duration}}}\n"
        "with tempfile.TemporaryDirectory() as folder: wf.run(case, folder)"
    )


def main():
    tools = {"wakeframe": own, "hipersim": hipersim, "mannrs": mannrs}
    if len(sys.argv) > 1:
        __import__(sys.argv[1])
        start = time.perf_counter()
        tools[sys.argv[1]]()(1)
        print(time.perf_counter() - start)
        return
    first = {name: first_box(name) for name in tools}
    makers = {name: tool() for name, tool in tools.items()}
    box, longer = makers["wakeframe"](1), own(10 * SHAPE[0])
    work = {name: (lambda make=make: make(2), 1) for name, make in makers.items()}
    work["wake"] = (lambda: waked(box), 1)
    work["both"] = (lambda: waked(makers["wakeframe"](2)), 1)
    work["both, ten times as long"] = (lambda: waked(longer(2)), 1)
    further = fastest(work, rounds=3)
    for name in tools:
        print(f"{name:10} first box {first[name]:.2f} s, further seeds {further[name]:.2f} s")
    share = further["wake"] / further["wakeframe"]
    print(f"adding the wake: {further['wake']:.2f} s, {share:.2f} of a box")
    growth = further["both, ten times as long"] / further["both"]
    print(f"ten times the duration: {growth:.1f} times the time")
    for duration in (600, 6000):
        print("the study, {} s: {:.1f} s and {:.0f} MB".format(duration, *study(duration)))


if __name__ == "__main__":
    main()
