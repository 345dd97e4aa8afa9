"""What each generator in a queue loses under each access rule."""

from gridstake._games.access.network.tables import TABLES as NETWORK_TABLES
from gridstake._games.access.solve import solve
from gridstake._games.access.study import Access
from gridstake._games.access.tables import TABLES
from gridstake._games.game import Game

GAME = Game(
    "access",
    "What a curtailable connection loses, and the comparison of curtailment rules.",
    Access,
    (*TABLES, *NETWORK_TABLES),
    solve,
    starter="connection",
)
