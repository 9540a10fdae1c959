"""Gridding and tracking beside SciPy's, and the memory that many files take."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import griddata
from scipy.optimize import curve_fit
from timing import fastest, in_fresh_process

import wakeframe as wf
from wakeframe.interfaces.wake_tracker import tracked
from wakeframe.io.hpl_file import write_hpl
from wakeframe.lidar.gridding import Cells, Cut
from wakeframe_plugins.wake_tracker import Gaussian2d

CELLS = Cells.around(27, 32.1, 67.5, 2.0)


def rosettes(count=300):
    """Synthetic. The prisms drift and points drop out, so no two share a triangulation."""
    rng, turn = np.random.default_rng(1), 2j * np.pi * np.arange(984) / 984
    for _ in range(count):
        place = 67.5 * (0.2576 * np.exp(7 * turn) + 0.253 * np.exp(13 * turn + 6j * rng.random()))
        place = place[(rng.random(984) > 0.03) & (place.imag > -32)]
        deficit = 0.5 * np.exp(-(np.abs(place - complex(*rng.normal(0, 3, 2))) ** 2) / 200)
        yield place.real, 32.1 + place.imag, deficit + rng.normal(0, 0.06, len(place))


def own(scans):
    planes = np.array([Cut(*scan).on(CELLS) for scan in scans])
    return 13.5 * tracked(Gaussian2d(), planes, *CELLS.in_radii())[0][0]


def scipy(scans):
    def gaussian(at, depth, y, z, across, up):
        return depth * np.exp(-(((at[0] - y) / across) ** 2 + ((at[1] - z) / up) ** 2) / 2)

    grid, found = np.array(np.meshgrid(CELLS.y, CELLS.z, indexing="ij")), []
    for y, z, deficit in scans:
        seen = np.isfinite(plane := griddata((y, z), deficit, tuple(grid)))
        found.append(curve_fit(gaussian, grid[:, seen], plane[seen], [0.5, 0, 32, 10, 10])[0][1])
    return np.array(found)


def many_files(count):
    flow = wf.Flow(ct=0.8, ti=0.08, diameter=77, hub_height=80)
    across = np.linspace(-150, 150, 16)
    box = wf.turbulence_box("mann", flow, wf.Grid(y=across, z=80 + across, dt=1, steps=128))
    scan = wf.scan("halo-streamline", wf.WindField(wf.model(), flow, box), 120)
    with tempfile.TemporaryDirectory() as folder:
        write_hpl(scan, Path(folder) / "0.hpl")
        for index in range(1, count):
            shutil.copy(Path(folder) / "0.hpl", Path(folder) / f"{index}.hpl")
        case = {
            "study": "retrieve",
            "turbine": {"diameter": 77, "hub_height": 80},
            "lidar": "halo-streamline",
            "scans": f"{folder}/*.hpl",
            "inflow": {"speed": 8, "ti": 0.08},
            "distances": [3, 4, 5],
        }
        return in_fresh_process(f"import wakeframe as wf; wf.run({case!r})")


if __name__ == "__main__":
    scans = list(rosettes())
    print(f"The centres agree within {np.abs(own(scans) - scipy(scans)).max():.3f} m.")
    seconds = fastest({"own": (lambda: own(scans), 1), "scipy": (lambda: scipy(scans), 1)}, 3)
    print(
        f"300 rosettes: {seconds['own']:.2f} s, SciPy {seconds['scipy'] / seconds['own']:.1f} times"
    )
    for count in (100, 1000):
        print("{} files: {:.1f} s and {:.0f} MB".format(count, *many_files(count)))
