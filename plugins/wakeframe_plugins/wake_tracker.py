"""Ways to find a wake's centre in a measured plane. Lengths are in R."""

from typing import Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.formulas.gaussian_fit import bell, deepest, fitted

WIDTHS = (0.15, 5.0)  # a fit with a sigma outside them has found something else


def _least_deficit() -> Any:
    return wf.parameter(0.03, range=(0, 1), doc="a shallower wake counts as none")


def _hub_line(deficit: wf.Array, z: wf.Array) -> wf.Array:
    """Of each plane, the measured row nearest to the hub: (planes, y, 1)."""
    rows = np.where(np.isfinite(deficit).sum(axis=1) >= 4, np.abs(z), np.inf).argmin(axis=1)
    return deficit[np.arange(len(deficit)), :, rows, None]


def _share_of_scan(centre: wf.Array, deficit: wf.Array, y: wf.Array) -> wf.Array:
    """How far a centre is from the nearer side of what was measured, over that width."""
    seen = np.where(np.isfinite(deficit).any(axis=2), y, np.nan)
    low, high = np.fmin.reduce(seen, axis=1), np.fmax.reduce(seen, axis=1)
    return np.minimum(centre - low, high - centre) / (high - low)


def _faults(fit: wf.Array, settled: np.ndarray, least_deficit: wf.Value) -> dict[str, Any]:
    widths = np.exp(fit[:, [2, 4]])
    odd = ((widths < WIDTHS[0]) | (widths > WIDTHS[1])).any(axis=1)
    return {"no wake": fit[:, 0] < least_deficit, "poor fit": odd | ~settled}


@attrs.frozen
class Gaussian1d(wf.WakeTracker):
    """A Gaussian along the line at hub height. It follows the wake sideways only."""

    name = "gaussian-1d"
    reference = "Reinwardt et al. (2020), Eq. 3"

    background: bool = False
    """Fits a sloping background under the wake."""
    farthest: wf.Value = wf.parameter(1.71, unit="D", range=(0, 50), doc="200 m for their rotor")
    least_deficit: wf.Value = _least_deficit()

    def track(self, deficit: wf.Array, y: wf.Array, z: wf.Array) -> wf.Track:
        line = _hub_line(deficit, z)
        fit, settled = fitted(line, y, np.zeros(1), self.background)
        rules = {
            "outside the scan": ~(_share_of_scan(fit[:, 1], line, y) > 0),
            "too far aside": np.abs(fit[:, 1]) > 2 * self.farthest,
        }
        return wf.Track(y=fit[:, 1], rejected=_faults(fit, settled, self.least_deficit) | rules)


@attrs.frozen
class Gaussian2d(wf.WakeTracker):
    """An elliptic Gaussian over the whole plane."""

    name = "gaussian-2d"
    reference = "Trujillo et al. (2011), as in Conti et al. (2021), Eq. 9"

    background: bool = False
    """Fits a sloping background under the wake."""
    margin: wf.Value = wf.parameter(
        0.1, range=(0, 0.5), doc="of the scan's half width, at its sides"
    )
    highest: wf.Value = wf.parameter(0.75, unit="D", range=(0, 50), doc="above or below the hub")
    least_deficit: wf.Value = _least_deficit()

    def track(self, deficit: wf.Array, y: wf.Array, z: wf.Array) -> wf.Track:
        fit, settled = fitted(deficit, y, z, self.background)
        rules = {
            "a line, not a plane": np.isfinite(deficit).any(axis=1).sum(axis=1) < 3,
            **_faults(fit, settled, self.least_deficit),
            "at the scan's side": ~(_share_of_scan(fit[:, 1], deficit, y) > self.margin / 2),
            "too high or low": np.abs(fit[:, 3]) > 2 * self.highest,
        }
        return wf.Track(y=fit[:, 1], z=fit[:, 3], rejected=rules)


