import math
from itertools import count, islice

import pytest

from sirtui.study.chunks import map_chunks


@pytest.mark.parametrize("options", [{"jobs": 1}, {"jobs": 3}, {"jobs": 2, "nogil": False}])
def test_results_come_in_order(options):
    assert list(map_chunks(math.isqrt, (n * n for n in range(30)), **options)) == list(range(30))


def test_only_a_few_chunks_are_drawn_ahead():
    endless = count()
    assert list(islice(map_chunks(abs, endless, jobs=2), 5)) == [0, 1, 2, 3, 4]
    assert next(endless) <= 10


def test_a_failure_reaches_the_caller():
    with pytest.raises(ValueError, match="domain|nonnegative"):  # noqa: RUF043
        list(map_chunks(math.sqrt, [1, 4, -1], jobs=2))
