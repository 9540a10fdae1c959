"""Calibration and Sobol studies, the latter beside SALib driving jDWM."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from jDWM.Wake import StaticWake
from SALib.analyze.sobol import analyze
from SALib.sample.sobol import sample
from timing import fastest, in_fresh_process

import wakeframe as wf

sys.path.append(str(Path(__file__).parents[1]))
import samples

TURBINE = {"diameter": 27, "hub_height": 32.1, "ct": 0.84}
BOUNDS = {"ct": [0.6, 0.85], "ti": [0.05, 0.15]}
SOBOL = {
    "study": "sensitivity",
    "turbine": TURBINE,
    "conditions": {"stable": {"speed": 7, "ti": 0.07, "shear": 0.23}},
    "distances": [5],
    "model": "keck",
    "parameters": {name: {"uniform": limits} for name, limits in BOUNDS.items()},
    "outputs": ["max_deficit"],
}
PEER_SAMPLES = 32  # its time is in proportion to them


def peer():
    problem = {"num_vars": 2, "names": list(BOUNDS), "bounds": list(BOUNDS.values())}
    table = sample(problem, PEER_SAMPLES, calc_second_order=False)
    wakes = (StaticWake("Constant", "keck", "keck", ct=ct, TI=ti) for ct, ti in table)
    peaks = [1 - wake.solve(x_max=10, Nx=251)[2][-1].min() for wake in wakes]
    return analyze(problem, np.array(peaks), calc_second_order=False)


def timed(case):
    start = time.perf_counter()
    return wf.run(case), time.perf_counter() - start


def main():
    warnings.simplefilter("ignore", wf.WakeframeWarning)
    seconds = fastest({"peer": (peer, 1), "ours": (lambda: wf.run(SOBOL), 1)}, rounds=3)
    ratio = seconds["peer"] / PEER_SAMPLES * 1024 / seconds["ours"]
    print(f"Sobol indices, 1024 base samples: {seconds['ours']:.2f} s, {ratio:.0f} times the peer")
    full = {"model": "conti", "parameters": "conti-2021", "outputs": ["u_eff", "sigma_eff"]}
    print(f"The nine parameters of conti-2021 in the fixed frame: {timed(SOBOL | full)[1]:.0f} s")
    with tempfile.TemporaryDirectory() as folder:
        samples.wake_profiles().to_csv(file := Path(folder) / "profiles.csv", index=False)
        priors = {f"eddy_viscosity.k{i}": {"uniform": [0.001, 0.2]} for i in (1, 2)}
        case = {"study": "calibrate", "turbine": TURBINE, "model": "conti", "priors": priors}
        results, took = timed(case | {"observations": file, "frame": "meandering"})
    print(f"NUTS, 4 chains of 1000: {took:.0f} s, R-hat {results['r_hat'].max().item():.3f}")
    for count in (2**14, 2**18):
        case = SOBOL | {"study": "uncertainty", "samples": count}
        _, peak = in_fresh_process(f"import wakeframe as wf; wf.run({case!r})")
        print(f"Uncertainty from {count} draws: {peak:.0f} MB")


if __name__ == "__main__":
    main()
