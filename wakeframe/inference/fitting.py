"""Calibration of any batched function: Conti et al. (2021), Eqs. 13-15, and least squares."""

from collections.abc import Callable, Collection, Iterator
from itertools import combinations

import attrs
import numpy as np

from wakeframe.core.errors import InputError, muted, warn
from wakeframe.core.parameters import Array, Value
from wakeframe.core.splitting import each
from wakeframe.inference.diagnostics import effective_size, r_hat
from wakeframe.inference.distributions import Distribution
from wakeframe.inference.joint import Joint
from wakeframe.interfaces.plugin import calling
from wakeframe.interfaces.sampler import Sampler

MODEL_ERROR = "model_error"
STARTS = 128
STEP = 1e-5  # in normal scores of the prior
GAUSSIAN_DRAWS = 4000
SEED_STRIDE = 1_000_003  # between groups of chains, so that neighbouring seeds share none


@attrs.frozen(eq=False)
class Fit:
    draws: dict[str, Array]  # on (chain, draw), with MODEL_ERROR among them
    best: dict[str, float]
    diverging: np.ndarray | None = None  # None unless the draws are Markov chains


@attrs.frozen(eq=False)
class Problem:
    """Work is in the prior's independent normal scores, where no parameter has an edge."""

    predict: Callable[[dict[str, Array]], Array]  # to (draws, points)
    observed: Array
    error: Array  # 0 where it is not known
    prior: Joint

    def values(self, scores: Array) -> dict[str, Array]:
        return self.prior.values(self.prior.correlated(scores))

    def misses(self, scores: Array) -> Array:
        """Model less measurement. Infinite for parameters that the model refuses."""
        try:
            with muted():
                return self.predict(self.values(scores)) - self.observed
        except InputError:
            if len(scores) == 1:
                return np.full((1, len(self.observed)), np.inf)
            return np.vstack([self.misses(half) for half in np.array_split(scores, 2)])

    def least_squares(self, weight: Array, pull: Value) -> tuple[Array, Array, Array]:
        """The best scores, their misses and the Jacobian. `pull` weighs the prior."""
        from scipy.optimize import least_squares

        count = len(self.prior.names)
        tried = np.random.default_rng(0).standard_normal((STARTS, count))
        tried[0] = 0  # the middle of the prior
        misses = np.vstack([self.misses(some) for some in np.split(tried, 8)])
        costs = ((misses * weight) ** 2).sum(axis=1)
        if not np.isfinite(costs.min()):
            self.predict(self.values(tried[:1]))  # says why

        def jacobian(at: Array) -> Array:
            around = self.misses(at + STEP * np.vstack([np.eye(count), -np.eye(count)]))
            with np.errstate(invalid="ignore"):
                slopes = (around[:count] - around[count:]).T / (2 * STEP)
            return np.nan_to_num(slopes, posinf=0, neginf=0)

        best = least_squares(
            lambda at: np.append(self.misses(at[None])[0] * weight, pull * at),
            tried[(costs + ((pull * tried) ** 2).sum(axis=1)).argmin()],
            lambda at: np.vstack([jacobian(at) * weight[:, None], pull * np.eye(count)]),
            bounds=(-7, 7),
            max_nfev=200,
        ).x
        return best, self.misses(best[None])[0], jacobian(best)

    def residual_error(self, misses: Array) -> float:
        """What the measurement errors do not explain: it brings the reduced chi-square to 1."""
        from scipy.optimize import brentq

        def excess(error: float) -> float:
            chi_squared = np.sum(misses**2 / (self.error**2 + error**2))
            return float(chi_squared - len(misses) + len(self.prior.names))

        most = 2 * np.linalg.norm(misses)
        return brentq(excess, 1e-9 * most, most) if most and excess(1e-9 * most) > 0 else 0.0


