"""The report of the `retrieve` study, which that of a virtual lidar includes."""

from wakeframe.report.retrieval import chapters, headline, summary

__all__ = ["chapters", "headline", "summary"]
