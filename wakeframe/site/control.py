"""The steady rotor speed and pitch that a simple controller settles on."""

import attrs
import numpy as np

from wakeframe.core.parameters import Array
from wakeframe.site.blades import Blades

TIP_SPEED_RATIOS = np.linspace(0.5, 18, 351)
SPEEDS = np.arange(3, 25.01, 0.25)


@attrs.frozen(kw_only=True)
class Controller:
    """OpenFAST's simple variable-speed law, in SI units on the rotor's side of the gearbox.

    The torque rises as gain * speed^2, then steeply over the last `slip` of the rated speed. The
    blades pitch once the rated torque is reached.
    """

    rated_speed: float
    rated_torque: float
    gain: float
    slip: float

    def torque(self, speed: Array) -> Array:
        synchronous = self.rated_speed / (1 + max(self.slip, 1e-4))
        steep = self.rated_torque * (speed - synchronous) / (self.rated_speed - synchronous)
        return np.minimum(np.maximum(self.gain * speed**2, steep), self.rated_torque)


def controlled(
    blades: Blades, radius: float, density: float, fine_pitch: float, controller: Controller
) -> tuple[Array, Array, Array]:
    """Wind speeds, and the rotor speed in rad/s and pitch at each."""
    cq = blades.loads(TIP_SPEED_RATIOS[:, None], fine_pitch).cp[:, 0] / TIP_SPEED_RATIOS
    wind = SPEEDS[:, None]
    scale = 0.5 * density * np.pi * radius**3 * wind**2

    # The rotor runs up to the highest speed at which the wind still beats the generator.
    trial = controller.rated_speed * np.linspace(0.02, 1, 2000)
    driving = scale * np.interp(trial * radius / wind, TIP_SPEED_RATIOS, cq)
    speed = np.max(np.where(driving >= controller.torque(trial), trial, trial[0]), axis=1)
    rated = np.maximum.accumulate(speed == trial[-1])  # a stalled rotor still has to pitch
    speed[rated] = controller.rated_speed

    pitches = fine_pitch + np.arange(0, 45.1, 1.5)
    ratio = speed[rated, None] * radius / wind[rated]
    ratios, angles = (grid.reshape(-1, 1) for grid in np.broadcast_arrays(ratio, pitches))
    cp = blades.loads(ratios, angles).cp.reshape(-1, len(pitches))
    enough = scale[rated] * cp / ratio >= controller.rated_torque
    low = np.max(np.where(enough, pitches, fine_pitch), axis=1, keepdims=True)
    for step in 1.5 / 2 ** np.arange(1, 12):
        torque = scale[rated] * blades.loads(ratio, low + step).cp / ratio
        low += step * (torque >= controller.rated_torque)
    pitch = np.full_like(speed, fine_pitch)
    pitch[rated] = low[:, 0]
    return SPEEDS, speed, pitch


def at_best_ratio(
    blades: Blades, radius: float, fine_pitch: float, top_speed: float
) -> tuple[Array, Array, Array]:
    """As `controlled`, but only below rated, where any controller holds the best efficiency."""
    best = TIP_SPEED_RATIOS[blades.loads(TIP_SPEED_RATIOS[:, None], fine_pitch).cp.argmax()]
    wind = SPEEDS[np.clip(top_speed * radius / best, 8, 12) >= SPEEDS]
    return wind, best * wind / radius, np.full_like(wind, fine_pitch)
