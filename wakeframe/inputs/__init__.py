"""From files and tables to objects: turbines, winds, layouts, scans and observations."""
