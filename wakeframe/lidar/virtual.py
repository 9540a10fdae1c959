"""A lidar flown through a known wind, ray by ray at each ray's own time."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from wakeframe.core.errors import InputError, muted
from wakeframe.core.parameters import Array
from wakeframe.interfaces.box import Velocity
from wakeframe.interfaces.lidar import Beams, Lidar
from wakeframe.interfaces.plugin import calling, evaluate
from wakeframe.lidar.geometry import WEST, rays

if TYPE_CHECKING:
    import xarray as xr

Wind = Callable[[Array, Array, Array, Array], Velocity]  # at flat x, y, z and time
Variables = dict[str, Any]

START = np.datetime64("2000-01-01", "ns")
NODES = 32  # along a probe volume, each with an equal share of its weight
POINTS_PER_CHUNK = 2**16
GATES_PER_PIECE = 2**15
SNR = {"air": -8.0, "nothing": -27.0, "ground": 12.0}  # dB
NYQUIST = 19.0  # m/s; a gate without a signal gives any speed up to this
BIN = 0.15  # m/s
PEAK = 100.0  # a spectrum's sum above its floor of 1


def checked_beams(lidar: Lidar, diameter: float) -> Beams:
    with calling(lidar, "beams"):
        beams = lidar.beams(diameter)
        if not isinstance(beams, Beams):
            raise TypeError("it must return wf.Beams")
    return beams


def probe_nodes(lidar: Lidar, distance: Array) -> Array:
    """Offsets along the beam on (*distance.shape, nodes). A probe ends where the instrument is."""
    distinct, index = np.unique(distance, return_inverse=True)
    stretched = np.sinh(np.linspace(-10, 10, 1203)) / np.sinh(10)
    edges, middles = distinct[:, None] * stretched[::2], distinct[:, None] * stretched[1::2]
    middles[:, middles.shape[1] // 2] = 0
    weights = evaluate(lidar, "weighting", middles.shape, middles, distinct[:, None])
    if not weights.sum(axis=1).all():
        raise InputError(f"{type(lidar).__name__}.weighting is zero all along the beam.")
    if np.count_nonzero(weights) == len(distinct):
        return np.zeros((*distance.shape, 1))
    sums = np.pad(np.cumsum(weights * np.diff(edges), axis=1), ((0, 0), (1, 0)))
    shares = (np.arange(NODES) + 0.5) / NODES
    nodes = [
        np.interp(shares * total[-1], total, at) for total, at in zip(sums, edges, strict=True)
    ]
    return np.array(nodes)[index.reshape(distance.shape)]


@attrs.frozen
class Flight:
    """A lidar on the nacelle turns with the `yaw`, and one on the ground with the `direction`."""

    lidar: Lidar
    wind: Wind
    yaw: Callable[[Array], Array]  # at any times
    seed: int
    diameter: float
    hub_height: float
    direction: float = WEST

    def whole(self, duration: float) -> "xr.Dataset":
        import xarray as xr

        pieces = list(self.pieces(duration))
        for before, piece in pairwise(pieces):
            piece["sweep"] = piece["sweep"] + before["sweep"].values[-1] + 1
        return xr.concat(pieces, "time", join="outer", fill_value={"doppler_spectrum": 1})

    def pieces(self, duration: float) -> Iterator["xr.Dataset"]:
        """Whole cycles of a bounded size, and what is left of the duration."""
        beams = checked_beams(self.lidar, self.diameter)
        count = len(beams.time)
        distance = np.broadcast_to(beams.distance, (count, beams.distance.shape[1]))
        nodes = distance[..., None] + probe_nodes(self.lidar, distance)
        cycles, rest = divmod(duration, beams.period)
        total = int(cycles) * count + int(np.sum(beams.time < rest))
        step = count * max(min(GATES_PER_PIECE // distance.size, int(120 / beams.period)), 1)
        for first in range(0, total, step):
            cycle, ray = np.divmod(np.arange(first, min(first + step, total)), count)
            azimuth, elevation, sweep = (
                np.broadcast_to(one, count)[ray]
                for one in (beams.azimuth, beams.elevation, beams.sweep)
            )
            time = cycle * beams.period + beams.time[ray]
            rng = np.random.default_rng([self.seed % 2**64, first])
            gates = self._measured(time, azimuth, elevation, distance[ray], nodes[ray], rng)
            numbers = (cycle - cycle[0]) * (beams.sweep.max() + 1) + sweep
            piece = _dataset(time, azimuth, elevation, numbers, distance[ray], gates)
            yield piece.assign_attrs(instrument=f"virtual {self.lidar.name}", comment="Synthetic.")

    def _measured(
        self, time: Array, azimuth: Array, elevation: Array, distance: Array, nodes: Array, rng: Any
    ) -> Variables:
        turn = self.yaw(time) if self.lidar.mount == "nacelle" else self.direction - WEST
        origin, along = rays(self.lidar, azimuth, elevation, turn, self.hub_height)

        def seen(own: slice) -> Array:
            x, y, z = origin[:, own, None, None] + along[:, own, None, None] * nodes[own]
            when = np.broadcast_to(time[own, None, None], x.shape)
            wind = self.wind(x.ravel(), y.ravel(), z.ravel(), when.ravel()).reshape(3, *x.shape)
            return np.where(z > 0, np.einsum("crgn,cr->rgn", wind, along[:, own]), np.nan)

        step = max(POINTS_PER_CHUNK // nodes[0].size, 1)
        with muted():  # every beam from a nacelle starts in the near wake
            speeds = np.concatenate([seen(slice(i, i + step)) for i in range(0, len(time), step)])
        counts = np.isfinite(speeds).sum(axis=2)
        radial = np.nansum(speeds, axis=2) / np.maximum(counts, 1)
        radial += self.lidar.noise * rng.standard_normal(radial.shape)
        buried = origin[2, :, None] + along[2, :, None] * distance <= 0
        struck = buried & (buried.cumsum(axis=1) == 1)
        dropped = rng.random(radial.shape) < self.lidar.dropouts
        lost = buried | (2 * counts < nodes.shape[2]) | dropped
        noise = rng.uniform(-NYQUIST, NYQUIST, radial.shape)
        found = {
            "radial_speed": np.select([struck, lost], [0, noise], radial),
            "snr": np.select([struck, lost], [SNR["ground"], SNR["nothing"]], SNR["air"]),
        }
        if self.lidar.spectra:
            found |= _spectra(np.where(lost[..., None], np.nan, speeds), rng)
        return found


def _spectra(speeds: Array, rng: Any) -> Variables:
    """Histograms of the speeds along each probe, over a flat and noisy floor."""
    seen = np.isfinite(speeds)
    bins = np.rint(speeds[seen] / BIN).astype(int)
    low, high = (bins.min() - 24, bins.max() + 25) if len(bins) else (0, 1)
    gates = np.nonzero(seen.reshape(-1, speeds.shape[2]))[0]
    spectra = 0.95 + 0.1 * rng.random((*speeds.shape[:2], high - low), np.float32)
    places = gates * (high - low) + bins - low
    np.add.at(spectra.reshape(-1), places, np.float32(PEAK / speeds.shape[2]))
    return {"doppler_spectrum": spectra, "velocity": BIN * np.arange(low, high)}


def _dataset(
    time: Array, azimuth: Array, elevation: Array, sweep: Array, distance: Array, gates: Variables
) -> "xr.Dataset":
    import xarray as xr

    both, speed = ("time", "range"), {"units": "m s-1"}
    radial = speed | {"standard_name": "radial_velocity_of_scatterers_away_from_instrument"}
    variables = {
        "time": ("time", START + np.rint(time * 1e6).astype("timedelta64[us]")),
        "range": ("range", distance.min(axis=0), {"units": "m"}),
        "azimuth": ("time", azimuth % 360, {"units": "degree"}),
        "elevation": ("time", elevation, {"units": "degree"}),
        "sweep": ("time", sweep.astype(np.int32)),
        "radial_speed": (both, gates["radial_speed"], radial),
        "snr": (both, gates["snr"], {"units": "dB"}),
    }
    if distance.shape[1] == 1 or np.ptp(distance, axis=0).any():
        variables["distance"] = (both, distance, {"units": "m"})
    if "velocity" in gates:
        variables["velocity"] = ("velocity", gates["velocity"], speed)
        spectra = gates["doppler_spectrum"]
        variables["doppler_spectrum"] = ((*both, "velocity"), spectra, {"units": "1"})
    return xr.Dataset(variables)
