"""The InitialDeficit slot."""

from abc import abstractmethod

from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.radial_profile import RadialProfile
from wakeframe.site.flow import Flow


class InitialDeficit(Plugin):
    """Decides the profile that the march starts from."""

    @abstractmethod
    def profile(self, induction: RadialProfile, flow: Flow) -> RadialProfile:
        """The deficit 1 - U/U_ambient of the expanded wake, from an induction of at most 0.4."""
