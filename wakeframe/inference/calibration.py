"""A model's parameters from measured wakes."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, muted, warn, within
from wakeframe.core.parameters import Array, walk
from wakeframe.core.variables import QUANTILES, labelled
from wakeframe.inference import fitting
from wakeframe.inference.distributions import Distribution
from wakeframe.inference.fitting import MODEL_ERROR, Fit, Problem
from wakeframe.inference.joint import Joint
from wakeframe.inference.points import Observed, joined
from wakeframe.inference.predictor import Predictor
from wakeframe.inference.published import PRESETS
from wakeframe.inference.variation import Variation
from wakeframe.interfaces import Analysis, Sampler, WakeModel
from wakeframe.interfaces.turbulence import require_one_case
from wakeframe.io.yaml_file import to_yaml
from wakeframe.registry.building import named
from wakeframe.registry.catalogue import current
from wakeframe.registry.describing import differences
from wakeframe.registry.lookup import model
from wakeframe.site.conditions import flow_of
from wakeframe.site.flow import Flow
from wakeframe.site.turbine import Turbine
from wakeframe.wake.setting import Turbulent

PREDICTIVE_DRAWS = 200
AS_DEFICIT = ("max_deficit", "u_ratio")  # a model error in these is one in the deficit
MEANINGS = {
    "chain": ("1", "Markov chain"),
    "draw": ("1", "draw"),
    "diverging": ("", "whether the draw's trajectory diverged"),
    "best": ("", "posterior mean, or the least-squares value"),
    "mode": ("", "whether the parameter is a value, or a factor or offset on the flow's own"),
    "std": ("", "standard deviation of the parameter"),
    "interval": ("", "quantiles of the parameter"),
    "covariance": ("", "covariance of the parameters"),
    "r_hat": ("1", "rank-normalised split R-hat"),
    "ess": ("1", "bulk effective sample size"),
    "published": ("", "the parameter's value in a published preset"),
    "left_out": ("", "whether the set was kept out of the calibration"),
    "predicted_before": ("", "value at the point with the model as it was given"),
    "band": ("", "quantiles of the modelled value, from the parameters alone"),
    "predictive_band": ("", "quantiles of a new measurement, with both errors"),
    "rmse": ("", "root mean square of model minus measurement"),
    "rmse_before": ("", "rmse of the model as it was given"),
    "bias": ("", "mean of model minus measurement"),
    "coverage": ("1", "share of the measurements within predictive_band"),
}


@attrs.frozen(kw_only=True)
class Calibrating(Turbulent, Analysis):
    turbine: Turbine
    model: WakeModel = named(WakeModel, "default")
    observations: dict[str, Observed]
    validation: dict[str, Observed]
    priors: Joint
    model_error: Distribution | None = None
    method: Literal["bayesian", "least-squares"] = "bayesian"
    sampler: Sampler = named(Sampler, "nuts")
    seed: int = 1

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        with within("model"):
            require_one_case(self.model, Flow(ct=0, ti=0))
        if not self.observations:
            raise InputError("this is empty. Give a file, or sets of measurements.", "observations")
        pairs = [*self.observations.values(), *self._left_out.values()]
        if len(quantities := {points.quantity for points, _ in pairs}) > 1:
            raise InputError(
                f"one model error cannot serve {' and '.join(sorted(quantities))}. Calibrate on "
                "one, and give its results as a prior for the other.",
                "observations",
            )
        flow_of(self.turbine, [condition for _, condition in pairs])
        _ = self._prior, self._model_error

    def used_seeds(self) -> tuple[int, ...]:
        return (self.seed,)

    def shared_parts(self) -> Mapping[str, Any]:
        return {"sampler": self.sampler} if self.method == "bayesian" else {}

    def outline(self) -> str:
        points = sum(len(one.value) for one, _ in self.observations.values())
        return f"{len(self._prior.names)} parameters x {points} points"

    def memory(self) -> int:
        return 64 * PREDICTIVE_DRAWS * sum(len(one.value) for one, _ in self._sets.values())

    def run(self, folder: Path | None) -> xr.Dataset:
        sets = list(self.observations.values())
        observed, error = (joined([p for p, _ in sets], key) for key in ("value", "error"))
        predict = Predictor(sets, self._variation, self.ensemble)
        problem = Problem(predict, observed, np.nan_to_num(error), self._prior)
        largest = max(np.abs(observed).max(), 1e-3)
        model_error = self._model_error or Distribution(uniform=(0.0, largest))
        if self.method == "bayesian":
            fit = fitting.by_sampling(problem, model_error, self.sampler, self.seed)
        else:
            fit = fitting.by_least_squares(problem, self.seed)
        checks = {key: ("parameter", values) for key, values in fitting.checks(fit).items()}
        fitting.announce_limits(fit, self._prior, model_error, self.priors.inherited)
        predictions, fit = self._predictions(fit), self._as_values(fit)
        quantity = "deficit" if sets[0][0].quantity in AS_DEFICIT else sets[0][0].quantity
        errors = self._prior.model_error | {quantity: fit.best[MODEL_ERROR]}
        text = self._as_yaml(fit, errors)
        if folder:
            (folder / "calibrated.yaml").write_text(text, encoding="utf-8")
        about: dict[str, Any] = {"method": self.method, "quantity": quantity, "calibrated": text}
        about |= {f"{MODEL_ERROR}_{key}": value for key, value in errors.items()}
        results = xr.Dataset(self._summary(fit) | checks | predictions, attrs=about)
        units = {
            name: self._variation.spec(name).unit.replace("-", "")
            for name, mode in self._modes.items()
            if mode != "factor"
        }
        own = {name: (units.get(name, ""), f"draws of {name}") for name in fit.draws}
        return labelled(results, MEANINGS | own)

    @cached_property
    def _left_out(self) -> dict[str, Observed]:
        return {f"{name} (left out)": pair for name, pair in self.validation.items()}

    @property
    def _sets(self) -> dict[str, Observed]:
        return self.observations | self._left_out

    @cached_property
    def _variation(self) -> Variation:
        with within("priors"):
            variation = Variation(self.model, self.turbine, self.priors.marginals)
            for name in variation.geometry(self.priors.names):
                raise InputError(
                    "it places the measured points, so it cannot be fitted. Remove it; "
                    "`tracking_error_z` moves a wake up or down.",
                    name,
                )
        return variation

    @cached_property
    def _model_error(self) -> Distribution | None:
        """Without negative values, which would give the posterior a second peak."""
        with within(MODEL_ERROR):
            return self.model_error and self.model_error.within(0, np.inf)

    @cached_property
    def _modes(self) -> dict[str, str]:
        """As the results hold each parameter."""
        own = self.model.parameters()
        return {n: "value" if n in own else one.mode for n, one in self._prior.marginals.items()}

    def _as_values(self, fit: Fit) -> Fit:
        """A factor on the model's own parameter would act twice on the calibrated model."""
        draws, best = dict(fit.draws), dict(fit.best)
        for name, one in self._prior.marginals.items():
            if one.mode != self._modes[name]:
                every = np.append(draws[name], best[name])
                varied, _ = self._variation.applied({name: every}, Flow(ct=0, ti=0))
                every = np.ravel(np.array(varied.parameters()[name]))
                draws[name], best[name] = every[:-1].reshape(draws[name].shape), float(every[-1])
        return attrs.evolve(fit, draws=draws, best=best)

    @cached_property
    def _prior(self) -> Joint:
        """Cut to the parameters' valid ranges."""
        spec, marginals = self._variation.spec, self.priors.marginals
        cut = {name: one.within(*spec(name).range) for name, one in marginals.items()}
        return attrs.evolve(self.priors, marginals=cut)

    def _summary(self, fit: Fit) -> dict[str, Any]:
        names, table = list(fit.draws), np.array([draws.ravel() for draws in fit.draws.values()])
        presets = [model(f"wakeframe:{name}").parameters() for name in PRESETS]
        published = np.array([[one.get(name) for name in names] for one in presets], float)
        chains, draws = fit.draws[MODEL_ERROR].shape
        return {
            **{name: (("chain", "draw"), values) for name, values in fit.draws.items()},
            **({} if fit.diverging is None else {"diverging": (("chain", "draw"), fit.diverging)}),
            "best": ("parameter", [fit.best[name] for name in names]),
            "std": ("parameter", (table - table[:, :1]).std(axis=1)),  # 0 for a constant
            "mode": ("parameter", [self._modes.get(name, "value") for name in names]),
            "interval": (("quantile", "parameter"), np.quantile(table, QUANTILES, axis=1)),
            "covariance": (("parameter", "other"), np.cov(table)),
            "published": (("calibration", "parameter"), published),
            "parameter": names,
            "other": names,
            "quantile": QUANTILES,
            "calibration": list(PRESETS),
            "chain": np.arange(chains),
            "draw": np.arange(draws),
        }

    def _predictions(self, fit: Fit) -> dict[str, Any]:
        sets = [points for points, _ in self._sets.values()]
        predict = Predictor(list(self._sets.values()), self._variation, self.ensemble)
        rng = np.random.default_rng(self.seed % 2**32)
        rows = rng.choice(fit.draws[MODEL_ERROR].size, PREDICTIVE_DRAWS)
        names, counts = self._prior.names, [len(points.value) for points in sets]
        observed, error = joined(sets, "value"), joined(sets, "error")
        (best,) = predict({name: np.array([fit.best[name]]) for name in names})
        with muted():
            (before,) = predict({})
            drawn = predict({name: fit.draws[name].ravel()[rows] for name in names})
        spread = np.hypot(fit.draws[MODEL_ERROR].ravel()[rows, None], np.nan_to_num(error))
        noisy = drawn + spread * rng.standard_normal((4, *drawn.shape))
        predictive = np.quantile(noisy, QUANTILES, axis=(0, 1))

        fitted = sum(len(points.value) for points, _ in self.observations.values())
        if np.linalg.norm((best - observed)[:fitted]) > np.linalg.norm(observed[:fitted]):
            warn(
                "The calibrated model misses by more than was measured. Check the measurements' "
                "sign and units; a deficit is positive in a wake."
            )

        def by_set(values: Array) -> Array:
            return np.add.reduceat(values, np.cumsum([0, *counts[:-1]])) / counts

        scores = {
            "rmse": np.sqrt(by_set((best - observed) ** 2)),
            "rmse_before": np.sqrt(by_set((before - observed) ** 2)),
            "bias": by_set(best - observed),
            "coverage": by_set(1.0 * ((predictive[0] <= observed) & (observed <= predictive[-1]))),
            "left_out": [name in self._left_out for name in self._sets],
            "observation_frame": [points.frame for points in sets],
            "observation_quantity": [points.quantity for points in sets],
            "observation": list(self._sets),
        }
        points = {f"point_{key}": joined(sets, key) for key in ("x_D", "y", "z")}
        points |= {"observed": observed, "observed_error": error}
        points |= {"predicted": best, "predicted_before": before}
        points["point_observation"] = np.repeat(list(self._sets), counts)
        return {
            **{key: ("observation", values) for key, values in scores.items()},
            **{key: ("point", values) for key, values in points.items()},
            "band": (("quantile", "point"), np.quantile(drawn, QUANTILES, axis=0)),
            "predictive_band": (("quantile", "point"), predictive),
            **self.turbine.sizes,
        }

    def _as_yaml(self, fit: Fit, errors: dict[str, float]) -> str:
        """The model at its best values, and its parameters as correlated normals."""
        varied = [name for name in self._prior.names if np.ptp(fit.draws[name])]
        modes = {name: {"mode": mode} for name, mode in self._modes.items() if mode != "value"}
        entries = {
            "model": differences(at_best(self.model, fit.best), current()),
            "parameters": {
                n: {"normal": [_short(fit.best[n]), _short(fit.draws[n].std())]} | modes.get(n, {})
                for n in varied
            },
            "correlation": [[a, b, _short(tie)] for a, b, tie in fitting.correlations(fit, varied)],
            MODEL_ERROR: {quantity: _short(error) for quantity, error in errors.items()},
        }
        use = "# Use as `model: calibrated.yaml`, and for its uncertainty as `parameters` too.\n"
        return use + to_yaml(entries)


def at_best(model: WakeModel, best: Mapping[str, float]) -> WakeModel:
    """The model with those of the values that are its own, to the digits that its file holds."""
    ranges = {path: spec.range for path, _, spec in walk(model) if path in best}
    return model.with_parameters({k: _short(np.clip(best[k], *own)) for k, own in ranges.items()})


def _short(value: float) -> float:
    return float(f"{value:.6g}")
