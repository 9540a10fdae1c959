study: wind_field
turbine: {diameter: 90, hub_height: 80, curves: ../inputs/curves.csv}
conditions:
  west: {speed: 9, ti: 0.08, shear: 0.11, veer: 3}
distances: [4, 7]
model: {type: keck-c, meandering: passive-tracer}
grid: {ny: 5, nz: 4, dt: 2, offset_y: 30}
duration: 48
seeds: [1, 2]
export: [turbsim, hawc2, swift]
