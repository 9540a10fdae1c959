study: virtual_lidar
turbine: {diameter: 77, hub_height: 80, ct: 0.8}
conditions:
  usual: {speed: 8, ti: 0.08, shear: 0.14}
model: keck-c
duration: 130
box_spacing: 0.25
lidars:
  line:
    {type: halo-streamline, azimuths: {from: 160, to: 200, step: 4}, ray_time: 0.7, reach: 360,
     gate_length: 30, dropouts: 0.02}
distances: [3, 4]
resolution: 0.125
models: [keck-c, iec]
