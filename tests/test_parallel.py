import pytest
from threadpoolctl import threadpool_limits

from wakeframe.core.parallel import _blas, _OneBlasThread


def test_blas_gets_its_threads_back_when_the_last_caller_leaves():
    def threads():
        return {library["num_threads"] for library in _blas().info()}

    if not threads():
        pytest.skip("this NumPy's BLAS has no setting for threads")
    guard = _OneBlasThread()
    with threadpool_limits(3, "blas"):
        with guard:
            with guard:
                pass
            assert threads() == {1}
        assert threads() == {3}
