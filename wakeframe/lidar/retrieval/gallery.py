"""The few scans that a report shows."""

from itertools import islice
from typing import Any

import attrs
import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.lidar.retrieval.gridding import Cells
from wakeframe.lidar.retrieval.scans import Record, Retrieval, Scan
from wakeframe.lidar.retrieval.wake_finder import NEAREST, THRESHOLD, numbered
from wakeframe.site.angles import difference
from wakeframe.site.flow import Flow

PLANES = 3  # for each distance
LINES = 300
CANDIDATES = 8  # PPIs, of which the one with the most centres is shown


@attrs.define(eq=False)
class Gallery:
    _planes: dict[int, list[tuple[Record, Array]]] = attrs.Factory(dict)  # by station
    _lines: dict[Record, dict[int, Array]] = attrs.Factory(dict)
    _sweeps: list[tuple[Record, Scan, Flow]] = attrs.Factory(list)

    def offer(self, record: Record, scan: Scan, flow: Flow) -> None:
        if len(self._sweeps) < CANDIDATES and min(scan.distance.shape) > 2:
            steps = np.abs(difference(scan.azimuth[1:], scan.azimuth[:-1]))
            if np.ptp(scan.elevation) < 1 and steps.min() > 0 and steps.max() < 30:
                self._sweeps.append((record, scan, flow))

    def show(self, record: Record, station: int, plane: Array, cells: Cells, is_line: bool) -> None:
        shown = self._planes.setdefault(station, [])
        if not is_line and len(shown) < PLANES:
            shown.append((record, plane))
        if record in self._lines or len(self._lines) < LINES:
            is_seen = np.isfinite(plane).any(axis=0)
            distance = np.where(is_seen, np.abs(cells.z - cells.hub_height), np.inf)
            self._lines.setdefault(record, {})[station] = plane[:, distance.argmin()].copy()

    def absorb(self, later: "Gallery") -> None:
        self._sweeps = (self._sweeps + later._sweeps)[:CANDIDATES]
        self._lines = dict(islice((self._lines | later._lines).items(), LINES))
        for station, shown in later._planes.items():
            self._planes[station] = (self._planes.get(station, []) + shown)[:PLANES]

    def variables(self, retrieval: Retrieval, place: dict[Record, int]) -> dict[str, Any]:
        """`place` gives each record's index along `scan`."""
        cells, count = retrieval.cells, len(retrieval.stations)
        records = sorted(self._lines, key=place.__getitem__)
        lines = np.full((len(records), count, len(cells.y)), np.nan, np.float32)
        for row, record in zip(lines, records, strict=True):
            for station, line in self._lines[record].items():
                row[station] = line
        found: dict[str, Any] = {
            "plot_line": (("plot_row", "x", "y"), lines),
            "plot_line_scan": ("plot_row", np.array([place[record] for record in records], int)),
        }
        if any(self._planes.values()):
            planes = np.full((PLANES, count, *cells.shape), np.nan)
            scans = np.full((PLANES, count), -1)
            for station, shown in self._planes.items():
                for index, (record, plane) in enumerate(shown):
                    planes[index, station], scans[index, station] = plane, place[record]
            found["plot_plane"] = (("plot_sample", "x", "y", "z"), planes)
            found["plot_plane_scan"] = (("plot_sample", "x"), scans)
        if self._sweeps:
            found_centres = [np.isfinite(record.centre[0]).sum() for record, *_ in self._sweeps]
            record, scan, flow = self._sweeps[np.argmax(found_centres)]
            (x, y, _), deficit, _ = retrieval.points(scan, flow)
            (x_ray, x_gate), (y_ray, y_gate) = np.gradient(x), np.gradient(y)
            area = np.abs(x_ray * y_gate - x_gate * y_ray) / cells.diameter**2
            sound = np.where(scan.distance > NEAREST * cells.diameter, deficit, np.nan)
            maps = {"x": x, "y": y, "deficit": deficit, "wake": numbered(sound, area, THRESHOLD)}
            found |= {f"ppi_{key}": (("ray", "gate"), values) for key, values in maps.items()}
            found["ppi_scan"] = place[record]
        return found
