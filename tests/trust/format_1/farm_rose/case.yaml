study: farm
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {east: [0, 540, 90], north: [0, 0, 450]}
wind_rose:
  direction: [0, 90, 180, 270]
  frequency: [2, 3, 4, 7]
  scale: [8, 8.5, 9.5, 11]
  shape: 2.2
  ti: 0.07
  shear: 0.11
  direction_step: 30
models: [iec]
wohler: 4
maps: []
