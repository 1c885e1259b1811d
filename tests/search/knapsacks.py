"""Synthetic multiple-choice knapsacks, and their optima by SciPy or by enumeration."""

import itertools

import numpy as np
from scipy import optimize, sparse

from tendopt.search.blocks import FactoredBlock, Groups, SparseBlock
from tendopt.search.capacity import Capacity
from tendopt.search.problem import Problem


def knapsack(seed, groups, rows, options=4, factored=True, tightness=0.5):
    """The problem, and its matrix of rows by options. A cheaper option mostly uses more."""
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(groups), options)
    size = rng.lognormal(0, 1, groups)[group]
    level = np.tile(np.arange(1, options + 1), groups) + rng.uniform(0, 0.8, len(group))
    cost, use = size * (10 + rng.uniform(5, 40, groups)[group] / level), size * level
    if factored:
        shares = rng.random((rows, groups)) * (rng.random((rows, groups)) < 0.6)
        matrix, block = shares[:, group] * use, FactoredBlock(sparse.csc_array(shares), use)
    else:
        matrix = use * rng.random((rows, len(group))) * (rng.random((rows, len(group))) < 0.6)
        block = SparseBlock(sparse.csc_array(matrix))
    by_group = matrix.reshape(rows, groups, options)
    low, high = by_group[:, :, 0].sum(axis=1), by_group[:, :, -1].sum(axis=1)
    capacity = Capacity(low + tightness * np.abs(high - low), *np.full((2, rows), np.inf))
    return Problem(Groups(group), cost, (block,), capacity), matrix


def lp_optimum(problem, matrix):
    one_each = sparse.csr_array(
        (np.ones(len(problem.cost)), (problem.groups.of, np.arange(len(problem.cost))))
    )
    ones = np.ones(one_each.shape[0])
    return optimize.linprog(problem.cost, matrix, problem.capacity.amount, one_each, ones).fun


def fits(problem, matrix, choice):
    return bool((matrix[:, choice].sum(axis=1) <= problem.capacity.amount * (1 + 1e-8)).all())


def enumerated_optimum(problem, matrix):
    options = [np.flatnonzero(problem.groups.of == group) for group in range(len(problem.groups))]
    choices = map(list, itertools.product(*options))
    return min((problem.cost[c].sum() for c in choices if fits(problem, matrix, c)), default=np.inf)
