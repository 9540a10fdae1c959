"""The files of scanning, profiling and nacelle lidars."""
