study: calibrate
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
model: conti
observations: {file: ../inputs/profiles.csv, within: {x_D: [0, 4]}}
validation: {file: ../inputs/profiles.csv, within: {x_D: [4.5, 10]}}
frame: meandering
priors:
  eddy_viscosity.k1: {uniform: [0.001, 0.2]}
  eddy_viscosity.k2: {uniform: [0.001, 0.2]}
method: least-squares
