"""The cache of machine code, and numba's private options, on a kernel that compiles at once."""

import errno
import sys

import numba
import numpy as np
import pytest
from numba.core import caching, cpu

from tendopt.siting.search import compiling, warm_up


def kernel():
    """The function as a new process would have it."""

    def double(x):
        return 2 * x

    return compiling.compiled(double)


def is_read_from_the_cache():
    double = kernel()
    assert double(21) == 42
    return bool(double.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    numba.config.reload_config()
    yield tmp_path
    monkeypatch.undo()
    numba.config.reload_config()


DAMAGE = {
    "empty": lambda content: b"",
    "cut off": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: content[:300] + b"\xff" * 20 + content[320:],
}


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_heals(cache, files, damage):
    assert not is_read_from_the_cache()
    (file,) = cache.rglob(files)
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [is_read_from_the_cache(), is_read_from_the_cache()] == [False, True]


def test_code_for_other_types_is_not_used(cache):
    double = kernel()
    assert (double(1), double(0.25)) == (2, 0.5)
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert kernel()(0.25) == 0.5


@pytest.mark.parametrize(
    ("owner", "step"),
    [(caching.IndexDataCacheFile, "_save_data"), (caching._CacheLocator, "ensure_cache_path")],
    ids=["a full disk", "no folder"],
)
def test_a_cache_that_cannot_be_written_is_not_needed(cache, monkeypatch, owner, step):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(owner, step, refuse)
    assert [is_read_from_the_cache(), is_read_from_the_cache()] == [False, False]


def test_numba_still_has_the_private_options(cache):
    """If this fails the search still works, but more slowly: find what has replaced them."""
    wanted = compiling._OPTIONS | compiling._INLINED
    assert compiling._supported(wanted) == wanted
    with pytest.raises(Exception, match="NRT"):  # with no reference counts, nothing can allocate
        compiling.compiled(lambda: np.empty(1))()


def test_a_numba_without_its_private_parts_still_compiles(cache, monkeypatch):
    monkeypatch.setattr(cpu, "CPUTargetOptions", object)
    monkeypatch.setitem(sys.modules, "tendopt.siting.search.code_cache", None)
    assert compiling.compiled(lambda: np.empty(3).size)() == 3
    assert compiling.inlined(lambda x: x + 1)(1) == 2


def test_plain_functions_count_as_not_compiled(monkeypatch):
    """As NUMBA_DISABLE_JIT leaves them."""
    for module in (warm_up.subproblem, warm_up.site_moves):
        for name, function in list(vars(module).items()):
            if hasattr(function, "py_func"):
                monkeypatch.setattr(module, name, function.py_func)
    assert warm_up._compilations() == 0
