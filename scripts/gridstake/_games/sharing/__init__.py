"""Prosumers size rooftop PV to sell to their neighbours, and place it on a feeder."""

from gridstake._games.game import Game
from gridstake._games.sharing.solve import rosters, solve
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import TABLES

GAME = Game("sharing", "Rooftop PV with energy sharing.", Sharing, TABLES, solve, rosters=rosters)
