"""61 directions by 61 yaws for a pair of turbines, beside FLORIS, on 100 points a rotor."""

import logging
from importlib import resources

import numpy as np
from floris import FlorisModel
from timing import fastest

import wakeframe as wf

ANGLES = np.arange(-30.0, 31)
SPACING, POINTS = 7, 10


def own():
    turbine = {"curves": resources.files("floris") / "turbine_library" / "nrel_5MW.yaml"}
    return wf.run(
        {
            "study": "steering",
            "turbine": turbine,
            "conditions": {"usual": {"speed": 8, "ti": 0.08, "shear": 0.12}},
            "models": ["bastankhah"],
            "spacing": SPACING,
            "directions": 270 + ANGLES,
            "yaws": ANGLES,
            "rotor_points": POINTS,
        }
    )


def floris():
    """With its Gaussian model alone, which is faster than its default."""
    settings = FlorisModel.get_defaults()
    settings["solver"] = {"type": "turbine_cubature_grid", "turbine_grid_points": POINTS}
    settings["wake"] |= {key: False for key in settings["wake"] if key.startswith("enable_")}
    model = FlorisModel(settings)
    direction, yaw = (grid.ravel() for grid in np.meshgrid(270 + ANGLES, ANGLES))
    model.set(
        layout_x=[0, SPACING * 125.88],
        layout_y=[0, 0],
        wind_directions=direction,
        wind_speeds=8 + 0 * yaw,
        turbulence_intensities=0.08 + 0 * yaw,
        yaw_angles=np.column_stack([yaw, 0 * yaw]),
    )
    model.run()
    return model.get_turbine_powers()


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    seconds = fastest({"wakeframe": (own, 1), "FLORIS": (floris, 1)})
    print(", ".join(f"{name} {value:.3f} s" for name, value in seconds.items()))
    print(f"{seconds['FLORIS'] / seconds['wakeframe']:.1f} times faster")
