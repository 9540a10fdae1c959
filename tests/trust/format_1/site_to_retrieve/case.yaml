study: retrieve
turbine: {diameter: 77, hub_height: 80, ct: 0.8}
lidar: halo-streamline
scans: {file: ../virtual_lidar/scans/line/usual_seed1/*.hpl, clock_offset: -540}
inflow: ../site/results.nc
scada: ../inputs/scada.csv
distances: [3, 4]
resolution: 0.125
filters: {speed: [4, 15], running: true}
bins: {speed: 2, ti: 0}
