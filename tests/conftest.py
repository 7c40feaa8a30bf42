import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data():
    """Other people's benchmark files, which the repository does not hold."""
    beside_checkout = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SARPD_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("set SARPD_DATA to a folder with the Solomon, Li & Lim and Sacramento files")
    return folder
