"""From scans behind a rotor to the wake's centres, deficits and turbulence."""
