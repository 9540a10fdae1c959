"""The keys of the `retrieve` study."""

import wakeframe as wf
from wakeframe.api.retrieval import WakeRetrieval, plan_retrieval
from wakeframe.inputs.file_sets import TimedFiles
from wakeframe.inputs.mast_files import InflowFiles
from wakeframe.inputs.turbine import TurbineEntry
from wakeframe.site.conditions import Condition
from wakeframe.studies.base import LibraryStudy, keys_for
from wakeframe.studies.shared_keys import RetrievalKeys


@keys_for(WakeRetrieval)
class RetrieveStudy(LibraryStudy, RetrievalKeys):
    """From a folder of lidar files to wakes."""

    name = "retrieve"
    plan = plan_retrieval

    turbine: TurbineEntry
    """The turbine whose wake is scanned."""
    lidar: wf.Lidar
    """Its mounting. The pattern comes from the files."""
    scans: TimedFiles
    """The lidar's files."""
    inflow: Condition | InflowFiles
    """One condition; or a mast's or a profiler's files, or the results of a `site` study."""
    scada: tuple[TimedFiles, ...]
    """Files with the turbine's directions and state of operation."""
