"""The line game with a third player, who builds a battery."""

from gridstake._games.game import Game
from gridstake._games.storage.solve import solve
from gridstake._games.storage.study import Storage
from gridstake._games.storage.tables import TABLES

GAME = Game("storage", "The game with storage.", Storage, TABLES, solve)
