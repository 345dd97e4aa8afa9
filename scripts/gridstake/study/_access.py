"""The `access` section."""

from gridstake.study._base import Section


class Access(Section):
    pass
