"""A network operator sets tariffs and a rent, and users build PV or lease their sites."""

from gridstake._games.game import Game
from gridstake._games.leasing.solve import rosters, solve
from gridstake._games.leasing.study import Leasing
from gridstake._games.leasing.tables import TABLES

GAME = Game("leasing", "Self-build or lease.", Leasing, TABLES, solve, rosters=rosters)
