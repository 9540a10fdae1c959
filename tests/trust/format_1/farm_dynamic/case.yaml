study: farm
plugins: [../inputs/own_plugins.py]
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
layout: {name: [A1, A2, A3], east: [0, 360, 720], north: [0, 0, 20]}
conditions:
  west: {speed: 8, ti: 0.07, direction: 270, shear: 0.11}
mode: dynamic
duration: 60
dt: 4
seeds: [1, 2]
history: ../inputs/history.csv
controller_file: ../inputs/control.py
inflow:
  turbines: [A2]
  export: [turbsim, hawc2]
  lidar: {type: avent-5beam, ranges: [80], ray_time: 2}
  load_model: hub-gauge
  grid: {ny: 4, nz: 4, dt: 2}
