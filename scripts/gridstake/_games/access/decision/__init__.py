"""From the candidate's stored energies to its losses, its worth and the design to build. No hour is run here."""
