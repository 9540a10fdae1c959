"""What a beam sees of Mann's turbulence: Conti et al. (2020), Eq. 11.

A probe damps a wave by its wavenumber along the beam alone. The tensor is therefore summed once for
each direction into bands of that wavenumber, which then serve every probe and length scale.
"""

from functools import lru_cache

import attrs
import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.plugin import evaluate
from wakeframe.lidar.inflow.probes import DIRECTION_CELL
from wakeframe.lidar.virtual import probe_nodes
from wakeframe.turbulence.tensor import nodes, tensor

LENGTH_SCALES = np.geomspace(1, 512, 28)  # m
K1_EDGES = np.geomspace(1e-3, 1e4, 43)  # of the bands along the wind, times L
ALONG_BEAM = np.geomspace(1e-4, 1e4, 289)  # times L; the middle of each band of k1 is among them
PROBE_POINTS = 513

Cell = tuple[int, ...]
ALONG_WIND: Cell = (round(1 / DIRECTION_CELL), 0, 0)


@lru_cache(2)
def _tensor_points(gamma: float) -> tuple[Array, Array, np.ndarray]:
    """Wave vectors (3, points), the six covariances that each stands for, and its band of k1."""
    sheared, vectors, covariances, bands = tensor(gamma), [], [], []
    for band, k1 in enumerate(np.sqrt(K1_EDGES[1:] * K1_EDGES[:-1])):
        k, weights = nodes(k1, 100 * max(k1, 1), 0.25)
        width = 2 * k1 * np.log(K1_EDGES[1] / K1_EDGES[0])  # both signs of k1
        values = sheared.values(k1, k, k) * np.outer(weights, weights) * width
        vectors.append(np.reshape(np.meshgrid(k1, k, k, indexing="ij"), (3, -1)))
        covariances.append(values.reshape(6, -1))
        bands.append(np.full(len(k) ** 2, band))
    return np.hstack(vectors), np.hstack(covariances), np.hstack(bands)


@lru_cache(1024)
def _energy(gamma: float, cell: Cell) -> Array:
    """The variance along a direction, in bands of (k1, the wavenumber along it)."""
    vectors, covariances, band = _tensor_points(gamma)
    x, y, z = direction = np.array(cell) / np.linalg.norm(cell)
    projected = np.array([x * x, y * y, z * z, 2 * x * z, 2 * x * y, 2 * y * z]) @ covariances
    along = np.clip(np.abs(direction @ vectors), ALONG_BEAM[0], ALONG_BEAM[-1])
    column = np.rint(np.log(along / ALONG_BEAM[0]) / np.log(ALONG_BEAM[1] / ALONG_BEAM[0]))
    shape = (len(K1_EDGES) - 1, len(ALONG_BEAM))
    sums = np.bincount(band * shape[1] + column.astype(int), projected, shape[0] * shape[1])
    return np.asarray(sums, float).reshape(shape)


@attrs.define(eq=False)
class BeamSpectra:
    """Variances in the bands of K1_EDGES, at one level of turbulence."""

    lidar: Lidar
    gamma: float
    _transfers: dict[float, Array] = attrs.Factory(dict)

    @property
    def variance_of_u(self) -> float:
        return float(_energy(self.gamma, ALONG_WIND).sum())

    def seen(self, along: Array, distance: Array) -> tuple[Array, Array]:
        """At points, on (probes, bands); and through the probes, on (probes, LENGTH_SCALES, bands).

        along: unit vectors in the wind's frame, on (3, probes).
        """
        cells = np.rint(along * np.where(along[0] < 0, -1, 1) / DIRECTION_CELL).astype(int)
        cells[1] = np.abs(cells[1])  # the tensor has no left and right
        keys = np.vstack([cells, np.maximum(distance.round(), 1)]).astype(int)
        kinds, kind = np.unique(keys, axis=1, return_inverse=True)
        point, probed = [], []
        for *cell, metres in kinds.T.tolist():
            energy = _energy(self.gamma, tuple(cell))
            point.append(energy.sum(axis=1))
            probed.append(self._transfer(metres) @ energy.T)
        return np.array(point)[kind.ravel()], np.array(probed)[kind.ravel()]

    def _transfer(self, distance: float) -> Array:
        """The probe's squared Fourier transform, on (LENGTH_SCALES, ALONG_BEAM)."""
        if distance not in self._transfers:
            wanted = ALONG_BEAM / LENGTH_SCALES[:, None]
            reach = min(2 * np.abs(probe_nodes(self.lidar, np.array([distance]))).max(), distance)
            self._transfers[distance] = np.ones_like(wanted)
            if reach:
                offset, step = np.linspace(-reach, reach, PROBE_POINTS, retstep=True)
                at = np.array([[distance]], float)
                weights = evaluate(self.lidar, "weighting", (1, PROBE_POINTS), offset[None], at)[0]
                power = np.abs(np.fft.rfft(weights / weights.sum(), 2**14)) ** 2
                known = 2 * np.pi * np.fft.rfftfreq(2**14, float(step))
                self._transfers[distance] = np.interp(wanted, known, power, right=0)
        return self._transfers[distance]


def share_above(k1: float) -> Array:
    """Of each band, on (LENGTH_SCALES, bands): what a record with this lowest wavenumber holds."""
    upper = K1_EDGES[1:] / LENGTH_SCALES[:, None]
    return np.clip(np.log(upper / k1) / np.log(K1_EDGES[1] / K1_EDGES[0]), 0, 1)


def share_differing(lag: Array) -> Array:
    """Each band's mean of 1 - cos(k1 lag), on (lags, LENGTH_SCALES, bands). Lags are in metres."""
    phase = lag[:, None, None] * K1_EDGES / LENGTH_SCALES[:, None]
    return 1 - np.diff(np.sin(phase)) / np.diff(phase)
