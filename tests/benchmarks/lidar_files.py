"""Reading Halo .hpl files, beside doppy: synthetic ones, and any given as arguments."""

import sys
import tempfile
import warnings
from pathlib import Path

import doppy
import numpy as np
from timing import fastest

import wakeframe as wf

sys.path.append(str(Path(__file__).parents[1]))
from lidar_samples import hpl

SIZES = [(2, 250), (11, 40), (41, 200), (3600, 200)]  # rays and gates


def compare(file):
    ours, peer = wf.read(file), doppy.raw.HaloHpl.from_src(file)
    np.testing.assert_array_equal(ours["radial_speed"], peer.radial_velocity)
    np.testing.assert_array_equal(ours["intensity"], peer.intensity)
    np.testing.assert_allclose(ours["beta"], peer.beta, rtol=1e-14)
    assert np.abs(ours["time"].values - peer.time).max() < np.timedelta64(1, "ms")
    calls = max(1, 10**6 // file.stat().st_size)
    best = fastest(
        {
            "peer": (lambda: doppy.raw.HaloHpl.from_src(file), calls),
            "ours": (lambda: wf.read(file), calls),
        }
    )
    ranges = "same" if np.allclose(ours["range"], peer.radial_distance) else "differ"
    print(
        f"{file.name[:30]:30}{ours.sizes['time']:6}{ours.sizes['range']:6}"
        f"{1e3 * best['peer']:11.2f}{1e3 * best['ours']:15.2f}"
        f"{best['ours'] / best['peer']:7.2f}{ranges:>8}"
    )


def main():
    warnings.simplefilter("ignore", wf.WakeframeWarning)
    print(f"{'file':30}  rays gates  doppy, ms  wakeframe, ms  ratio  ranges")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "synthetic.hpl")
        for rays, gates in SIZES:
            file.write_text(hpl(10 + np.arange(rays) / 3600, gates), newline="\r\n")
            compare(file)
    for name in sys.argv[1:]:
        compare(Path(name))


if __name__ == "__main__":
    main()
