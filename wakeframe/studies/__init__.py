"""One module for each study: a case goes in, an xarray.Dataset comes out."""
