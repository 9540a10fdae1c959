study: loads
turbine:
  openfast: ../../../../wakeframe/examples/synthetic_turbine.fst
conditions:
  west: {speed: 8, ti: 0.08}
neighbour: {distance: 5, offset: 0}
grid: {ny: 8, nz: 8, dt: 0.5}
duration: 30
seeds: [1]
