import pytest


@pytest.fixture(autouse=True, scope="package")
def private_cache(tmp_path_factory):
    """Kernels are compiled afresh, and the user's cache is left alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMSTAB_CACHE", str(tmp_path_factory.mktemp("kernels")))
        yield
