# From a mast's 10-minute records (synthetic) to filtered periods and bins.
study: site
title: Conditions at a synthetic mast
mast: synthetic_mast.csv
filters:
  speed: [4, 25]
  sectors: [[210, 300]]
bins: {speed: 2, ti: 0.04, min_count: 5}
