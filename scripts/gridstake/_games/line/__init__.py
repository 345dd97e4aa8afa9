"""A leader builds a line and a plant, and a follower pays to use the line."""

from gridstake._games.game import Game
from gridstake._games.line.solve import solve
from gridstake._games.line.study import Line
from gridstake._games.line.tables import TABLES

GAME = Game("line", "The line game.", Line, TABLES, solve)
