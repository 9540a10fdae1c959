"""From the meandering frame to the fixed one: Conti et al. (2021), Eqs. 19 and 20.

With W = U_ambient(z) (1 - deficit(y - y_m, z - z_m)), and E the average over the centre's
position (y_m, z_m), the mean is E[W] and the variance is the ambient one, plus E[(W - E[W])^2],
plus E[added^2]. Neither the shear profile nor the mean moves with the wake.
"""

from functools import cache

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.batch import Batch
from wakeframe.errors import InputError, warning_scope, within
from wakeframe.interfaces.section import Section
from wakeframe.interfaces.wake_model import (
    DISTANCE,
    WakeModel,
    added_factor,
    checked_sections,
    deficit_of,
)
from wakeframe.interfaces.wake_shape import half_width
from wakeframe.parameters import Array, Spec
from wakeframe.site.flow import Flow, check_ground_clearance
from wakeframe.wake.centres import Centres, centres_at
from wakeframe.wake.convolution import NODES, Axis, average, points
from wakeframe.wake.paths import Ensemble

LATERAL = Spec("m", (-1e6, 1e6))
HEIGHT = Spec("m", (0, 1e5))
DISC = np.linspace(-1, 1, 25)  # in rotor radii; holds the axis
POINTS_PER_CHUNK = 2**17  # small enough for the temporaries to stay in the cache


@attrs.frozen(eq=False, kw_only=True)
class FixedFrame:
    """Statistics of a meandering wake, in SI units.

    The first group is on (*batch, x, y, z), the second on (*batch, x). "Horizontal" is the frame
    that follows the wake sideways only, as a lidar's line scan does (Reinwardt et al. 2020).
    """

    u: Array
    u_std: Array
    variance_ambient: Array
    variance_meandering: Array
    variance_added: Array
    deficit_fixed: Array
    deficit_horizontal: Array

    u_eff: Array  # the area mean of u over a rotor like the first, straight behind it
    sigma_eff: Array  # the area mean of u_std over that rotor
    max_deficit_fixed: Array
    max_deficit_horizontal: Array
    centre_y_std: Array
    centre_z_std: Array


def fixed_frame(
    model: WakeModel, flow: Flow, *, x: ArrayLike, y: ArrayLike = 0.0, z: ArrayLike | None = None
) -> FixedFrame:
    """Mean speed and turbulence behind a turbine, on a grid and over a downstream rotor.

    x: distances in rotor diameters. y: metres to the left of the axis. z: metres above the ground,
    by default the hub height. Each is an axis of the results, even as one number. Arrays in the
    model and the flow are broadcast together.
    """
    if not (isinstance(model, WakeModel) and isinstance(flow, Flow)):
        raise InputError("expected a model and a flow. Make them with wf.model() and wf.Flow().")
    check_ground_clearance(flow.diameter, flow.hub_height)
    distances, lateral = 2 * _vector("x", x, DISTANCE), _vector("y", y, LATERAL)
    return _frame(model, flow, distances, lateral, None if z is None else _vector("z", z, HEIGHT))


def rotor_statistics(
    model: WakeModel, flow: Flow, x: Array, coarse: bool, peaks: bool = True
) -> FixedFrame:
    """Without a grid, for x in D. `coarse` takes a quarter of the nodes.

    Without `peaks` the largest deficits are NaN. They are half the work if the wake is off centre.
    """
    return _frame(model, flow, 2 * x, np.empty(0), np.empty(0), 1 + coarse, peaks)


def _frame(
    model: WakeModel,
    flow: Flow,
    distances: Array,
    lateral: Array,
    heights: Array | None,
    stride: int = 1,
    peaks: bool = True,
) -> FixedFrame:
    grid = (len(lateral), 1 if heights is None else len(heights))
    batch = Batch(model, flow)
    names = list(attrs.fields_dict(FixedFrame))
    on_grid = names[: names.index("u_eff")]
    results = {
        name: np.full((batch.size, len(distances), *(grid if name in on_grid else ())), np.nan)
        for name in names
    }
    wakes = stride**2 * POINTS_PER_CHUNK // ((len(NODES) + grid[0]) * (len(NODES) + grid[1]))
    ensemble = Ensemble.of(flow.turbulence)
    with warning_scope():
        for rows, part, columns in batch.chunks(wakes):
            above = np.reshape(columns.hub_height, (-1, 1)) if heights is None else heights
            wandering = centres_at(part, distances, columns, ensemble)
            for index, section in enumerate(checked_sections(part, distances, columns)):
                at, centres = distances[index], wandering[index]
                plane = _statistics(
                    part, section, at, centres, columns, (lateral, above), stride, peaks
                )
                for name, values in plane.items():
                    results[name][rows, index] = values
    return FixedFrame(**{name: batch.unflatten(values) for name, values in results.items()})


