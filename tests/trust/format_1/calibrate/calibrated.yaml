# Use as `model: calibrated.yaml`, and for its uncertainty as `parameters` too.
model:
  type: conti
  eddy_viscosity: {k1: 0.0656235, k2: 0.021255}
parameters:
  eddy_viscosity.k1:
    normal: [0.0656235, 0.0106017]
  eddy_viscosity.k2:
    normal: [0.021255, 0.00523098]
correlation:
- [eddy_viscosity.k1, eddy_viscosity.k2, -0.931263]
model_error: {deficit: 0.0174259}
