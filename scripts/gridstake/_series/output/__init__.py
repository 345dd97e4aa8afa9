"""From wind and sun to output per MW."""
