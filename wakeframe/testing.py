"""Conformance checks for plugin authors. Every built-in passes them too.

def test_my_closure():
    wakeframe.testing.check(MyClosure())
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import attrs
import numpy as np
from numpy.testing import assert_allclose

from wakeframe.core.errors import InputError, muted
from wakeframe.core.parallel import limited_to
from wakeframe.core.parameters import Array, walk
from wakeframe.examples import DECK
from wakeframe.inputs.turbine import turbine
from wakeframe.interfaces import slot_of
from wakeframe.interfaces.box import Box, Grid
from wakeframe.interfaces.induction import InductionModel, slowing
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.load_model import LoadModel
from wakeframe.interfaces.plugin import Plugin, defines, summary
from wakeframe.interfaces.reader import Reader
from wakeframe.interfaces.sampler import Sampler, normal_draws
from wakeframe.interfaces.superposition import Superposition, combined
from wakeframe.interfaces.turbulence import Turbulence
from wakeframe.interfaces.wake_model import WakeModel, YawModel
from wakeframe.interfaces.wake_shape import WakeShape
from wakeframe.interfaces.wake_tracker import WakeTracker, tracked
from wakeframe.io.source import Source
from wakeframe.lidar.api import scan
from wakeframe.loads.response import load_series
from wakeframe.registry.catalogue import require_attrs
from wakeframe.registry.lookup import model
from wakeframe.site.blades import Blades
from wakeframe.site.flow import Flow
from wakeframe.wake.field.wind_field import WindField, turbulence_box
from wakeframe.wake.frames import fixed_frame
from wakeframe.wake.paths import Ensemble

__all__ = ["check"]


def _ideal_blades() -> Blades:
    """Synthetic: Betz's blade for a tip-speed ratio of 7, with a lift of 1 at 6 degrees."""
    r, angle = np.linspace(0.15, 1, 18), np.array([-180.0, -15, 9, 180])
    inflow = np.arctan(2 / (3 * 7 * r))
    chord = 4 * np.pi * r * np.sin(inflow) ** 2 / (3 * np.cos(inflow))
    lift = np.tile([0, -1.1, 1.3, 0], (len(r), 1))
    return Blades.from_nodes(3, r, chord, np.degrees(inflow) - 6, angle, lift, 0 * lift)


_USUAL: dict[str, Any] = {"ct": 0.75, "ti": 0.08, "speed": 8.0, "shear": 0.15}
_USUAL |= {"blades": _ideal_blades(), "tip_speed_ratio": 7.0, "pitch": 0.0}
_ONE_FLOW = Flow(**_USUAL, diameter=80, hub_height=80)


def check(plugin: Plugin | type[Plugin], sample: str | PathLike[str] | None = None) -> None:
    """Raise an AssertionError that lists every check which the plugin fails.

    A part of a wake model is tried inside `dwm`. A class is created with its defaults. A
    Reader needs `sample`, a file of its format.
    """
    subject = plugin() if isinstance(plugin, type) else plugin
    if slot_of(type(subject)) is None:
        raise AssertionError(f"{subject!r} derives from none of wakeframe's interfaces.")
    failures = []
    checks: dict[Any, tuple[Any, ...]] = dict.fromkeys((_frozen, _documented), ())
    if not isinstance(subject, Reader):
        checks |= dict.fromkeys(_OTHER_CHECKS.get(slot_of(type(subject)), _WAKE_CHECKS), ())
    elif sample is None:
        raise AssertionError("A Reader is checked on a file. Pass one as `sample`.")
    else:
        checks |= dict.fromkeys((_reads, _survives_damage), (Path(sample),))
    for one, arguments in checks.items():
        try:
            with muted():
                one(subject, *arguments)
        except Exception as error:
            failures.append(f"- {one.__doc__}\n  {type(error).__name__}: {str(error).strip()}")
    if failures:
        raise AssertionError(f"{type(subject).__name__} does not conform:\n" + "\n".join(failures))


def _host(plugin: Plugin) -> WakeModel:
    if isinstance(plugin, WakeModel):
        return plugin
    slot = (slot_of(type(plugin)) or Plugin).__name__
    part = re.sub(r"(?<!^)(?=[A-Z])", "_", slot.removeprefix("Wake")).lower()
    return model("dwm", **{part: plugin})


