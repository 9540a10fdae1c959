"""Least-squares fits of a Gaussian to many planes at once. Lengths are in R.

The Gaussian is a product of a function of y and one of z, and so is each of its derivatives. The
normal equations are then small matrix products, however many cells a plane has.
"""

import numpy as np

import wakeframe as wf

USUAL_WIDTH = 0.8
MOST_STEPS = 40
# Each parameter's derivative is a product of these of the factors in y and in z.
IN_Y, IN_Z = np.array([0, 1, 2, 0, 0, 3, 4, 3]), np.array([0, 0, 0, 1, 2, 3, 3, 4])
IS_LINEAR = np.array([1, 0, 0, 0, 0, 1, 1, 1])
LONGEST_STEP = np.array([0.5, 0.5, 0.3, 0.5, 0.3, 0.5, 0.5, 0.5])
STIFFNESS = 0.05  # holds the background near zero where the data leave it open
NARROWEST = 3.8  # a narrower scan cannot tell a background from the wake, and is given none


def bell(axis: wf.Array, centre: wf.Array, width: wf.Value) -> wf.Array:
    """On (centres, axis)."""
    return np.exp(-(((axis - centre[:, None]) / np.reshape(width, (-1, 1))) ** 2) / 2)


def deepest(deficit: wf.Array, y: wf.Array, z: wf.Array) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the measured cell where each plane is most like a wake of usual width."""
    unseen = np.isnan(deficit)
    width = USUAL_WIDTH / 2
    smooth = bell(y, y, width) @ np.where(unseen, 0, deficit) @ bell(z, z, width)
    smooth[unseen] = -np.inf
    return np.divmod(smooth.reshape(len(smooth), -1).argmax(axis=1), len(z))


def fitted(
    deficit: wf.Array,
    y: wf.Array,
    z: wf.Array,
    background: bool,
    weight: wf.Value = 1.0,
    start: wf.Array | None = None,
) -> tuple[wf.Array, np.ndarray]:
    """The parameters on (planes, 5 or 8), and whether each fit settled.

    They are depth, y, ln(sigma_y), z and ln(sigma_z); then a background's level and two slopes.
    """
    weights = np.isfinite(deficit) * weight
    weighted = weights * np.where(weights > 0, deficit, 0)
    if start is None:
        j, k = deepest(deficit, y, z)
        widths = np.full(len(j), np.log(USUAL_WIDTH))
        depths = deficit[np.arange(len(j)), j, k].clip(0.05)
        start = np.column_stack([depths, y[j], widths, z[k], widths])
    count, factors = (8, 5) if background else (5, 3)
    in_y, in_z, linear = IN_Y[:count], IN_Z[:count], IS_LINEAR[:count]
    found, moving = np.pad(start, ((0, 0), (0, count - start.shape[1]))), np.arange(len(deficit))
    is_wide = np.isfinite(deficit).any(axis=2).sum(axis=1) * (y[1] - y[0]) >= NARROWEST
    held = np.where(is_wide, STIFFNESS, 1e12)[:, None, None] * np.diag(np.arange(count) >= 5)
    for _ in range(MOST_STEPS):
        now = found[moving]
        across, up = _factors(y, *now.T[1:3])[:, :factors], _factors(z, *now.T[3:5])[:, :factors]
        pairs_y, pairs_z = (
            (one[:, :, None] * one[:, None]).reshape(len(now), factors**2, -1)
            for one in (across, up)
        )
        sums = pairs_y @ weights @ pairs_z.swapaxes(1, 2)
        normal = sums[:, factors * in_y[:, None] + in_y, factors * in_z[:, None] + in_z]
        size = normal[:, :1, :1] + 1e-12
        normal = normal + size * held[moving]
        seen = (across @ weighted @ up.swapaxes(1, 2))[:, in_y, in_z, None]
        unexplained = seen - normal @ (linear * now)[..., None]
        step = np.linalg.solve(normal + 1e-4 * size * np.eye(count), unexplained)[..., 0]
        step[:, 1:5] /= np.maximum(np.abs(now[:, :1]), 1e-3)
        longest = np.abs(step / LONGEST_STEP[:count]).max(axis=1, keepdims=True)
        found[moving] += step / np.maximum(longest, 1)
        found[:, [2, 4]] = found[:, [2, 4]].clip(-4, 4)
        if not (goes_on := longest[:, 0] > 2e-3).all():
            moving, weights, weighted = moving[goes_on], weights[goes_on], weighted[goes_on]
        if not len(moving):
            break
    return found, ~np.isin(np.arange(len(found)), moving)


def _factors(axis: wf.Array, centre: wf.Array, ln_width: wf.Array) -> wf.Array:
    """A bell, its derivatives by its centre and by ln(width), 1 and the axis: (planes, 5, axis)."""
    width = np.exp(ln_width)[:, None]
    t, shape = (axis - centre[:, None]) / width, bell(axis, centre, width)
    return np.stack([shape, shape * t / width, shape * t * t, 1 + 0 * t, axis + 0 * t], axis=1)
