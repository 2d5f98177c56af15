"""Annealing on a close approximation of the paper's risk, which is several times quicker than the closed form."""
