"""Which rays belong together, from their angles alone."""

from typing import TYPE_CHECKING

import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.site.angles import difference

if TYPE_CHECKING:
    import xarray as xr

STILL = 0.05  # degrees; encoders and rounding move an angle by less
LEVEL = 0.2  # degrees that the other angle may drift in a step, or differ between equal sweeps
FASTEST = 1.5  # times the usual step; a head that moves faster is on its way back
WIDEST_STEP = 75.0  # degrees; beams further apart are fixed ones
NO_SWEEP = -1


def sweeps_of(scan: "xr.Dataset") -> np.ndarray:
    """A number for each ray, from 0. It is NO_SWEEP while the head returns."""
    if "sweep" in scan.variables:
        return scan.variables["sweep"].values.astype(int)
    azimuth, elevation, time = (scan.variables[k].values for k in ("azimuth", "elevation", "time"))
    gaps = np.diff(time) / np.timedelta64(1, "s")
    breaks = gaps > 20 * np.median(gaps) + 5 if len(gaps) else gaps > 0
    if "distance" in scan.variables and scan.sizes["range"] == 1:  # it is refocused
        focus = scan.variables["distance"].values[:, 0]
        breaks |= np.abs(np.diff(focus)) > 0.03 * focus[1:]
    sweep = np.full(len(time), NO_SWEEP)
    for rays in np.split(np.arange(len(time)), np.flatnonzero(breaks) + 1):
        own = _straight(azimuth[rays], elevation[rays])
        if not len(own) or np.mean(own >= 0) < 0.6:
            own = _cycles(azimuth[rays], elevation[rays])
        sweep[rays] = np.where(own >= 0, own + sweep.max(initial=NO_SWEEP) + 1, NO_SWEEP)
    return sweep


def _straight(azimuth: Array, elevation: Array) -> np.ndarray:
    """Runs in which one angle moves one way, and the other stays."""
    steps = np.array([difference(azimuth[1:], azimuth[:-1]), np.diff(elevation)])
    along, other = steps[np.argsort(-(np.abs(steps) > STILL).sum(axis=1), kind="stable")]
    sweep = np.full(len(azimuth), NO_SWEEP)
    moving = np.flatnonzero((np.abs(along) > STILL) | (np.abs(other) > LEVEL))
    kind = np.sign(along[moving]) * (np.abs(other[moving]) <= LEVEL)
    if not kind.any():
        return sweep
    usual, count = np.median(np.abs(along[moving][kind != 0])), 0
    if usual > WIDEST_STEP:
        return sweep
    starts = np.flatnonzero(np.diff(kind, prepend=2))
    for run, sign in zip(np.split(moving, starts[1:]), kind[starts], strict=True):
        if sign and len(run) > 1 and np.median(np.abs(along[run])) <= FASTEST * usual:
            first = run[0] + (sweep[run[0]] >= 0)  # a turning point stays with the earlier sweep
            turned = np.abs(np.cumsum(np.append(0, along[first : run[-1] + 1])))
            laps = ((turned + usual / 2) // 360).astype(int)  # a head that goes round and round
            sweep[first : run[-1] + 2] = count + laps
            count += laps.max() + 1
    return sweep


def _cycles(azimuth: Array, elevation: Array) -> np.ndarray:
    """For a rosette or fixed beams: the shortest lag after which the directions repeat."""
    count, rise = len(azimuth), np.radians(elevation)
    level = np.cos(rise) * np.exp(1j * np.radians(azimuth))
    vectors = np.nan_to_num([level.real, level.imag, np.sin(rise)])
    vectors -= vectors.sum(axis=1, keepdims=True) / max(count, 1)
    squares = np.cumsum(np.append(0, (vectors**2).sum(axis=0)))
    if count < 4 or squares[-1] < count * np.radians(STILL) ** 2:  # a stare
        return np.zeros(count, int)
    lags = np.arange(2, 3 * count // 4 + 1)
    products = np.fft.irfft((np.abs(np.fft.rfft(vectors, 2 * count)) ** 2).sum(axis=0))[lags]
    both = squares[count - lags] + squares[-1] - squares[lags]
    misfit = 1 - 2 * products / np.maximum(both, 1e-300)
    before, after = np.append(1, misfit[:-1]), np.append(misfit[1:], 1)
    dips = (misfit < 0.01) & (misfit <= after) & (misfit < before)
    dips[0] &= misfit[0] < 1e-4  # a smooth curve is near itself after two steps too
    return np.arange(count) // (lags[dips.argmax()] if dips.any() else count)


def scans_of(sweep: np.ndarray, azimuth: Array, elevation: Array) -> list[np.ndarray]:
    """The rays of each picture. Sweeps at different levels make a volume, until a level repeats."""
    kept = np.flatnonzero(sweep >= 0)
    found: list[list[np.ndarray]] = []
    levels: list[tuple[int, float]] = []
    for rays in np.split(kept, np.flatnonzero(np.diff(sweep[kept])) + 1) if len(kept) else []:
        angles = (elevation[rays], azimuth[rays])
        held = [i for i, a in enumerate(angles) if np.abs(difference(a, a[0])).max() < 2.5 * LEVEL]
        level = (held[0], float(angles[held[0]][len(rays) // 2])) if held else None
        others = [angle for axis, angle in levels if level and axis == level[0]]
        if level and others and (np.abs(difference(np.array(others), level[1])) > LEVEL).all():
            found[-1].append(rays)
            levels.append(level)
        else:
            found.append([rays])
            levels = [level] if level else []
    return [np.concatenate(parts) for parts in found]
