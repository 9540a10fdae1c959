study: site
mast: ../inputs/sonic_*.csv
height: 10
period: 120
processing: {orientation: 90}
