study: site
mast: ../inputs/mast.csv
filters: {speed: [4, 25], sectors: [[210, 300]]}
bins: {speed: 2, ti: 0.02, min_count: 2}