def _outputs(plugin: Plugin, diameter: float = 80.0, **changes: Any) -> Array:
    """Max. deficit, lowest speed, and rotor speed and turbulence at 3 and 8 D: (*batch, 2, 4)."""
    host = _host(plugin)
    yaw = 15.0 if isinstance(plugin, YawModel | WakeShape) else 0.0
    flow: dict[str, Any] = dict(_USUAL, diameter=diameter, hub_height=diameter, yaw=yaw) | changes
    brief = Flow(**flow, turbulence=Ensemble("mann", duration=200, seeds=(1,)))  # for paths
    frame = fixed_frame(host, brief, x=[3, 8], y=diameter * np.array([-0.5, 0, 0.25]))
    peak = host.deficit(x=[3, 8], **flow).max_deficit
    return np.stack([peak, frame.u.min(axis=(-2, -1)), frame.u_eff, frame.sigma_eff], axis=-1)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _frozen(plugin: Plugin) -> None:
    """It is a frozen attrs class."""
    require_attrs(type(plugin))
    _require(attrs.evolve(plugin) == plugin, "a copy differs from the original")
    try:
        setattr(plugin, "name", plugin.name)  # noqa: B010
    except attrs.exceptions.FrozenInstanceError:
        return
    raise AssertionError("it can be changed; use @attrs.frozen")


def _documented(plugin: Plugin) -> None:
    """It has a docstring, and each parameter has a unit, a range and a reference."""
    _require(summary(type(plugin)), "the class has no docstring")
    for path, _, spec in walk(plugin):
        _require(spec.unit and np.isfinite(spec.range).all(), f"declare {path} with wf.parameter")
        _require(
            spec.reference or plugin.reference, f"neither {path} nor the class has a reference"
        )


def _flow_arrays(plugin: Plugin) -> None:
    """A batch of flows gives what each gives alone."""
    rows: dict[str, Any] = {
        "ct": [0.3, 0.8, 0.6],
        "ti": [0.04, 0.1, 0.2],
        "speed": [5, 9, 14],
        "shear": [0, 0.1, 0.3],
    }
    alone = [_outputs(plugin, **{key: rows[key][i] for key in rows}) for i in range(3)]
    assert_allclose(_outputs(plugin, **rows), alone, rtol=1e-7, atol=1e-9)


def _parameter_arrays(plugin: Plugin) -> None:
    """Each parameter may be an array."""
    for path, value, spec in walk(plugin):
        if not isinstance(value, float) or path.startswith("deflection."):  # idle without yaw
            continue
        shifted = np.clip([value * 0.9, value * 1.1], *spec.range)
        alone = [_outputs(plugin.with_parameters({path: one})) for one in shifted]
        together = _outputs(plugin.with_parameters({path: shifted}))
        assert_allclose(together, alone, rtol=1e-7, atol=1e-9, err_msg=path)


def _extremes(plugin: Plugin) -> None:
    """No thrust, high thrust, no turbulence and a calm give finite results and no backflow."""
    ct, ti, speed = np.ix_([0, 0.05, 0.96, 1, 1.19], [0, 0.3], [0, 8])
    outputs = _outputs(plugin, ct=ct, ti=ti, speed=speed)
    _require(np.isfinite(outputs).all(), "a result is NaN or infinite")
    _require(outputs[..., 0].max() <= 1 and outputs[..., 1:].min() >= 0, "a speed is negative")


def _follows_thrust(plugin: Plugin) -> None:
    """The deficit vanishes with the thrust, and has no jump at high thrust."""
    none, *high = _outputs(plugin, ct=[0, *np.arange(0.9, 1.2, 0.01)])[:, 0, 0]
    prescribed = math.isclose(none, high[0])  # a rotor that is given its induction
    _require(prescribed or abs(none) < 1e-6, f"the deficit is {none:.3g} at CT 0")
    _require(np.abs(np.diff(high)).max() < 0.05, "the deficit jumps between CT 0.9 and 1.2")


def _recovers(plugin: Plugin) -> None:
    """The wake recovers with distance, and each distance is independent of the others."""
    host = _host(plugin)
    far, near = host.deficit(x=[20, 4], **_USUAL).max_deficit
    _require(0 <= far < near, f"the deficit is {near:.3g} at 4 D and {far:.3g} at 20 D")
    assert_allclose(host.deficit(x=4, **_USUAL).max_deficit, near, rtol=1e-3)


