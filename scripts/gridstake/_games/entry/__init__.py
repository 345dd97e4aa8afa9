"""Rivals behind a line or on a network: what they build under each access rule, and which reinforcement pays."""

from gridstake._games.entry.solve import solve
from gridstake._games.entry.study import Entry
from gridstake._games.entry.tables import TABLES
from gridstake._games.game import Game

GAME = Game("entry", "Rival investors behind a line, or on a network.", Entry, TABLES, solve)
