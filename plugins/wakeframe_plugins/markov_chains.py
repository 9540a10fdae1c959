"""Samplers of posteriors."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import attrs
import numpy as np

import wakeframe as wf

LogDensity = Callable[[wf.Array], wf.Array]
Gradient = Callable[[wf.Array], tuple[wf.Array, float]]

STEP = 1e-4  # of a finite difference, in standard deviations


@attrs.frozen(kw_only=True)
class _Chains(wf.Sampler):
    chains: int = 4
    """The number of Markov chains."""
    draws: int = 1000
    """Kept from each chain."""
    warm_up: int = 150
    """Draws that are discarded first."""

    def __attrs_post_init__(self) -> None:
        for key, least, most in (("chains", 1, 256), ("draws", 10, 10**6), ("warm_up", 20, 10**6)):
            if not least <= getattr(self, key) <= most:
                raise wf.InputError(f"give a whole number from {least} to {most}.", key)


@attrs.frozen(kw_only=True)
class Nuts(_Chains):
    """The No-U-Turn sampler of mici. One batch of wakes gives the gradients of several chains."""

    reference = "Hoffman and Gelman (2014), through mici"

    acceptance: float = wf.parameter(0.8, range=(0.3, 0.999), doc="higher gives shorter steps")
    together: int = 4
    """Chains that share a batch of wakes. Each such group is one piece of a run."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.together < 1:
            raise wf.InputError("give a whole number from 1.", "together")

    def groups(self) -> list["Nuts"]:
        left = range(self.chains, 0, -self.together)
        return [attrs.evolve(self, chains=min(count, self.together)) for count in left]

    def posterior(
        self, log_density: LogDensity, dimensions: int, seed: int
    ) -> tuple[wf.Array, np.ndarray]:
        import mici

        def chain(index: int, gradient: Gradient) -> tuple[Any, Any]:
            rng = np.random.default_rng([seed, index])
            system = mici.systems.EuclideanMetricSystem(
                lambda at: gradient(at)[1], grad_neg_log_dens=gradient
            )
            integrator = mici.integrators.LeapfrogIntegrator(system)
            sampler = mici.samplers.DynamicMultinomialHMC(system, integrator, rng, max_tree_depth=7)
            # The density comes scaled, and a metric from a short warm-up would only be worse.
            adapters = [mici.adapters.DualAveragingStepSizeAdapter(self.acceptance)]
            _, traces, statistics = sampler.sample_chains(
                self.warm_up,
                self.draws,
                [rng.standard_normal(dimensions)],
                adapters=adapters,
                trace_funcs=[lambda state: {"at": state.pos}],
                display_progress=False,
            )
            return traces["at"][0], statistics["diverging"][0]

        try:
            draws, diverged = zip(*_in_step(chain, self.chains, log_density), strict=True)
        except mici.errors.Error as error:
            raise wf.InputError(
                f"the chains could not start ({error}). Narrow the priors."
            ) from None
        return np.array(draws), np.array(diverged)


def _in_step(
    chain: Callable[[int, Gradient], Any], count: int, log_density: LogDensity
) -> list[Any]:
    """Run each chain as a coroutine that waits for its gradient, and compute those together."""
    from greenlet import getcurrent, greenlet

    chains = [greenlet(chain) for _ in range(count)]
    # A chain hands back the point that it asks about, and at its end its result.
    said = [one.switch(index, getcurrent().switch) for index, one in enumerate(chains)]
    while waiting := [index for index, one in enumerate(chains) if not one.dead]:
        answers = _gradients(log_density, np.array([said[index] for index in waiting]))
        for index, answer in zip(waiting, answers, strict=True):
            said[index] = chains[index].switch(answer)
    return said


def _gradients(log_density: LogDensity, points: wf.Array) -> list[tuple[wf.Array, float]]:
    """With the energy itself. An inexact gradient slows a chain, but does not bias it."""
    count, dimensions = points.shape
    steps = STEP * np.eye(dimensions + 1, dimensions, -1)
    stepped = np.where(np.isfinite(points), points, 1e3)[:, None] + steps
    energy = -log_density(stepped.reshape(-1, dimensions)).reshape(count, -1)
    with np.errstate(invalid="ignore"):
        slopes = (energy[:, 1:] - energy[:, :1]) / STEP
    slopes[~np.isfinite(slopes)] = 0
    return list(zip(slopes, energy[:, 0].tolist(), strict=True))


@attrs.frozen(kw_only=True)
class Emcee(_Chains):
    """An ensemble of walkers, which needs no gradient. Each walker counts as a chain."""

    reference = "Goodman and Weare (2010), through emcee"

    chains: int = 32
    thinning: int = 5
    """Steps for each draw."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if find_spec("emcee") is None:
            raise wf.InputError("emcee is missing. Install wakeframe[emcee].")

    def posterior(
        self, log_density: LogDensity, dimensions: int, seed: int
    ) -> tuple[wf.Array, np.ndarray]:
        import emcee

        if self.chains < 2 * dimensions or self.thinning < 1:
            raise wf.InputError(
                f"give {2 * dimensions} or more chains, and a positive thinning.", "sampler"
            )
        start = np.random.default_rng(seed).standard_normal((self.chains, dimensions))
        state = emcee.State(start, random_state=np.random.RandomState(seed).get_state())
        walkers = emcee.EnsembleSampler(self.chains, dimensions, log_density, vectorize=True)
        walkers.run_mcmc(state, self.warm_up + self.draws * self.thinning)
        draws = walkers.get_chain(discard=self.warm_up, thin=self.thinning).swapaxes(0, 1)
        return draws, np.zeros(draws.shape[:2], bool)
