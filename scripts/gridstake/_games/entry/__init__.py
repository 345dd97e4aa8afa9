"""Many investors behind one line: what rivals build under each access rule, and what that wastes."""

from gridstake._games.entry.solve import solve
from gridstake._games.entry.study import Entry
from gridstake._games.entry.tables import TABLES
from gridstake._games.game import Game

GAME = Game("entry", "Many investors behind one line.", Entry, TABLES, solve)
