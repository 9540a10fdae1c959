"""The load model `modal` beside real time."""

import numpy as np
from timing import fastest

import wakeframe as wf
from wakeframe.examples import DECK


def main():
    turbine, across = wf.turbine(openfast=DECK), np.linspace(-50, 50, 16)
    grid = wf.Grid(y=across, z=turbine.hub_height + across, dt=0.25, steps=2400)
    eddies = wf.turbulence_box("mann", turbine.flow(speed=10, ti=0.12), grid)
    wind = wf.Box(eddies.velocity + np.reshape([10, 0, 0], (3, 1, 1, 1)), grid)
    seconds = fastest({"modal": (lambda: wf.load_series(turbine, wind), 1)})["modal"]
    print(f"modal, on one thread: {grid.duration / seconds:.0f} times real time")


if __name__ == "__main__":
    main()
