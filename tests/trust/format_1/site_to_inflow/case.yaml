study: inflow
turbine: {diameter: 90, hub_height: 90}
mast: ../site/results.nc
wakes: {mast_ti: 0.09, mast_shear: 0.05}
