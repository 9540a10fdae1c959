study: inflow
turbine: {diameter: 93, hub_height: 80, ct: 0.8}
lidar: avent-5beam
scans: ../inputs/ahead/*.nc
scada: ../inputs/scada.csv
wakes: {ti: 0.2, ti_difference: 0.4}
