"""The keys of the `site` study."""

from wakeframe.api.inflow import plan_site
from wakeframe.inputs.file_sets import TimedFiles
from wakeframe.inputs.mast_files import MastStatistics
from wakeframe.site.selection import Bins, Filters
from wakeframe.site.sensors import Processing
from wakeframe.studies.base import LibraryStudy, keys_for


@keys_for(MastStatistics)
class SiteStudy(LibraryStudy):
    """From a mast's records to periods and bins of conditions."""

    name = "site"
    plan = plan_site

    mast: TimedFiles
    """The mast's files."""
    period: float
    """The averaging time. Periods follow the clock."""
    height: float | None
    """The nearest level gives speed and turbulence. By default the highest."""
    stability_height: float | None
    """The nearest sonic gives the fluxes. By default that at `height`."""
    neutral_within: float
    """The limit of |z/L| for the neutral class."""
    processing: Processing
    """How a sonic's fast samples are treated."""
    filters: Filters
    """Which periods are kept."""
    bins: Bins
    """How the kept periods are sorted."""
