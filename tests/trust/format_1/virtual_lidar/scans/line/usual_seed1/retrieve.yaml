study: retrieve
turbine:
  diameter: 77.0
  hub_height: 80.0
  ct: 0.8
  yaw_loss: {thrust: 1.5, power: 3.0}
lidar:
  type: halo-streamline
  mount: nacelle
  position: [0.0, 0.0, 0.0]
  tilt: 0.0
  noise: 0.05
  dropouts: 0.02
  spectra: false
  pulse_length: 26.0
  azimuths: [160.0, 164.0, 168.0, 172.0, 176.0, 180.0, 184.0, 188.0, 192.0, 196.0, 200.0]
  elevations: [0.0]
  reach: 360.0
  turn_rate: 15.0
  downwind_azimuth: 180.0
  gate_length: 30.0
  ray_time: 0.7
  back_and_forth: true
scans: '*.hpl'
inflow: {speed: 8.0, ti: 0.08, shear: 0.14, veer: 0.0, yaw: 0.0, direction: 270.0, direction_spread: 
    0.0, stability: 0.0}
distances: [3.0, 4.0]
filters:
  snr: -20.0
  hard_target: 10.0
  spike: 6.0
  running: false
  states: []
  resolves_meandering: false
resolution: 0.125
models:
  keck-c:
    type: keck-c
    rotor: {type: uniform}
    initial_deficit: {type: keck, f_u: 1.1, f_r: 0.98}
    eddy_viscosity: {type: keck-c, k2: 0.0216, k1: 0.0924, f_amb_factor: 0.285, f_amb_exponent: 
        0.742}
    added_turbulence: {type: madsen, km1: 0.6, km2: 0.35}
    meandering: {type: statistical, eddy_size: 2.0, advection_speed: 1.0, sigma_v_ratio: 0.8, 
        sigma_w_ratio: 0.5}
    deflection:
      type: bastankhah
      superposition: {type: linear}
      build_up: {type: frandsen}
      growth_per_ti: 0.35
      least_growth: 0.021
      alpha: 2.32
      beta: 0.154
    superposition: {type: linear}
    build_up: {type: frandsen}
    refinement: 1
  iec:
    type: iec
    rotor: {type: uniform}
    added_turbulence: {type: madsen, km1: 0.6, km2: 0.35}
    meandering: {type: statistical, eddy_size: 2.0, advection_speed: 1.0, sigma_v_ratio: 0.8, 
        sigma_w_ratio: 0.5}
    deflection:
      type: bastankhah
      superposition: {type: linear}
      build_up: {type: frandsen}
      growth_per_ti: 0.35
      least_growth: 0.021
      alpha: 2.32
      beta: 0.154
    build_up: {type: frandsen}
    refinement: 1
    initial_deficit: {type: iec, contraction: 0.45}
    eddy_viscosity: {type: iec, k2: 0.008, k1: 0.023, ti_exponent: 0.3}
    superposition: {type: iec}
