# Bayesian calibration of two constants on synthetic wake profiles, made with k1 0.07 and k2 0.02.
study: calibrate
title: Calibration on synthetic wake profiles
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
model: conti
observations: synthetic_profiles.csv
frame: meandering
priors:
  eddy_viscosity.k1: {uniform: [0.001, 0.2]}
  eddy_viscosity.k2: {uniform: [0.001, 0.2]}
sampler: {type: nuts, chains: 4, draws: 500}
