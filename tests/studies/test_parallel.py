from contextlib import suppress

import pytest

from tendopt.studies.parallel import behind


def test_work_behind_is_done_in_order_even_after_ctrl_c():
    done = []
    with suppress(KeyboardInterrupt), behind() as start:
        for number in range(3):
            start(done.append, number)
        raise KeyboardInterrupt
    assert done == [0, 1, 2]


def test_an_error_behind_is_raised_by_the_next_start():
    done = []
    with behind() as start:
        start(divmod, 1, 0)
        with pytest.raises(ZeroDivisionError):
            start(done.append, 1)
    assert not done


def test_the_last_error_is_raised_at_the_end():
    with pytest.raises(ZeroDivisionError), behind() as start:
        start(divmod, 1, 0)
