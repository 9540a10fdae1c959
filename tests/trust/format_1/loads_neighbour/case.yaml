study: loads
turbine: {openfast: ../inputs/synthetic_turbine.fst}
conditions:
  offshore: {speed: 9, ti: 0.06, shear: 0.1, yaw: 5}
neighbour: {distance: 5, offset: [0, 0.6, 2]}
duration: 30
grid: {ny: 5, nz: 5, dt: 1}
export: [turbsim, hawc2]
