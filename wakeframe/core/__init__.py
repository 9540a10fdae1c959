"""What every layer uses: parameters, errors, limits, threads and labelled results."""