def by_least_squares(problem: Problem, seed: int) -> Fit:
    """The draws are Gaussian, with the best fit's covariance, and held within the priors."""
    marginals, points = problem.prior.marginals, len(problem.observed)
    count = len(marginals)
    if points <= count:
        message = f"{points} points cannot fix {count} parameters. Add more."
        raise InputError(message, "observations")
    # A uniform prior only bounds the search. Any other, such as an earlier stage, is evidence.
    is_bound = np.array([bool(one.uniform) for one in marginals.values()])
    size = max(np.abs(problem.observed).max(), 1e-9)
    weight = np.full(points, 1e3 / size)
    for _ in range(1 if is_bound.all() and not np.ptp(problem.error) else 3):
        scores, misses, jacobian = problem.least_squares(weight, np.where(is_bound, 1e-4, 1))
        # A point that was measured very well is still no nearer to an imperfect model.
        weight = 1 / np.hypot(problem.error, max(problem.residual_error(misses), 1e-6 * size))
        weight /= max(np.linalg.norm(misses * weight) / np.sqrt(points - count), 1e-3)
    steps = np.vstack([scores, scores + STEP * np.eye(count)])
    table = np.column_stack(list(problem.values(steps).values()))
    per_score = (table[1:] - table[0]) / STEP
    slopes = np.linalg.lstsq(per_score, (jacobian * weight[:, None]).T, rcond=1e-14)[0]
    scatter = max(np.sum((misses * weight) ** 2) / (points - count), 1e-30)
    # What the data leave open is as wide as its prior, and not infinite.
    spreads = np.array([np.ptp(one.at(np.array([-2.0, 2]))) for one in marginals.values()])
    spreads /= np.where(is_bound, 1, 4)
    known = np.linalg.inv(problem.prior.correlation)
    sizes, axes = np.linalg.eigh(slopes @ slopes.T / scatter * spreads * spreads[:, None] + known)
    noise = np.random.default_rng(seed % 2**32).standard_normal((GAUSSIAN_DRAWS, count))
    noise = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(GAUSSIAN_DRAWS)  # exactly white
    drawn = table[0] + spreads * (noise / np.sqrt(sizes.clip(1 / count)) @ axes.T)
    draws = {n: drawn[None, :, i].clip(*one.limits) for i, (n, one) in enumerate(marginals.items())}
    best = dict(zip(draws, table[0].tolist(), strict=True))
    best[MODEL_ERROR] = problem.residual_error(misses)
    return Fit(draws | {MODEL_ERROR: np.full((1, GAUSSIAN_DRAWS), best[MODEL_ERROR])}, best)


def by_sampling(problem: Problem, model_error: Distribution, sampler: Sampler, seed: int) -> Fit:
    """Each miss is normal, with the variance of its measurement plus that of the model."""

    def log_likelihood(misses: Array, score: Array) -> Array:
        variance = problem.error**2 + np.maximum(model_error.at(score) ** 2, 1e-24)[:, None]
        return -(misses**2 / variance + np.log(variance)).sum(axis=1) / 2

    def log_density(scores: Array) -> Array:
        own = scores[:, :-1].clip(-8, 8)
        rows: dict[bytes, int] = {}  # a step in the model error alone needs no wake of its own
        index = [rows.setdefault(one.tobytes(), len(rows)) for one in own]
        distinct = np.empty((len(rows), own.shape[1]))
        distinct[index] = own
        misses = problem.misses(distinct)[index]
        return log_likelihood(misses, scores[:, -1]) - (scores**2).sum(axis=1) / 2

    # Near its peak the posterior is Gaussian. The sampler works in units of that Gaussian.
    sigma, trials = 0.1 * max(np.abs(problem.observed).max(), 1e-9), np.linspace(-6, 6, 601)
    for _ in range(2):
        scores, misses, jacobian = problem.least_squares(1 / np.hypot(problem.error, sigma), 1)
        chance = np.array([log_likelihood(misses[None], one[None])[0] for one in trials])
        chance -= trials**2 / 2
        chance = np.exp(chance - chance.max())
        middle = np.average(trials, weights=chance)
        sigma = max(model_error.at(np.array([middle]))[0], 1e-12)
    slopes = jacobian / np.hypot(problem.error, sigma)[:, None]
    sizes, axes = np.linalg.eigh(slopes.T @ slopes + np.eye(len(scores)))
    scale = np.pad(axes / np.sqrt(sizes.clip(1)), (0, 1))
    scale[-1, -1] = np.sqrt(np.average((trials - middle) ** 2, weights=chance)) + 0.005
    centre = np.append(scores, middle)
    with calling(sampler, "groups"):
        groups = list(sampler.groups())

    def chains(index: int) -> tuple[Array, np.ndarray]:
        own_seed = (seed + index * SEED_STRIDE) % 2**32
        with calling(groups[index], "posterior"):
            units, diverging = groups[index].posterior(
                lambda at: log_density(centre + at @ scale.T), len(centre), own_seed
            )
            return centre + units @ scale.T, diverging

    names = {f"chain group {index + 1}": index for index in range(len(groups))}
    found = (one for _, one in each(chains, names, "chains", needs_all=True))
    units, diverging = map(np.concatenate, zip(*found, strict=True))
    drawn = units.reshape(-1, len(centre))
    values = problem.values(drawn[:, :-1]) | {MODEL_ERROR: np.abs(model_error.at(drawn[:, -1]))}
    draws = {name: one.reshape(units.shape[:2]) for name, one in values.items()}
    return Fit(draws, {name: float(one.mean()) for name, one in draws.items()}, diverging)


