"""The `storage` section."""

from gridstake.study._base import Section


class Storage(Section):
    pass