def _scales(plugin: Plugin) -> None:
    """A wind-tunnel rotor has the same normalised deficit as the largest turbine."""
    small, large = (_host(plugin).deficit(x=[3, 8], diameter=d, **_USUAL) for d in (1.2, 240))
    assert_allclose(small.at([0, 0.4, 0.8]), large.at([0, 0.4, 0.8]), atol=1e-6)


def _mirrors(plugin: Plugin) -> None:
    """Opposite yaws give mirror images, positive yaw goes to -y, and no yaw is their limit."""
    host, y = _host(plugin), np.linspace(-120, 120, 13)
    if host.meandering is not None and not defines(host.meandering, "spread"):
        host = attrs.evolve(host, meandering=None)  # one path is not its own mirror image
    flow = attrs.evolve(_ONE_FLOW, yaw=np.array([25, -25, 1e-6, 0]))
    deficit = fixed_frame(host, flow, x=7, y=y).deficit_fixed[:, 0, :, 0]
    assert_allclose(deficit[0], deficit[1, ::-1], atol=1e-6)
    assert_allclose(deficit[2], deficit[3], atol=1e-6)
    if isinstance(host.deflection or host, YawModel):
        _require(deficit[0] @ y < 0, "a positive yaw sends the wake to +y")


def _makes_a_field(plugin: Plugin) -> None:
    """It gives a finite time series, in which each point is independent of the others."""
    host = _host(plugin)
    if host.meandering is not None and not defines(host.meandering, "path"):
        return
    field = WindField(host, _ONE_FLOW, _box("mann"))
    together = field.at([[240], [650]], 20, 90, [-30, 0, 7.3, 50])
    _require(np.isfinite(together).all(), "a speed is NaN or infinite")
    assert_allclose(field.at(650, 20, 90, 7.3), together[:, 1, 2], atol=1e-5)


def _box(turbulence: Any, seed: int = 1, **changes: Any) -> Box:
    across = np.linspace(-70, 70, 8)
    grid = Grid(y=across, z=80 + across, dt=1.0, steps=128)
    return turbulence_box(turbulence, attrs.evolve(_ONE_FLOW, **changes), grid, seed)


def _repeats(turbulence: Turbulence) -> None:
    """A seed gives the same box again, on any number of threads."""
    with limited_to(1):
        alone = _box(turbulence)
    _box(turbulence, seed=2)
    with limited_to(3):
        _require(np.array_equal(alone.velocity, _box(turbulence).velocity), "the boxes differ")


def _has_no_mean(turbulence: Turbulence) -> None:
    """Its box holds fluctuations, and not the mean wind."""
    box = _box(turbulence)
    _require(abs(box.velocity[0].mean()) < box.sigma[0], "u has a mean, or does not vary")


def _survives_no_turbulence(turbulence: Turbulence) -> None:
    """A TI of 0 gives a finite box."""
    _box(turbulence, ti=0)


def _measures_the_wind(lidar: Lidar) -> None:
    """In a uniform wind it measures no more than that wind, and the same along each beam."""
    quiet = attrs.evolve(lidar, noise=0, dropouts=0)
    still = attrs.evolve(_ONE_FLOW, ct=0, shear=0)
    found = scan(quiet, WindField(model(), still, _box("mann", ti=0)), 10)
    speed = found["radial_speed"].where(found["snr"] == found["snr"].median())
    _require(abs(speed).max() <= still.speed * (1 + 1e-6), "a radial speed exceeds the wind")
    _require((speed.max("range") - speed.min("range")).max() < 1e-4, "a beam's gates differ")


def _slows_ahead(induction: InductionModel) -> None:
    """It never speeds the wind up on the axis, and fades with distance and with thrust."""
    flow = attrs.evolve(_ONE_FLOW, ct=np.array([0, 0.8, 1.19]))
    ratio = slowing(
        induction, flow, [np.zeros(2)], np.array([[0, -40, -1e5]] * 3), np.zeros(1), np.full(1, 80)
    )
    assert_allclose(np.append(ratio[0], ratio[:, -1]), 1, atol=1e-5)
    _require((ratio <= 1).all(), "the wind speeds up")


