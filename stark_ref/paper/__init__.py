"""The method of Yusofsani and Kolesik, "Exact energy-eigenstates of the Coulomb-Stark Hamiltonian".

`algorithm/` is the paper's five steps in mpmath: start at `algorithm/steps.py`. `proof/` takes what they
computed and gives each value its radius. `choices.py` picks the settings that a user left free.
"""
