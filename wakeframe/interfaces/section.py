"""A cross-section of a batch of wakes, as a WakeModel returns it."""

from abc import ABC, abstractmethod

from wakeframe.core.parameters import Array, Value


class Section(ABC):
    """The wakes of a batch at one distance, in the meandering frame. Lengths are in rotor radii.

    `max_deficit` and `radius` are numbers or columns (wakes, 1). The radius encloses 95 % of the
    area integral of the deficit.
    """

    max_deficit: Value
    radius: Value

    @abstractmethod
    def deficit(self, y: Array, z: Array) -> Array:
        """1 - U/U_ambient at offsets from the centre; y, z and the result are (wakes, points)."""

    def gradient(self, y: Array, z: Array) -> tuple[Array, Array]:
        """The deficit's derivatives in y and z; by central differences unless overridden."""
        h = 0.02 * self.radius
        return (
            (self.deficit(y + h, z) - self.deficit(y - h, z)) / (2 * h),
            (self.deficit(y, z + h) - self.deficit(y, z - h)) / (2 * h),
        )
