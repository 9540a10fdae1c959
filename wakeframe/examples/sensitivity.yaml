# Sobol indices of a waked rotor's speed and turbulence, for the parameters of Conti et al. (2021).
study: sensitivity
title: What the uncertainty of a wake comes from
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  stable: {speed: 7, ti: 0.07, shear: 0.23}
distances: [5]
model: conti
parameters: conti-2021
correlation: none  # as in the paper's appendix B
groups:
  added turbulence:
    [added_turbulence.km1, added_turbulence.kq1, added_turbulence.km2, added_turbulence.kq2]
  tracking: [tracking_error_y, tracking_error_z]
outputs: [u_eff, sigma_eff]
samples: 512