@attrs.frozen
class WeightedGaussian(wf.WakeTracker):
    """As `gaussian-1d`, but deaf to the neighbours' wakes, and strict. Made for mean fields."""

    reference = "Brugger et al. (2020), section 2.3.3"

    window: wf.Value = wf.parameter(1.5, range=(0.5, 20), doc="the weight's width over the wake's")
    least_correlation: wf.Value = wf.parameter(0.99, range=(0, 1), doc="of the fit with the data")
    least_deficit: wf.Value = _least_deficit()

    def track(self, deficit: wf.Array, y: wf.Array, z: wf.Array) -> wf.Track:
        line = _hub_line(deficit, z)
        weight = bell(y, y[deepest(line, y, np.zeros(1))[0]], 1.2)
        fit, settled = fitted(line, y, np.zeros(1), False, weight[..., None])
        for _ in range(4):
            weight = bell(y, fit[:, 1], self.window * np.exp(fit[:, 2]))
            fit, settled = fitted(line, y, np.zeros(1), False, weight[..., None], fit)
        weight = weight * np.isfinite(line[..., 0])
        a, b = (
            one - (weight * one).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
            for one in (np.nan_to_num(line[..., 0]), bell(y, fit[:, 1], np.exp(fit[:, 2])))
        )
        spread = np.sqrt((weight * a * a).sum(1) * (weight * b * b).sum(1))
        correlation = (weight * a * b).sum(1) / spread
        rules = {
            "outside the scan": ~(_share_of_scan(fit[:, 1], line, y) > 0),
            "low correlation": ~(correlation >= self.least_correlation),
        }
        return wf.Track(y=fit[:, 1], rejected=_faults(fit, settled, self.least_deficit) | rules)


@attrs.frozen
class Centroid(wf.WakeTracker):
    """The centroid of the deficit, within the contour at a share of its peak."""

    reference = "Doubrawa et al. (2019), section 2.3, with a contour of fixed depth"

    level: wf.Value = wf.parameter(0.5, range=(0, 0.99), doc="of the peak")
    least_deficit: wf.Value = _least_deficit()

    def track(self, deficit: wf.Array, y: wf.Array, z: wf.Array) -> wf.Track:
        inside = [
            _region(plane, seed, self.level * plane[seed])
            for plane, seed in zip(deficit, zip(*deepest(deficit, y, z), strict=True), strict=True)
        ]
        return _centroids(np.where(inside, deficit, 0), deficit, y, z, self.least_deficit)


@attrs.frozen
class ConstantArea(wf.WakeTracker):
    """The centroid of the deficit, within the contour that encloses a given area."""

    reference = "Doubrawa et al. (2019), section 2.3"

    area: wf.Value = wf.parameter(1.0, range=(0.05, 20), doc="in rotor areas")
    least_deficit: wf.Value = _least_deficit()

    def track(self, deficit: wf.Array, y: wf.Array, z: wf.Array) -> wf.Track:
        inside = []
        for plane, *seed in zip(deficit, *deepest(deficit, y, z), strict=True):
            cells = 2 * np.sqrt(self.area) / (y[1] - y[0])  # on a line, across such a disc
            if np.isfinite(plane).any(axis=0).sum() > 1:
                cells = np.pi * self.area / ((y[1] - y[0]) * (z[1] - z[0]))
            low, high = 0.0, plane[tuple(seed)]
            for _ in range(12):
                level = (low + high) / 2
                region = _region(plane, tuple(seed), level)
                low, high = (level, high) if region.sum() > cells else (low, level)
            inside.append(region)
        return _centroids(np.where(inside, deficit, 0), deficit, y, z, self.least_deficit)


def _region(plane: wf.Array, seed: tuple[int, ...], level: wf.Value) -> np.ndarray:
    from scipy.ndimage import label

    labels = label(plane >= level)[0]
    return (labels == labels[seed]) & (labels > 0)


def _centroids(
    mass: wf.Array, deficit: wf.Array, y: wf.Array, z: wf.Array, least_deficit: wf.Value
) -> wf.Track:
    total = mass.sum(axis=(1, 2))
    across, up = mass.sum(axis=2) @ y / total, mass.sum(axis=1) @ z / total
    is_plane = np.isfinite(deficit).any(axis=1).sum(axis=1) > 1
    rules = {
        "no wake": mass.max(axis=(1, 2)) < least_deficit,
        "at the scan's side": ~(_share_of_scan(across, deficit, y) > 0.05),
    }
    return wf.Track(y=across, z=np.where(is_plane, up, np.nan), rejected=rules)
