study: calibrate
turbine: {diameter: 77, hub_height: 80, ct: 0.8}
model: keck-c
observations: {file: ../retrieve/results.nc, frame: meandering}
priors:
  eddy_viscosity.k1: {uniform: [0.01, 0.5]}
method: least-squares
