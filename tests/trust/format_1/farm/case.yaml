study: farm
turbines:
  large: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
  small: {diameter: 70, hub_height: 65, curves: ../inputs/small_curves.csv}
layout: ../inputs/layout.csv
conditions:
  west: {speed: 8, ti: 0.07, direction: 270, shear: 0.11}
  strong: {speed: 13, ti: 0.09, direction: 95, air_density: 1.15, direction_spread: 2}
models: [default, bastankhah]
yaw: {A1: 15}
stopped: [B1]
maps: [west]
rows:
  first: {turbines: [A1, A2, A3], measured: [1, 0.7, 0.4], condition: west}