def checks(fit: Fit) -> dict[str, list[float]]:
    """R-hat and the effective sample size of each parameter, with a warning if they are poor."""
    if fit.diverging is None:
        return {}
    r_hats = [r_hat(draws) for draws in fit.draws.values()]
    sizes = [effective_size(draws) for draws in fit.draws.values()]
    faults = [
        f"R-hat is {max(r_hats):.3f}" * (max(r_hats) > 1.01),
        f"the effective sample size is {min(sizes):.0f}" * (min(sizes) < 400),
        f"{fit.diverging.sum()} draws diverged" * bool(fit.diverging.any()),
    ]
    if any(faults):
        warn(
            f"The posterior cannot be trusted yet: {', and '.join(filter(None, faults))}. Take "
            "more draws, raise the sampler's `acceptance`, or calibrate fewer parameters."
        )
    return {"r_hat": r_hats, "ess": sizes}


def announce_limits(
    fit: Fit, prior: Joint, model_error: Distribution, earlier: Collection[str]
) -> None:
    """Say where the answer comes from the priors. Those of an `earlier` stage are meant to hold."""
    scores = np.random.default_rng(0).standard_normal(2000)
    for name, marginal in prior.marginals.items():
        mean, spread = fit.best[name], fit.draws[name].std()
        edges = [e for e in marginal.limits if abs(mean - e) <= 2 * spread + 1e-4 * abs(mean)]
        if spread > 0.75 * marginal.at(scores).std():
            if name not in earlier:
                warn(f"The data do not determine {name}: it is hardly narrower than its prior.")
        elif edges:
            warn(f"{name} is held by its prior's edge at {edges[0]:g}. Widen the prior if you can.")
    if model_error.limits[1] - fit.best[MODEL_ERROR] < 2 * fit.draws[MODEL_ERROR].std():
        warn("The model error is held by its prior's edge. Widen `model_error`.")
    # Draws that least squares held at an edge would blur a ridge.
    free = ~np.any([np.isin(fit.draws[n], one.limits) for n, one in prior.marginals.items()], 0)
    inside = attrs.evolve(fit, draws={name: fit.draws[name][free] for name in prior.names})
    for first, second, tie in correlations(inside, prior.names if free.sum() > 30 else []):
        if abs(tie) > 0.99:
            warn(f"The data determine only a combination of {first} and {second}. Fix one of them.")


def correlations(fit: Fit, names: list[str]) -> Iterator[tuple[str, str, float]]:
    """Of each pair of those parameters that vary."""
    for first, second in combinations([name for name in names if np.ptp(fit.draws[name])], 2):
        yield first, second, np.corrcoef(fit.draws[first].ravel(), fit.draws[second].ravel())[0, 1]
