"""The `sharing` section."""

from gridstake.study._base import Section


class Sharing(Section):
    pass
