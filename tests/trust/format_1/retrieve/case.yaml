study: retrieve
turbine: {diameter: 77, hub_height: 80, ct: 0.8}
lidar: halo-streamline
scans: ../virtual_lidar/scans/line/usual_seed1/*.nc
inflow: {speed: 8, ti: 0.08, shear: 0.14}
distances: [3, 4]
resolution: 0.125
tracker: {type: gaussian-1d, background: true}
models: [keck-c, bastankhah]
