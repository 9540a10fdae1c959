"""A batch of wakes as another rotor feels them, over distance and offset. Lengths are in R."""

from functools import lru_cache

import attrs
import numpy as np

from wakeframe.batch import Batch
from wakeframe.errors import muted
from wakeframe.interfaces.section import Section
from wakeframe.interfaces.wake_model import (
    WakeModel,
    added_factor,
    checked_sections,
    deficit_of,
    deflections,
)
from wakeframe.parallel import in_order
from wakeframe.parameters import Array
from wakeframe.site.flow import Flow
from wakeframe.site.rotor_average import disc_points
from wakeframe.wake.centres import Centres
from wakeframe.wake.convolution import average, points

CHORDS = 8
SLOW, FAST = 5.0, 20.0  # m/s; between them a variance is taken as linear in the speed's square


def stretched(count: int) -> Array:
    """From -1 to 1, and four times as dense as even in the middle. The kernel inverts it."""
    even = np.linspace(-1, 1, count) if count > 1 else np.zeros(1)
    return even * (1 + 3 * np.abs(even)) / 4


def profiles(
    model: WakeModel,
    flow: Flow,
    x: Array,
    widths: Array,
    sigma: Array,
    target: float,
    shape: tuple[int, int],
) -> tuple[Array, Array]:
    """The kernel's fields on (wakes, x, y, z, 5), and the deflections on (wakes, x).

    sigma: of the meandering, on (x, 2, wakes, 1). target: the other rotor's radius, or 0 for a point.
    """
    ((_, model, flow),) = Batch(model, flow).chunks(len(sigma[0, 0]))
    aside = deflections(model, x[None], flow)
    with muted():  # a table reaches into the near wake, whether or not a turbine does
        sections = checked_sections(model, x, flow)
        planes = in_order(
            lambda i: _plane(model, sections[i], x[i], flow, sigma[i], widths[i], target, shape),
            range(len(x)),
        )
        return np.stack(list(planes), axis=1), aside


def _plane(
    model: WakeModel,
    section: Section,
    x: float,
    flow: Flow,
    sigma: Array,
    width: float,
    target: float,
    shape: tuple[int, int],
) -> Array:
    y, z, along_chords, to_chords = _disc(width, target, shape)
    y, z = (np.broadcast_to(one, (flow.wakes, len(one))) for one in (y, z))
    if moves := sigma.any():
        axes = Centres(0 * sigma, sigma).axes(y, z, section, stride=2)
        nodes = points(*axes)
    else:
        nodes = np.repeat(y, z.shape[1], axis=1), np.tile(z, y.shape[1])

    def mean(values: Array) -> Array:
        return average(values, *axes) if moves else values.reshape(*y.shape, -1)

    def variance(source: WakeModel) -> Array:
        """Its constant, and its factor on the speed's square."""
        if source.added_turbulence is None:
            return np.zeros((2, *middle.shape))
        found = []
        for speed in (SLOW, FAST):
            factor = added_factor(
                source, section, x, *nodes, deficit, attrs.evolve(flow, speed=speed)
            )
            is_intensity = source.added_turbulence.is_intensity
            found.append(mean((factor * speed * (1 - deficit) if is_intensity else factor) ** 2))
        slope = (found[1] - found[0]) / (FAST**2 - SLOW**2)
        return np.array([found[0] - slope * SLOW**2, slope])

    deficit = deficit_of(section, *nodes)
    middle = mean(deficit)
    felt = mixing = variance(model)
    if model.build_up is not None:
        mixing = variance(attrs.evolve(model, added_turbulence=model.build_up))
    if model.added_turbulence is None and model.meandering is None:
        felt = mixing
    elif moves:
        felt = np.array([felt[0], felt[1] + np.maximum(mean(deficit**2) - middle**2, 0)])
    fields = np.array([middle, *mixing, *felt], np.float32)
    if target:
        chords = fields.reshape(-1, z.shape[1]) @ to_chords  # as one large product each
        chords = chords.reshape(5, flow.wakes, y.shape[1] * CHORDS, shape[1]).swapaxes(2, 3)
        fields = (
            (chords.reshape(-1, y.shape[1] * CHORDS) @ along_chords)
            .reshape(5, -1, *shape[::-1])
            .swapaxes(2, 3)
        )
    return np.moveaxis(fields, 0, -1)


@lru_cache(256)
def _disc(width: float, target: float, shape: tuple[int, int]) -> tuple[Array, Array, Array, Array]:
    """The y and z at which the wake is needed, and the two matrices that average it over a disc."""
    y, z = (width * stretched(count) for count in shape)
    across, up, weights = (one.reshape(CHORDS, -1) for one in disc_points(CHORDS))
    heights = z + target * up[:, :1]
    known = np.sort(heights.ravel()) if target and len(z) == 1 else z

    def shares(at: Array, nodes: Array) -> Array:
        return np.array([np.interp(at, nodes, one) for one in np.eye(len(nodes))], np.float32)

    along = np.einsum(
        "ncpy,cp->ncy", shares(y + target * across[..., None], y), weights.astype(np.float32)
    )
    return y, known, along.reshape(-1, len(y)), shares(heights, known).reshape(len(known), -1)
