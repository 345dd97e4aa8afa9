"""The `leasing` section."""

from gridstake.study._base import Section


class Leasing(Section):
    pass
