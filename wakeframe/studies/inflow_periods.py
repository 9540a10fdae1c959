"""Lidar files of any number, reduced to 10-minute periods with few gates in memory at a time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np
import xarray as xr

from wakeframe.lidar.beam_spectra import BeamSpectra
from wakeframe.lidar.fluctuations import Fluctuations, fluctuations, radial_variance
from wakeframe.lidar.gates import GateFilters, probe_variance, signal_strength, signed
from wakeframe.lidar.geometry import rays
from wakeframe.lidar.probes import Gates, Probes
from wakeframe.lidar.profiles import profile
from wakeframe.lidar.reconstruction import LEAST_BLOCKS, UNDETERMINED, Reconstruction
from wakeframe.lidar.wake_detection import side_intensities
from wakeframe.parameters import Array
from wakeframe.studies.mast_stream import EARLIER_BY
from wakeframe.studies.scan_files import ScanFiles
from wakeframe.studies.scan_inflow import PERIOD

BLOCKS = 10  # of a period, for its availability and standard errors
HIGHEST = 1000.0  # m, of a profile
LEAST_VALID = 0.1  # of the gates; below it, what passes the filters is seldom wind
FEW_VALID = (
    "Nine in ten gates or more are invalid, or no beam is left, so there is no result. Check the "
    "instrument's view and `filters.snr`."
)
NO_GATES = "No gate lies at the rotor's heights, so there are no values at the hub."
NO_TURBULENCE = (
    "There is no turbulence: it needs a wind, and ten samples of one place from three tenths of "
    "the period."
)
BACKWARDS = "The wind comes from behind the rotor. Check the lidar's `downwind_azimuth`."


@attrs.define(eq=False)
class Reduced:
    """What is kept of one period."""

    values: dict[str, float]
    notes: list[str] = attrs.Factory(list)
    turbulence: Fluctuations | None = None
    profile: dict[float, Array] = attrs.Factory(dict)
    if_waked: "Reduced | None" = None  # the fit with fewer unknowns


@attrs.define(eq=False, kw_only=True)
class LidarPeriods:
    reconstruction: Reconstruction
    spectra: BeamSpectra
    filters: GateFilters
    upwind: Array  # m: the nearest and the farthest gate of a nacelle lidar
    wake_distance: float  # m
    expects_wakes: bool
    found: dict[float, Reduced] = attrs.Factory(dict)  # by their starts, in seconds
    gates: Counter[str] = attrs.Factory(Counter)  # `all`, and those that each cause removed
    rays: dict[Path, int] = attrs.Factory(dict)
    _open: dict[float, list[Gates]] = attrs.Factory(lambda: defaultdict(list))

    def read(self, files: ScanFiles, paths: Sequence[Path]) -> None:
        """Files whose names are not in the order of time are read a second time."""
        firsts, in_order = {}, True
        for path, data in files.each(paths):
            time = files.scans.seconds(data.variables["time"].values)
            if stamps := files.scans.timestamps or data.attrs.get("timestamps"):
                time = time + (0.5 - EARLIER_BY[stamps]) * PERIOD * _is_averaged(data)
            self.rays[path] = len(time)
            if np.isfinite(time).any():
                firsts[path] = np.nanmin(time)
                in_order &= bool(firsts[path] >= max(self.found, default=-np.inf) + PERIOD)
                if in_order:
                    self._close(before=firsts[path])
                    self._add(self._gates(data, time))
        if in_order:
            self._close(before=np.inf)
            return
        for gathered in (self.found, self.gates, self._open):
            gathered.clear()
        self.read(files, sorted(firsts, key=firsts.__getitem__))

    @property
    def _on_ground(self) -> bool:
        return self.reconstruction.lidar.mount == "ground"

    def _gates(self, data: xr.Dataset, time: Array) -> Gates:
        lidar, hub_height = self.reconstruction.lidar, self.reconstruction.turbine.hub_height
        speed, removed = self.filters.applied(data)

        def optional(name: str, otherwise: float) -> Array:
            return data.variables[name].values if name in data else np.full(speed.shape, otherwise)

        azimuth, elevation = (
            data.variables[k].values.astype(float) for k in ("azimuth", "elevation")
        )
        # A scanner's jitter would give each period other heights.
        elevation = elevation.round(1) if self._on_ground else elevation
        origin, along = rays(lidar, azimuth, elevation, 0.0, hub_height)
        distance = np.broadcast_to(
            data.variables["distance" if "distance" in data else "range"].values, speed.shape
        ).astype(float)
        x, _, z = place = origin[..., None] + along[..., None] * distance
        near = z <= HIGHEST if self._on_ground else (-x >= self.upwind[0]) & (-x <= self.upwind[1])
        used = near & (z > 0) & (distance > 0) & np.isfinite(time)[:, None]
        removed["place"] = int(np.isfinite(speed[~used]).sum())
        self.gates.update(removed, all=speed.size)
        ray, within = np.nonzero(used)[0], probe_variance(data)
        strength = np.nan_to_num(signal_strength(data), nan=-99)
        return Gates(
            time=time[ray],
            along=along[:, ray],
            place=place[:, used],
            distance=distance[used],
            speed=signed(speed, data, lidar)[used],
            doppler_variance=np.full(len(ray), np.nan) if within is None else within[used],
            logged_variance=(optional("beam_ti", np.nan) * speed)[used] ** 2,
            brightness=(strength - np.quantile(strength, 0.25, axis=0))[used],
            share=np.nan_to_num(np.isfinite(speed) * optional("rws_availability", 1))[used],
        )

    def _add(self, gates: Gates) -> None:
        starts = gates.time // PERIOD * PERIOD
        for start in np.unique(starts):
            self._open[start].append(gates[starts == start])

    def _close(self, before: float) -> None:
        for start in [start for start in self._open if start + PERIOD <= before]:
            self.found[start] = self._reduced(Gates.joined(self._open.pop(start)))

    def _reduced(self, gates: Gates) -> Reduced:
        turbine, aloft = self.reconstruction.turbine, {}
        if self._on_ground:
            aloft = profile(probes) if len(probes := Probes.of(gates)) else {}
            gates = gates[np.abs(gates.place[2] - turbine.hub_height) <= turbine.diameter / 2]
            if not len(gates):
                return Reduced({"availability": 0.0}, [NO_GATES], profile=aloft)
        else:
            gates = gates.without(blades := gates.on_blades())
            self.gates.update(blade=int(blades.sum()))
        averaged = np.isfinite(gates.logged_variance).any()
        covered = BLOCKS if averaged else len(np.unique(_blocks(gates)))
        if gates.share.mean() <= LEAST_VALID or not len(probes := Probes.of(gates)):
            found = Reduced({}, [FEW_VALID])
        else:
            found = self._fitted(probes, covered, waked=False)
            if self.expects_wakes and np.isfinite(found.values.get("ti_left", np.nan)):
                found.if_waked = self._fitted(probes, covered, waked=True)
        for one in filter(None, (found, found.if_waked)):
            one.values["availability"] = gates.share.mean() * covered / BLOCKS
        return attrs.evolve(found, profile=aloft)

    def _fitted(self, probes: Probes, covered: int, waked: bool) -> Reduced:
        if (wind := self.reconstruction.fit(probes, _blocks(probes.gates), waked)) is None:
            return Reduced({}, [UNDETERMINED["speed"]])
        if not self._on_ground and abs(wind.yaw) > 90:
            return Reduced({}, [BACKWARDS])
        found = Reduced(wind.named(), wind.notes)
        if covered >= LEAST_BLOCKS:
            found.turbulence = fluctuations(probes, wind, self.spectra, PERIOD * covered / BLOCKS)
        if found.turbulence is None:
            found.notes.append(NO_TURBULENCE)
        elif not self._on_ground:
            sides = side_intensities(probes, radial_variance(probes, wind), self.wake_distance)
            found.values |= dict(zip(("ti_left", "ti_right"), sides, strict=True))
        return found


def _blocks(gates: Gates) -> np.ndarray:
    return (gates.time % PERIOD * BLOCKS // PERIOD).astype(int)


def _is_averaged(data: xr.Dataset) -> bool:
    """Only a logger's means are stamped with a period's start or end."""
    steps = np.diff(np.unique(data.variables["time"].values))
    return not len(steps) or bool(steps.min() >= np.timedelta64(int(PERIOD), "s"))
