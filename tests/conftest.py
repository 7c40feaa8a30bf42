import pytest

from tests.references import DATA


@pytest.fixture(scope="session")
def shared_data():
    """Other people's benchmark files, which the repository does not hold."""
    if not DATA.is_dir():
        pytest.skip("set SARPD_DATA to a folder with the Solomon, Li & Lim and Sacramento files")
    return DATA
