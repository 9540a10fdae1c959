"""A model whose parameters are lists stands for several, which are solved as one batch."""

import attrs
import numpy as np

from wakeframe.errors import InputError
from wakeframe.interfaces.wake_model import WakeModel


@attrs.frozen
class Sweep:
    name: str
    model: WakeModel  # its arrays are columns, with a row for each label
    labels: list[str]

    @classmethod
    def of(cls, name: str, model: WakeModel) -> "Sweep":
        lists = {k: v for k, v in model.parameters().items() if isinstance(v, np.ndarray)}
        if not lists:
            return cls(name, model, [name])
        count = len(next(iter(lists.values())))
        for path, values in lists.items():
            if values.shape != (count,) or count == 0:
                raise InputError(
                    "a model's lists are read side by side. Make them flat, and of one length.",
                    "models",
                    name,
                    path,
                )
        labels = [
            ", ".join(f"{path.rpartition('.')[2]}={v[row]:g}" for path, v in lists.items())
            for row in range(count)
        ]
        columns = model.with_parameters({path: v[:, None] for path, v in lists.items()})
        return cls(name, columns, [f"{name} ({label})" for label in labels])

    def one(self, row: int) -> WakeModel:
        """The model of one label."""
        lists = {k: v for k, v in self.model.parameters().items() if isinstance(v, np.ndarray)}
        return self.model.with_parameters({path: v[row, 0] for path, v in lists.items()})
