"""The `uncertainty` study: error bars on a wake, from uncertain parameters."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, muted
from wakeframe.core.parameters import Array, field_with
from wakeframe.inference.propagation import Propagation
from wakeframe.interfaces.sampler import normal_draws
from wakeframe.interfaces.wake_model import Wake, WakeModel
from wakeframe.registry.lookup import model
from wakeframe.wake.frames import LATERAL, fixed_frame
from wakeframe.wake.setting import check_axis

PUBLISHED = ("iec", "madsen", "keck", "keck-c", "conti")
QUANTILES = [0.025, 0.5, 0.975]
PROFILE_WAKES = 512  # at most, and so fewer draws if there are many conditions and distances
MEANINGS = {
    "sample": ("1", "draw"),
    "quantile": ("1", "share of the draws below"),
    "calibration": ("", "published preset"),
    "drawn": ("", "value of the uncertain parameter, before it was held within its range"),
    "mean": ("", "mean of the output"),
    "std": ("", "standard deviation of the output, from the parameters alone"),
    "cov": ("1", "std over the size of the mean"),
    "band": ("", "quantiles of the output"),
    "model_error": ("", "standard deviation that the calibration left unexplained, in this output"),
    "published": ("", "the output of a published preset"),
}


@attrs.frozen(kw_only=True)
class Uncertainty(Propagation):
    y: Array | None = field_with(LATERAL, None)
    """Points across the wake, to the left, for the bands of its profiles."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.y is not None and self.layout:
            raise InputError("a farm has no profiles. Remove this.", "y")
        if self.y is not None:
            check_axis(np.atleast_1d(self.y), "y")

    def memory(self) -> int:
        return 4 * self.output_bytes + 48 * self.samples * len(self.joint.names)

    def run(self, folder: Path | None) -> xr.Dataset:
        values = self._drawn()
        outputs = self.evaluated(values)
        self.variation.announce()
        mean, std = outputs.mean(axis=0), outputs.std(axis=0, ddof=1)
        with muted():
            published = [self._of_preset(model(f"wakeframe:{name}")) for name in PUBLISHED]
        axes = self.axes
        variables: dict[str, Any] = {
            **{name: (("sample", *axes[1:]), outputs[:, i]) for i, name in enumerate(self.outputs)},
            "drawn": (("sample", "uncertain"), np.column_stack(list(values.values()))),
            "mean": (axes, mean),
            "std": (axes, std),
            "cov": (axes, std / np.where(mean != 0, np.abs(mean), np.nan)),
            "band": (("quantile", *axes), np.quantile(outputs, QUANTILES, axis=0)),
            "model_error": (axes, np.nan * mean if self.layout else self._model_error(mean)),
            "published": (("calibration", *axes), published),
            **({} if self.layout else self._profiles(values)),
        }
        labels = {
            "sample": np.arange(self.samples),
            "quantile": QUANTILES,
            "calibration": list(PUBLISHED),
        }
        return self.finished(xr.Dataset(variables, labels), MEANINGS)

    def _of_preset(self, preset: WakeModel) -> Array:
        if self.layout:
            return self.of_farm(preset, self.climate[1])
        return self.outputs_of(preset, self.flow())

    def _drawn(self) -> dict[str, Array]:
        from scipy.special import ndtr

        joint = self.joint
        scores = normal_draws(self.sampler, self.samples, len(joint.names), self.seed)
        if joint.draws is None:
            return joint.values(joint.correlated(scores))
        rows = (ndtr(scores[:, 0]) * len(joint.draws)).astype(int)
        return dict(zip(joint.names, joint.draws[rows].T, strict=True))

    def _model_error(self, mean: Array) -> Array:
        """As if a calibration's residual were the same all over the rotor: its largest effect."""
        errors, speed = self.joint.model_error, np.reshape(self.flow().speed, (-1, 1))
        deficit = errors.get("deficit", errors.get("u", np.nan) / np.where(speed, speed, np.nan))
        turbulence = errors.get(
            "u_std_added", errors.get("u_std", errors.get("added_intensity", np.nan) * speed)
        )
        known = {"u_eff": deficit * speed, "sigma_eff": turbulence}
        rows = [
            deficit if name.startswith("max_deficit") else known.get(name, np.nan)
            for name in self.outputs
        ]
        return np.array([np.broadcast_to(row, mean.shape[1:]) for row in rows])

    def _profiles(self, values: dict[str, Array]) -> dict[str, Any]:
        """Bands across the wake at hub height, from the first draws."""
        diameter, flow = self.machine.diameter, self.flow()
        y = (
            np.linspace(-1, 1, 41) * diameter * (1.2 + 0.1 * self.x_D.max())
            if self.y is None
            else np.atleast_1d(self.y)
        )
        count = max(PROFILE_WAKES // (flow.wakes * len(self.x_D)), 64)
        with muted():
            case = self.variation.afresh().applied(
                {name: drawn[:count] for name, drawn in values.items()}, flow
            )
            frame = fixed_frame(*case, x=self.x_D, y=y)
            fields = {
                "deficit": Wake(*case, self.x_D).at(y / diameter),
                "u": frame.u[..., 0],
                "u_std": frame.u_std[..., 0],
            }
        dims = ("quantile", "condition", "x", "y")
        return {
            f"band_{k}": (dims, np.quantile(v, QUANTILES, axis=0)) for k, v in fields.items()
        } | {"y": ("y", y)}
