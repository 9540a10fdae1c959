"""An axisymmetric quantity, as rotors and initial deficits hand it on."""

from collections.abc import Callable
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array, Value


def as_rows(values: ArrayLike) -> Array:
    return np.atleast_2d(np.asarray(values, dtype=float))


@attrs.frozen(eq=False)
class RadialProfile:
    """A value on each of a set of annuli, and zero outside the last.

    edges: (wakes or 1, annuli + 1), in rotor radii, rising from 0. values: (wakes or 1, annuli).
    """

    edges: Array = attrs.field(converter=as_rows)
    values: Array = attrs.field(converter=as_rows)

    def __attrs_post_init__(self) -> None:
        if self.edges.shape[1:] != (self.values.shape[-1] + 1,) or self.values.size == 0:
            raise InputError(
                f"a RadialProfile needs one edge more than values, but has edges "
                f"{self.edges.shape} and values {self.values.shape}."
            )
        if self.edges[:, 0].any() or not (self.edges[:, 1:] > self.edges[:, :-1]).all():
            raise InputError("the edges of a RadialProfile must start at 0 and rise.")

    @classmethod
    def top_hat(cls, value: Value, radius: Value = 1.0) -> Self:
        """One value out to a radius."""
        return cls(radius * np.array([0.0, 1.0]), value)

    @classmethod
    def sampled(
        cls, function: Callable[[Array], Value], radius: Value = 1.0, annuli: int = 100
    ) -> Self:
        """A function of r, taken at the centres of equally wide annuli out to a radius."""
        edges = as_rows(radius * np.linspace(0, 1, annuli + 1))
        return cls(edges, function((edges[:, 1:] + edges[:, :-1]) / 2))

    @property
    def areas(self) -> Array:
        """The annuli's areas, in rotor areas."""
        return self.edges[:, 1:] ** 2 - self.edges[:, :-1] ** 2

    def mean(self) -> Array:
        """The area-weighted mean, of shape (wakes or 1, 1)."""
        return (self.values * self.areas).sum(axis=1, keepdims=True) / self.edges[:, -1:] ** 2
