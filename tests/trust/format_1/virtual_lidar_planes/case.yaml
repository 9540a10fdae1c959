study: virtual_lidar
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  night: {speed: 6, ti: 0.06, shear: 0.2}
duration: 12
box_spacing: 0.25
lidars:
  rosette: {type: spinner, distances: [3], spectra: true}
  line: {type: galion, reach: 150}
distances: [3]
resolution: 0.25
