flow_model:
  name: mann turbulence, seed 1
  type: stochastic
  time_information:
  - {name: dt, value: 2.0, unit: s}
  - {name: T, value: 48.0, unit: s}
  initial_conditions:
  - {name: speed, value: 9.0, unit: m/s, description: ambient mean speed at hub height}
  - {name: ti, value: 0.08, unit: fraction, description: ambient turbulence intensity of u at hub 
      height}
  - {name: shear, value: 0.11, unit: '-', description: power-law exponent}
  - {name: veer, value: 3.0, unit: degrees, description: clockwise turn from the bottom tip to the 
      top tip}
  - {name: yaw, value: 0.0, unit: degrees, description: 'of the rotor from the wind, anticlockwise from
      above'}
  - {name: direction_spread, value: 0.0, unit: degrees, description: standard deviation of the mean 
      wind direction}
  - {name: stability, value: 0.0, unit: '-', description: stability class}
wake_model:
  name: wakeframe 0.1.0, keck-c
  remarks: The model does not describe the near wake, at 1 D.
  parameters:
  - {name: initial_deficit.f_u, value: 1.1, unit: '-', description: ''}
  - {name: initial_deficit.f_r, value: 0.98, unit: '-', description: ''}
  - {name: eddy_viscosity.k2, value: 0.0216, unit: '-', description: weight of wake shear}
  - {name: eddy_viscosity.k1, value: 0.0924, unit: '-', description: weight of ambient mixing}
  - {name: eddy_viscosity.f_amb_factor, value: 0.285, unit: '-', description: a in F_amb = a TI^-b}
  - {name: eddy_viscosity.f_amb_exponent, value: 0.742, unit: '-', description: b in F_amb = a TI^-b}
  - {name: added_turbulence.km1, value: 0.6, unit: m/s, description: weight of the deficit}
  - {name: added_turbulence.km2, value: 0.35, unit: m/s, description: weight of its gradient}
  - {name: meandering.eddy_size, value: 2.0, unit: D, description: 'sets the cut-off frequency, U / (eddy_size
      D)'}
  - {name: meandering.advection_speed, value: 1.0, unit: U, description: of the wake}
  - {name: meandering.averaging, value: 1.0, unit: D, description: v and w are means over the area 
      of a disc this wide}
  - {name: deflection.growth_per_ti, value: 0.35, unit: '-', description: k over the TI}
  - {name: deflection.least_growth, value: 0.021, unit: '-', description: the floor of k}
  - {name: deflection.alpha, value: 2.32, unit: '-', description: the core's erosion by turbulence}
  - {name: deflection.beta, value: 0.154, unit: '-', description: the core's erosion by its shear}
