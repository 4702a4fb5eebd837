"""How well the method recovers a known truth, by Monte Carlo."""

from lbs_core.simulation.scenario import Scenario
from lbs_core.simulation.trials import Simulation, simulate

__all__ = ["Scenario", "Simulation", "simulate"]
