"""The report of the `virtual_lidar` study."""

from wakeframe.studies.retrieve.report import chapters, headline, summary

__all__ = ["chapters", "headline", "summary"]
