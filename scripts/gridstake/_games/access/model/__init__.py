"""From hours of weather to the energy that each generator loses. Nothing here knows a price level."""
