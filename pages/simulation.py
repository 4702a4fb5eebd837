"""Simulation: how well does the method work at my sample size?"""

from functools import partial

import streamlit as st

from lbs_core.simulation import simulate, trials
from lbs_ui.panels.simulation import simulation_results, simulation_setup
from lbs_ui.runtime import jobs

# Runs that draw more values than this wait for a click.
QUICK_DRAWS = 6_000_000

st.title("Simulation")
st.markdown(
    "How well does the method work at a given sample size? Draw many samples from a known truth, "
    "fit each, and count how often its intervals hold that truth."
)
choice, size = simulation_setup.controls()
if choice is None:
    st.stop()

st.caption(choice.description)
draws = trials.check_size(choice.scenario, size.replications, size.bootstrapped, size.replicates)
show = partial(simulation_results.show, cell=choice.cell)
run = partial(simulate, choice.scenario, **size._asdict())
simulation = jobs.run(
    "simulation",
    (choice.key, size),
    lambda job: run(progress=job, publish=job.publish),
    doing="Simulating",
    button=None if draws <= QUICK_DRAWS else "Run the simulation",
    preview=show,
    lasting=True,
)
if simulation is not None:
    show(simulation)
