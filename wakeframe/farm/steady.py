"""A farm in steady winds, solved from upwind to downwind for many conditions at once."""

from typing import Any

import attrs
import numpy as np

from wakeframe.farm.layout import Layout, turned
from wakeframe.farm.tables import States, Tables
from wakeframe.farm.winds import Atmospheres, Winds
from wakeframe.interfaces.superposition import combined
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.parallel import split
from wakeframe.parameters import Array
from wakeframe.progress import track
from wakeframe.wake.paths import Ensemble

STATES_AT_ONCE = 2**19  # conditions times turbines
PAIRS_PER_THREAD = 2**15
YAW_PASSES = (np.arange(-3, 4) / 3, np.arange(-2, 3) / 12)  # steps, as shares of the largest yaw


@attrs.frozen(eq=False)
class Operation:
    """On (condition, turbine). `sigma` is that of u in m/s, with the meandering's part."""

    speed: Array
    sigma: Array
    mixing_ti: Array
    ct: Array
    power: Array


class SteadyFarm:
    def __init__(
        self,
        model: WakeModel,
        layout: Layout,
        winds: Winds,
        running: np.ndarray,
        ensemble: Ensemble,
        is_yawed: bool,
    ) -> None:
        self._model, self._layout, self._winds, self._running = model, layout, winds, running
        self._air = Atmospheres.of(winds)
        self._options: dict[str, Any] = {"is_yawed": is_yawed, "ensemble": ensemble}
        self._options["is_level"] = not np.ptp(layout.hub_height)
        self._tables = {
            r: Tables(model, layout, self._air, r, **self._options)
            for r in np.unique(layout.radius)
        }

    def solve(self, yaw: Array, conditions: np.ndarray | None = None) -> Operation:
        """For yaws on (condition, turbine), and with the mean over each spread of directions."""
        import pandas as pd

        chosen = np.arange(len(self._winds)) if conditions is None else conditions
        winds = self._winds.rows(chosen)
        if not winds.direction_spread.any():
            return Operation(*self._in_chunks(chosen, winds.direction, yaw))
        from scipy.sparse import csr_array

        # In a wind rose the neighbouring conditions share most of their directions.
        alike = np.column_stack(
            [*attrs.evolve(winds, direction=0 * winds.ti).columns().values(), yaw]
        )
        family = pd.util.hash_pandas_object(pd.DataFrame(alike), index=False).factorize()[0]
        owner, direction, weight = winds.swung()
        _, first, node = np.unique(
            family[owner] * 1000 + direction.round(6), return_index=True, return_inverse=True
        )
        found = self._in_chunks(chosen[owner[first]], direction[first], yaw[owner[first]])
        mean = csr_array((weight, (owner, node)))
        return Operation(*(mean @ one for one in found))

    def best_yaw(self, yaw: Array, largest: float) -> Array:
        """Each turbine in turn, from upwind, tries some angles: coarse ones, and then fine ones."""
        count, yaw = len(self._winds), yaw.clip(-largest, largest)
        order = np.argsort(self._layout.sources(self._winds.direction)[..., 0], axis=1)
        for steps in YAW_PASSES:
            steps = (
                largest * steps[np.argsort(np.abs(steps), kind="stable")]
            )  # a tie keeps the angle
            for turbine in track(list(order.T), "turbines"):
                tried = np.repeat(yaw[None], len(steps), axis=0)
                tried[:, np.arange(count), turbine] += steps[:, None]
                tried = tried.clip(-largest, largest)
                power = self.solve(
                    tried.reshape(-1, yaw.shape[1]), np.tile(np.arange(count), len(steps))
                ).power
                total = power.sum(axis=1).reshape(len(steps), count)
                yaw = tried[
                    np.argmax(total >= total.max(axis=0) * (1 - 1e-6), axis=0), np.arange(count)
                ]
        return yaw

    def flow_map(self, condition: int, yaw: Array, east: Array, north: Array) -> Array:
        """The speed at the winds' height on (north, east), from the farm's middle. It has no spread."""
        layout, winds, index = (
            self._layout,
            self._winds.rows(np.array([condition])),
            np.array([condition]),
        )
        speed, _, ti, ct, _ = (one[0] for one in self._in_chunks(index, winds.direction, yaw[None]))
        options = self._options | {"is_level": np.allclose(layout.hub_height, winds.height)}
        tables = Tables(
            self._model, layout, self._air, 0.0, beyond=np.ptp(east) + np.ptp(north), **options
        )
        states, same = tables.empty_states(1), np.zeros(len(speed), int)
        share = speed / max(winds.speed[0], 1e-9)
        tables.note(
            states,
            0,
            layout.kind,
            self._air.of_condition[index][same],
            winds.ti[same],
            yaw,
            ct,
            ti,
            speed,
            share,
        )
        x, y = (one.ravel() for one in turned(east, north[:, None], winds.direction[0]))
        places, found = np.column_stack([x, y, np.full(len(x), winds.height)]), []
        for some in np.array_split(places, len(x) * len(speed) // STATES_AT_ONCE + 1):
            deficits, _ = _felt(
                tables, states, layout.sources(winds.direction), np.zeros(len(some), int), some
            )
            rated = np.full(len(some), winds.speed[0] / layout.rated_speed.mean())
            found.append(combined(self._model.superposition, deficits, rated))
        return winds.speed[0] * (1 - np.concatenate(found).reshape(len(north), len(east)))

    def _in_chunks(self, conditions: np.ndarray, direction: Array, yaw: Array) -> Array:
        chunks = np.array_split(np.arange(len(yaw)), min(yaw.size // STATES_AT_ONCE + 1, len(yaw)))
        found = [
            self._marched(conditions[c], direction[c], yaw[c]) for c in track(chunks, "conditions")
        ]
        return np.concatenate(found, axis=1)

    def _marched(self, conditions: np.ndarray, direction: Array, yaw: Array) -> Array:
        """Operation's fields on (5, condition, turbine)."""
        layout, winds, air = (
            self._layout,
            self._winds.rows(conditions),
            self._air.of_condition[conditions],
        )
        rows, sources = np.arange(len(winds)), layout.sources(direction)
        order = np.argsort(sources[..., 0], axis=1)
        sources = sources[rows[:, None], order]
        ambient = winds.speed[:, None] * layout.sheared(winds.shear, winds.height)
        states = {radius: tables.empty_states(len(rows)) for radius, tables in self._tables.items()}
        found, background = np.empty((5, *yaw.shape)), (winds.ti * winds.speed) ** 2
        for rank, turbine in enumerate(order.T):
            deficits, variances = np.zeros((len(rows), max(rank, 1))), np.zeros((len(rows), 2))
            for radius, tables in self._tables.items() if rank else ():
                own = np.flatnonzero(sources[:, rank, 3] == radius)
                felt = _felt(tables, states[radius], sources[:, :rank], own, sources[own, rank, :3])
                deficits[own], variances[own] = felt
            free, kind, runs = ambient[rows, turbine], layout.kind[turbine], self._running[turbine]
            share = 1 - combined(
                self._model.superposition, deficits, free / layout.rated_speed[turbine]
            )
            speed, angle = free * share, yaw[rows, turbine]
            ti = np.sqrt(background + variances[:, 0]) / np.maximum(winds.speed * share, 1e-3)
            ct = runs * (
                winds.ct
                if not np.isnan(winds.ct).any()
                else np.where(
                    np.isnan(winds.ct), layout.curve("ct", kind, speed, winds.air_density), winds.ct
                )
            )
            power = runs * layout.curve("power", kind, speed, winds.air_density, angle)
            found[:, rows, turbine] = speed, np.sqrt(background + variances[:, 1]), ti, ct, power
            for radius, tables in self._tables.items() if rank + 1 < order.shape[1] else ():
                tables.note(
                    states[radius], np.s_[:, rank], kind, air, winds.ti, angle, ct, ti, speed, share
                )
        return found


def _felt(
    tables: Tables, states: States, sources: Array, which: np.ndarray, places: Array
) -> tuple[Array, Array]:
    """Each wake's deficit on (places, sources), and the two largest added variances."""
    deficits, variances = np.empty((len(places), sources.shape[1])), np.zeros((len(places), 2))
    kernel = tables.kernel(states)

    def work(first: int, last: int) -> None:
        kernel.standing(sources, *(one[first:last] for one in (which, places, deficits, variances)))

    split(work, len(places), PAIRS_PER_THREAD // sources.shape[1] + 1)
    return deficits, variances