def mean_deficit(
    model: WakeModel, flow: Flow, x: Array, y: Array, z: Array, horizontal: bool, coarse: bool
) -> Array:
    """FixedFrame's deficit alone, on (wakes, x, y, z). x is in D, and y and z are in metres."""
    batch, ensemble, stride = Batch(model, flow), Ensemble.of(flow.turbulence), 1 + coarse
    found = np.empty((batch.size, len(x), len(y), len(z)))
    nodes = (len(NODES) // stride + len(y)) * (len(NODES) // stride + len(z))
    for rows, part, own in batch.chunks(POINTS_PER_CHUNK // nodes):
        wandering, column = centres_at(part, 2 * x, own, ensemble), np.ones((own.wakes, 1))
        for index, section in enumerate(checked_sections(part, 2 * x, own)):
            centres, width = wandering[index], half_width(section) * column
            aside = y / own.radius - centres.mean[0]
            above = (z - own.hub_height) / own.radius - centres.mean[1]
            swung = None if horizontal else _swung(aside, 2 * x[index], width, centres, own)
            across, up = centres.axes(swung.nodes if swung else aside, above, section, stride)
            if horizontal:
                across = Axis.over(column * y / own.radius, 0 * column, width)
            mean = average(deficit_of(section, *points(across, up)), across, up)
            found[rows, index] = swung.weights[:, 0] @ mean if swung else mean
    return found


def _swung(aside: Array, x: float, width: Array, centres: Centres, flow: Flow) -> Axis | None:
    """An uncertain direction swings whole periods sideways.

    It averages their statistics, and so flattens the mean without adding turbulence.
    """
    swing = x * np.radians(flow.direction_spread) * np.ones_like(width)
    return Axis.over(aside, swing, width + 2 * centres.sigma[0]) if swing.any() else None


def rotor_deficit(model: WakeModel, flow: Flow, x: float, hub: Array, y: Array, z: Array) -> Array:
    """The fixed frame's deficit on (wakes, points) of a rotor, for a flow whose arrays are columns.

    x is in D. The hubs' y, a column, and the points' y from there and heights z are in metres.
    """
    result, at, ensemble = (
        np.empty((len(hub), len(y))),
        np.array([2 * x]),
        Ensemble.of(flow.turbulence),
    )
    batch = Batch(model, attrs.evolve(flow, ct=flow.ct * np.ones_like(hub)))
    # A meandering wake is averaged on a grid. It is smooth then, so a polynomial joins the columns.
    chebyshev, reach = np.polynomial.chebyshev, np.abs(y).max()
    columns, (heights, row) = chebyshev.chebpts2(17), np.unique(z, return_inverse=True)
    shares = chebyshev.chebvander(y / reach, 16) @ np.linalg.inv(chebyshev.chebvander(columns, 16))
    cost = len(y) if model.meandering is None else len(NODES) ** 2 // 4
    for rows, part, own in batch.chunks(POINTS_PER_CHUNK // cost):
        (section,), (centres,) = (
            checked_sections(part, at, own),
            centres_at(part, at, own, ensemble),
        )
        moves = centres.sigma.any()
        aside = (hub[rows] + (reach * columns if moves else y)) / own.radius - centres.mean[0]
        above = ((heights if moves else z) - own.hub_height) / own.radius - centres.mean[1]
        if moves:
            axes = centres.axes(aside, above, section, stride=2)
            on_grid = average(deficit_of(section, *points(*axes)), *axes)
            result[rows] = np.einsum("wcp,pc->wp", on_grid[:, :, row], shares)
        else:
            result[rows] = deficit_of(section, aside, above)
    return result


def _vector(name: str, values: ArrayLike, spec: Spec) -> Array:
    with within(name):
        vector = np.atleast_1d(spec.convert(values))
    if vector.ndim > 1:
        raise InputError("expected a number or a flat list, as one axis of a grid.", name)
    return vector


def _statistics(
    model: WakeModel,
    section: Section,
    x: float,
    centres: Centres,
    flow: Flow,
    grid: tuple[Array, Array],
    stride: int,
    peaks: bool,
) -> dict[str, Array]:
    """The fields of FixedFrame at one distance, in rotor radii, for y and z in metres."""
    column, (y, z) = np.ones((flow.wakes, 1)), grid
    width = half_width(section) * column
    sigma_y, sigma_z = centres.sigma
    # The points of a disc around the mean centre, where the peak is, and of the rotor follow the
    # user's on both axes, so that one pass serves all. Mostly the two discs are one.
    discs = [centres.mean + DISC] if peaks and centres.mean.any() else []
    discs += [0 * centres.mean + DISC]
    targets_y = np.hstack([column * y / flow.radius, *(one[0] for one in discs)])
    targets_z = np.hstack(
        [column * (z - flow.hub_height) / flow.radius, *(one[1] for one in discs)]
    )
    own = len(discs) * len(DISC)
    asked, peak, disc = (
        np.s_[:, :-own, :-own],
        np.s_[:, -own:, -own:],
        np.s_[:, -len(DISC) :, -len(DISC) :],
    )

    aside, above = targets_y - centres.mean[0], targets_z - centres.mean[1]
    swung = _swung(aside, x, width, centres, flow)
    along_y, along_z = centres.axes(swung.nodes if swung else aside, above, section, stride)
    ambient = flow.ambient_speed(flow.hub_height + flow.radius * targets_z)[:, None, :]
    mean, meandering, added = _moments(model, section, x, flow, along_y, along_z, ambient)
    meandering = np.maximum(meandering, 0)
    if any(centres.eddies):
        # The eddy that moves the wake also changes the wind. By Stein's lemma, their covariance is
        # that of u with the centre, times the mean slope of the wake.
        slopes = [
            average(one, along_y, along_z) for one in section.gradient(*points(along_y, along_z))
        ]
        with_u = centres.with_u(swung.nodes if swung else aside, above)
        meandering = meandering + 2 * ambient * (with_u * slopes).sum(axis=0)
    moments = (mean, meandering, added)
    mean, meandering, added = (swung.weights[:, 0] @ one if swung else one for one in moments)
    background = (column * flow.ti * flow.speed)[..., None] ** 2
    meandering, added = np.maximum(meandering, -background), np.maximum(added, 0)

    u, u_std = ambient * (1 - mean), np.sqrt(background + meandering + added)
    found = {
        "u": u[asked],
        "u_std": u_std[asked],
        "variance_ambient": background,
        "variance_meandering": meandering[asked],
        "variance_added": added[asked],
        "deficit_fixed": mean[asked],
        "u_eff": (u[disc] * disc_weights()).sum(axis=(1, 2)),
        "sigma_eff": (u_std[disc] * disc_weights()).sum(axis=(1, 2)),
        "centre_y_std": (sigma_y * flow.radius)[:, 0],
        "centre_z_std": (sigma_z * flow.radius)[:, 0],
    }
    if not peaks:
        return found
    following = Axis.over(targets_y, 0 * column, width)
    horizontal = average(deficit_of(section, *points(following, along_z)), following, along_z)
    return found | {
        "deficit_horizontal": horizontal[asked],
        "max_deficit_fixed": mean[peak].max(axis=(1, 2)),
        "max_deficit_horizontal": horizontal[peak].max(axis=(1, 2)),
    }


def _moments(
    model: WakeModel, section: Section, x: float, flow: Flow, y: Axis, z: Axis, ambient: Array
) -> tuple[Array, Array, Array]:
    """The mean deficit, and the variances from meandering and from added turbulence."""
    nodes = points(y, z)
    deficit = deficit_of(section, *nodes)
    mean = average(deficit, y, z)
    meandering = ambient**2 * (average(deficit**2, y, z) - mean**2)
    if model.added_turbulence is None:
        return mean, meandering, np.zeros_like(mean)
    factor = added_factor(model, section, x, *nodes, deficit, flow)
    if model.added_turbulence.is_intensity:
        return mean, meandering, ambient**2 * average((factor * (1 - deficit)) ** 2, y, z)
    return mean, meandering, average(factor**2, y, z)


@cache
def disc_weights() -> Array:
    """Weights on DISC x DISC that give the area mean over the rotor, to fourth order."""
    # Fit a parabola through each three points, and integrate it over the disc on a fine grid.
    fine = (np.arange(1200) + 0.5) / 600 - 1
    step = DISC[1] - DISC[0]
    middle = np.clip(np.rint((fine + 1) / step).astype(int), 1, len(DISC) - 2)
    t = (fine - DISC[middle]) / step
    basis = np.zeros((len(fine), len(DISC)))
    for offset, share in ((-1, t * (t - 1) / 2), (0, 1 - t * t), (1, t * (t + 1) / 2)):
        basis[np.arange(len(fine)), middle + offset] = share
    weights = basis.T @ (fine[:, None] ** 2 + fine**2 <= 1) @ basis
    return weights / weights.sum()
