# Use as `model: calibrated.yaml`, and for its uncertainty as `parameters` too.
model: {type: bastankhah, growth_per_ti: 0.447388}
parameters:
  growth_per_ti:
    normal: [0.447388, 0.0529749]
  ti:
    normal: [0.956372, 0.0486722]
    mode: factor
correlation:
- [growth_per_ti, ti, -0.895929]
model_error: {deficit: 0.0191961}
