"""The part of the turbulence that is large enough to move a whole wake."""

from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

import wakeframe as wf

Filter = Literal["sharp", "butterworth", "none"]
NODES_PER_WINDOW = 6
INCOHERENT = 0.2  # the correlation of neighbouring points
INCOHERENT_BOX = (
    "The box's v has no coherence between neighbouring points, so it averages out over the rotor "
    "and the wake hardly moves. Make the box with coherent v and w, or use `turbulence: mann`."
)

_made: WeakKeyDictionary[wf.Box, dict[object, tuple[wf.Box, bool]]] = WeakKeyDictionary()


def low_passed(series: Any, dt: float, cut_off: float, kind: Filter, periodic: bool) -> Any:
    """Along the first axis, without delay. A series that is not periodic is mirrored."""
    from scipy import fft

    if kind == "none":
        return series
    lines = fft.rfft(series, axis=0) if periodic else fft.dct(series, axis=0)
    ratio = np.arange(len(lines)) / (len(series) * dt * (1 if periodic else 2) * cut_off)
    gain = ratio <= 1 + 1e-9 if kind == "sharp" else 1 / np.sqrt(1 + ratio**4)
    lines = (lines.T * gain.astype(series.dtype)).T
    return fft.irfft(lines, len(series), axis=0) if periodic else fft.idct(lines, axis=0)


def large_eddies(
    box: wf.Box,
    flow: wf.Flow,
    eddy_size: float,
    kind: Filter,
    averaging: float,
    hub_only: bool = False,
) -> wf.Box:
    """v and w, averaged across and filtered in time, on a coarser grid. Sizes are in D."""
    cut_off = float(flow.speed / (eddy_size * flow.diameter))
    window = float(averaging * flow.radius * np.sqrt(np.pi))  # a square with the disc's area
    key, known = (cut_off, kind, window, flow.hub_height, hub_only), _made.setdefault(box, {})
    if key not in known:
        known.clear()
        slow = _filtered(box, float(flow.hub_height), cut_off, kind, window, hub_only)
        known[key] = slow, window > 0 and _is_incoherent(box, cut_off)
    if known[key][1]:
        wf.warn(INCOHERENT_BOX)
    return known[key][0]


def _filtered(
    box: wf.Box, hub_height: float, cut_off: float, kind: Filter, window: float, hub_only: bool
) -> wf.Box:
    grid = box.grid
    y, across = _means(grid.y, 0.0, window, hub_only)
    z, up = _means(grid.z, hub_height, window, hub_only)
    slow = np.zeros((3, grid.steps, len(y), len(z)), np.float32)
    for component in (1, 2):
        columns = box.velocity[component].reshape(-1, len(grid.z)) @ up.T  # one large product
        means = across @ columns.reshape(grid.steps, len(grid.y), -1)
        slow[component] = low_passed(means, grid.dt, cut_off, kind, box.periodic)
    return wf.Box(slow, wf.Grid(y=y, z=z, dt=grid.dt, steps=grid.steps), periodic=box.periodic)


def _means(
    axis: wf.Array, hub: float, window: float, hub_only: bool
) -> tuple[wf.Array, np.ndarray]:
    """New nodes, one of them at the hub, and on (new, old) the weights of a window around each."""
    step = axis[1] - axis[0]
    spacing = max(step, window / NODES_PER_WINDOW)
    ends = np.floor((axis[0] - hub) / spacing), np.ceil((axis[-1] - hub) / spacing)
    if hub_only and ends[0] <= 0 < ends[1]:
        ends = 0, 1  # a grid needs two nodes
    new = hub + spacing * np.arange(ends[0], ends[1] + 1)
    inside = new[:, None] + window * np.linspace(-0.5, 0.5, 129)[1::2]
    last = len(axis) - 1
    position = last - np.abs((inside - axis[0]) / step % (2 * last) - last)  # mirrored at the sides
    weights = np.maximum(1 - np.abs(position[..., None] - np.arange(len(axis))), 0)
    return new, weights.mean(axis=1).astype(np.float32)


def _is_incoherent(box: wf.Box, cut_off: float) -> bool:
    middle = box.velocity[1, :, :, len(box.grid.z) // 2]
    row = low_passed(middle, box.grid.dt, cut_off, "sharp", box.periodic)
    row = row - row.mean(axis=0)
    variance = np.mean(row**2)
    return bool(variance > 1e-8 and np.mean(row[:, 1:] * row[:, :-1]) < INCOHERENT * variance)
