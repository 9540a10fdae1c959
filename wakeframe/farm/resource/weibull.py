"""Energy as an integral over Weibull's distributions, from winds at a few speeds."""

import attrs
import numpy as np

from wakeframe.core.parameters import Array, Value
from wakeframe.farm.plant import Plant
from wakeframe.farm.winds import Winds

FINE_STEP = 0.1  # m/s
VALUES_AT_ONCE = 2**20


def exceedance(speed: Value, scale: Value, shape: Value) -> Array:
    return np.exp(-((np.maximum(speed, 0) / scale) ** shape))


def node_weights(speeds: Array, scale: Array, shape: Array) -> Array:
    """On (sector, speed). They integrate straight lines between the speeds, and nothing beyond."""
    from scipy.special import gamma, gammaincc

    scale, shape = scale[:, None], shape[:, None]
    # The integral of the exceedance from each speed upwards.
    tail = scale * gamma(1 + 1 / shape) * gammaincc(1 / shape, (speeds / scale) ** shape)
    ends, between = exceedance(speeds[[0, -1]], scale, shape), -np.diff(tail) / np.diff(speeds)
    return (-np.diff(np.column_stack([ends[:, 0], between, ends[:, 1]]))).clip(0)


@attrs.frozen(eq=False)
class Weibulls:
    """The distributions that a rose's conditions stand for. All sectors have equally many."""

    frequency: Array  # this and the next two on (sector, turbine), or (sector, 1) for all alike
    scale: Array  # at the winds' height
    shape: Array
    speed: Array  # of the conditions, sector by sector
    share: Array  # of each condition in its sector

    def above(self, speed: Array) -> Array:
        """The share of the time in which each turbine's wind exceeds these speeds."""
        return (self.frequency * exceedance(speed, self.scale, self.shape)).sum(axis=0)

    def weights(self, plant: Plant, winds: Winds, free: Array) -> Array:
        """On (condition, turbine), so that the power without wakes sums to its exact integral.

        Straight lines miss a curve's bends and steps wherever a turbine meets them between two
        conditions. `winds` may be the rose's with other speeds, as in a draw of their error.
        """
        share = self.share.reshape(len(self.scale), 1, -1)
        summed = (share @ free.reshape(len(share), share.shape[2], -1))[:, 0]
        exact = self._mean_power(plant, winds)
        is_sound = (summed > 0) & (exact > 0)
        factor = np.divide(exact, summed, out=np.ones_like(summed), where=is_sound)
        return (share.mT * (self.frequency * factor)[:, None]).reshape(free.shape)

    def _mean_power(self, plant: Plant, winds: Winds) -> Array:
        """On (sector, turbine)."""
        first = winds.rows(np.s_[:: len(winds) // len(self.scale)])
        gain, offset = np.polyfit(self.speed, winds.speed, 1).round(12)
        rotor = plant.sheared(first.shear, first.height)
        density = np.nan_to_num(first.at_turbines("air_density"))
        own = (max(gain, 1e-9) * self.scale * rotor, self.shape, offset * rotor, density)
        table, found = np.stack(np.broadcast_arrays(*own), axis=-1), np.full(rotor.shape, np.nan)
        for index, kind in enumerate(plant.kinds):
            if kind.curves is None:
                continue
            knots = [*kind.curves.speed, kind.curves.cut_in, kind.curves.cut_out]
            edges = np.union1d(np.arange(0, max(knots), FINE_STEP), knots)
            rows = table[:, plant.kind == index].reshape(-1, 4)
            # Sorting rows as bytes is several times quicker than np.unique along an axis.
            _, one, row = np.unique(rows.copy().view("V32"), return_index=True, return_inverse=True)
            parts = np.array_split(rows[one], len(one) * len(edges) // VALUES_AT_ONCE + 1)
            means = np.concatenate([_integral(plant, index, edges, part) for part in parts])
            found[:, plant.kind == index] = means[row].reshape(len(table), -1)
        return found


def _integral(plant: Plant, kind: int, edges: Array, rows: Array) -> Array:
    scale, shape, offset, density = rows.T[..., None]
    middles = np.tile((edges[1:] + edges[:-1]) / 2, (len(rows), 1))
    power = plant.curve("power", np.array(kind), middles, np.where(density, density, np.nan))
    return -(np.diff(exceedance(edges - offset, scale, shape)) * power).sum(axis=1)
