"""Averages over a Gaussian wake-centre position, as two small matrix products."""

import attrs
import numpy as np

from wakeframe.parameters import Array

# Nodes across the wake, in wake radii: even where there is a deficit, sparse far outside.
_CORE = np.linspace(0, 1.5, 41)
_HALF = np.concatenate([_CORE, [1.56, 1.64, 1.75, 1.9, 2.1, 2.4, 3, 4, 6, 10, 20, 50]])
NODES = np.concatenate([-_HALF[:0:-1], _HALF])


@attrs.frozen(eq=False)
class Axis:
    """One direction of the average: E[f(target - centre)] = weights @ f(nodes).

    nodes: (wakes, nodes). weights: (wakes, targets, nodes).
    """

    nodes: Array
    weights: Array

    @classmethod
    def over(cls, targets: Array, sigma: Array, radius: Array) -> "Axis":
        """targets: (wakes, targets). sigma and the wake's radius: (wakes, 1)."""
        moves = sigma[..., None] > 0
        nodes, weights = [], []
        if moves.any():
            nodes.append(radius * NODES)
            # Joining the nodes by straight lines already smooths by a variance of h^2 / 6.
            rest = np.sqrt(np.maximum(sigma**2 - (radius * _CORE[1]) ** 2 / 6, 1e-24))
            weights.append(moves * _hat_weights(targets, rest, nodes[-1]))
        if not moves.all():  # a wake that stands still is simply sampled at the targets
            nodes.append(targets)
            weights.append(~moves * np.eye(targets.shape[1]))
        return cls(np.concatenate(nodes, axis=1), np.concatenate(weights, axis=2))


def _hat_weights(targets: Array, sigma: Array, nodes: Array) -> Array:
    """The exact Gaussian average of the broken line through the nodes, level beyond the ends."""
    from scipy.special import ndtr

    offset = targets[:, :, None] - nodes[:, None, :]
    # The mean excess of a Gaussian over each node: its offset if positive, plus a tail.
    s = np.abs(offset) / sigma[..., None]
    tail, near = np.zeros_like(s), s < 7
    s = s[near]
    tail[near] = np.exp(-s * s / 2) / np.sqrt(2 * np.pi) - s * ndtr(-s)
    excess = np.maximum(offset, 0) + sigma[..., None] * tail
    ramps = np.diff(excess, axis=2) / np.diff(nodes, axis=1)[:, None, :]
    return np.diff(ramps, axis=2, prepend=-1.0, append=0.0)


def points(y: Axis, z: Axis) -> tuple[Array, Array]:
    """The grid of both axes' nodes, flattened to (wakes, points)."""
    return np.repeat(y.nodes, z.nodes.shape[1], axis=1), np.tile(z.nodes, y.nodes.shape[1])


def average(values: Array, y: Axis, z: Axis) -> Array:
    """From values at `points` to their averages on (wakes, y targets, z targets)."""
    on_grid = values.reshape(len(values), y.nodes.shape[1], z.nodes.shape[1])
    return y.weights @ (on_grid @ z.weights.transpose(0, 2, 1))
