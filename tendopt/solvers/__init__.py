"""Solvers behind one interface, each run in a worker process and none of them trusted."""
