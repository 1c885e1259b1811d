"""python -m tests.benchmarks.sizing"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tendopt
from tests.benchmarks.timing import best_of, class1, command, show
from tests.oracle import MARKET, random_markets


def bare_numpy(D, t0, L, r, Q, a, h, ts, f, nl, cl, cn, k0):
    s = D / r * ts
    B = nl * cl * s
    P = (cn * t0 * L / a + nl * cl * t0 + cn * s + f * D / r + k0 + B * a / L) * Q
    H = (h * s + B / L) * Q
    top = (L - 1) / a
    with np.errstate(all="ignore"):
        best = np.clip(L / (a + np.sqrt(a * P / H)), 1, top)
    low = np.floor(best)
    high = np.minimum(low + 1, np.floor(top))
    return np.where(P / (L - a * high) + H / high < P / (L - a * low) + H / low, high, low)


def closed_form():
    frame = random_markets(0, 1_000_000)
    arrays = [frame[name].to_numpy() for name in MARKET]
    bare, ours = best_of(lambda: bare_numpy(*arrays), 9), best_of(lambda: tendopt.size(frame), 9)
    show(
        "size over bare NumPy, 1,000,000 markets",
        f"{ours / bare:.1f}x ({ours:.2f} s)",
        "at most 3x",
    )
    convex = best_of(lambda: tendopt.Relaxation(frame[:10_000]).solve(), 2) / 10_000
    show("batched CVXPY over size, a market", f"{convex / (ours / 1e6):,.0f}x", "at least 100x")


def big_file(folder):
    flows = pd.read_csv(class1() / "flows.csv")
    runs = {}
    for rows in (100_000, 1_000_000):
        many = flows.sample(rows, replace=True, random_state=0)
        many.assign(market=[f"m{i}" for i in range(rows)]).to_csv(folder / "in.csv", index=False)
        runs[rows] = command("size", folder / "in.csv", "-o", folder / "out.csv")
    result, ours = tendopt.size(folder / "in.csv"), runs[1_000_000]
    plain = best_of(
        lambda: (pd.read_csv(folder / "in.csv"), result.to_csv(folder / "plain.csv", index=False)),
        1,
    )
    show(
        "pandas read and to_csv over tendopt size",
        f"{plain / ours.seconds:.1f}x ({ours.seconds:.1f} s)",
        "at least 2x",
    )
    show("its peak memory", f"{ours.gigabytes:.2f} GB", "under 2 GB")
    show("ten times the rows", f"{ours.seconds / runs[100_000].seconds:.1f}x", "at most 12x")


def cross_check():
    flows = pd.read_csv(class1() / "flows.csv")
    tendopt.check(flows[:10])
    tenth, whole = (
        best_of(lambda part=part: tendopt.check(part), 1) for part in (flows[::10], flows)
    )
    show("check, ten times the markets", f"{whole / tenth:.1f}x ({whole:.0f} s)", "at most 10x")


if __name__ == "__main__":
    closed_form()
    with tempfile.TemporaryDirectory() as scratch:
        big_file(Path(scratch))
    cross_check()