def _finds_a_wake(tracker: WakeTracker) -> None:
    """It finds a clean wake's centre, and none in an empty plane or one without a wake."""
    y, z = np.linspace(-4, 4, 65), np.linspace(-2, 2, 33)
    wake = 0.4 * np.exp(-((y[:, None] - 0.7) ** 2 + (z + 0.2) ** 2) / 1.2)
    centre, reason = tracked(tracker, np.array([wake, 0 * wake, np.nan * wake]), y, z)
    _require(reason[0] == "" and all(reason[1:]), f"the three planes gave the reasons {reason}")
    assert_allclose(np.nan_to_num(centre[:, 0], nan=-0.2), [0.7, -0.2], atol=0.06)


def _draws_evenly(sampler: Sampler) -> None:
    """It draws standard normal numbers, the same for one seed and others for another."""

    def drawn(seed: int) -> Array:
        if type(sampler).posterior is Sampler.posterior:
            return normal_draws(sampler, 1024, 2, seed)
        draws, _ = sampler.posterior(lambda at: -(at**2).sum(axis=1) / 2, 2, seed)
        return draws.reshape(-1, 2)

    first = drawn(1)
    _require(np.array_equal(first, drawn(1)), "one seed gives different draws")
    _require(not np.array_equal(first, drawn(2)), "two seeds give the same draws")
    assert_allclose([*first.mean(axis=0), *np.cov(first.T).flat], [0, 0, 1, 0, 0, 1], atol=0.25)


def _bears_the_wind(load_model: LoadModel) -> None:
    """Its series are finite, repeat themselves, and change with the wind."""
    rotor, box = turbine(openfast=DECK), _box("mann")

    def series(speed: float) -> Any:
        wind = attrs.evolve(box, velocity=box.velocity + np.reshape([speed, 0, 0], (3, 1, 1, 1)))
        return load_series(rotor, wind, load_model).to_array().values

    _require(np.array_equal(series(6), series(6)), "two runs differ")
    _require(not np.array_equal(series(6), series(9)), "the wind has no effect")


def _adds_wakes(superposition: Superposition) -> None:
    """No wake gives none and one gives itself. Neither the order nor an absent wake matters."""
    deficits = np.array([[0, 0, 0], [0, 0.3, 0], [0.3, 0.1, 0], [0, 0.1, 0.3]])
    for rated in (0.5, 1.5):
        total = combined(superposition, deficits, np.full(4, rated))
        assert_allclose(
            total,
            [0, 0.3, *2 * [*combined(superposition, deficits[2:3, :2], np.full(1, rated))]],
            atol=1e-9,
        )


def _reads(reader: Reader, sample: Path) -> None:
    """It recognises the sample, and yields datasets with data in them."""
    _require(reader.recognises(Source(file=sample)), "it does not recognise the sample")
    pieces = list(reader.read(Source(file=sample)))
    _require(pieces and all(len(piece.data_vars) for piece in pieces), "it yields no variables")


def _survives_damage(reader: Reader, sample: Path) -> None:
    """An empty or cut-off file gives its good records or an InputError, and nothing else."""
    content = sample.read_bytes()
    with TemporaryDirectory() as folder:
        damaged = Source(file=Path(folder) / sample.name)
        for share in (0, 0.02, 0.3, 0.6, 0.99):
            damaged.file.write_bytes(content[: int(share * len(content))])
            with suppress(InputError):
                reader.recognises(attrs.evolve(damaged))
                list(reader.read(attrs.evolve(damaged)))


_WAKE_CHECKS: list[Callable[[Plugin], None]] = [
    _flow_arrays,
    _parameter_arrays,
    _extremes,
    _follows_thrust,
    _recovers,
    _scales,
    _mirrors,
    _makes_a_field,
]
_OTHER_CHECKS: dict[object, list[Callable[[Any], None]]] = {
    Turbulence: [_repeats, _has_no_mean, _survives_no_turbulence],
    Lidar: [_measures_the_wind],
    InductionModel: [_slows_ahead],
    WakeTracker: [_finds_a_wake],
    LoadModel: [_bears_the_wind],
    Superposition: [_adds_wakes],
    Sampler: [_draws_evenly],
}
