"""Least-squares fits of a Gaussian to many planes at once. Lengths are in R.

The Gaussian is a product of a function of y and one of z, and so is each of its derivatives. The
normal equations are then small matrix products, however many cells a plane has.
"""

import numpy as np

import wakeframe as wf

USUAL_WIDTH = 0.8
MOST_STEPS = 40
# Of the powers 0, 1 and 2 of y and of z, those in the derivative by each parameter.
IN_Y, IN_Z = np.array([0, 1, 2, 0, 0]), np.array([0, 0, 0, 1, 2])
LONGEST_STEP = np.array([0.5, 0.5, 0.3, 0.5, 0.3])


def bell(axis: wf.Array, centre: wf.Array, width: wf.Value) -> wf.Array:
    """On (centres, axis)."""
    return np.exp(-(((axis - centre[:, None]) / np.reshape(width, (-1, 1))) ** 2) / 2)


def deepest(deficit: wf.Array, y: wf.Array, z: wf.Array) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the measured cell where each plane is most like a wake of usual width."""
    smooth = bell(y, y, USUAL_WIDTH / 2) @ np.nan_to_num(deficit) @ bell(z, z, USUAL_WIDTH / 2)
    smooth[np.isnan(deficit)] = -np.inf
    return np.divmod(smooth.reshape(len(smooth), -1).argmax(axis=1), len(z))


def fitted(
    deficit: wf.Array,
    y: wf.Array,
    z: wf.Array,
    weight: wf.Value = 1.0,
    start: wf.Array | None = None,
) -> tuple[wf.Array, np.ndarray]:
    """Depth, y, ln(sigma_y), z and ln(sigma_z) on (planes, 5), and whether each fit settled."""
    weights = np.isfinite(deficit) * weight
    weighted = weights * np.nan_to_num(deficit)
    if start is None:
        j, k = deepest(deficit, y, z)
        widths = np.full(len(j), np.log(USUAL_WIDTH))
        start = np.column_stack(
            [deficit[np.arange(len(j)), j, k].clip(0.05), y[j], widths, z[k], widths]
        )
    found, moving = start.copy(), np.arange(len(deficit))
    for _ in range(MOST_STEPS):
        now = found[moving]
        across, up = _factors(y, now[:, 1], now[:, 2]), _factors(z, now[:, 3], now[:, 4])
        pairs_y, pairs_z = (
            (one[:, :, None] * one[:, None]).reshape(len(now), 9, -1) for one in (across, up)
        )
        sums = pairs_y @ (weights[moving] @ pairs_z.swapaxes(1, 2))
        normal = sums[:, 3 * IN_Y[:, None] + IN_Y, 3 * IN_Z[:, None] + IN_Z]
        seen = (across @ (weighted[moving] @ up.swapaxes(1, 2)))[:, IN_Y, IN_Z]
        damped = normal + 1e-4 * (normal[:, :1, :1] + 1e-12) * np.eye(5)
        step = np.linalg.solve(damped, (seen - now[:, :1] * normal[:, 0])[..., None])[..., 0]
        step[:, 1:] /= np.maximum(np.abs(now[:, :1]), 1e-3)
        size = np.abs(step / LONGEST_STEP).max(axis=1, keepdims=True)
        found[moving] += step / np.maximum(size, 1)
        found[:, [2, 4]] = found[:, [2, 4]].clip(-4, 4)
        if not len(moving := moving[size[:, 0] > 2e-3]):
            break
    return found, ~np.isin(np.arange(len(found)), moving)


def _factors(axis: wf.Array, centre: wf.Array, ln_width: wf.Array) -> wf.Array:
    """A bell, and its derivatives by its centre and by ln(width), on (planes, 3, axis)."""
    width = np.exp(ln_width)[:, None]
    t, shape = (axis - centre[:, None]) / width, bell(axis, centre, width)
    return np.stack([shape, shape * t / width, shape * t * t], axis=1)
