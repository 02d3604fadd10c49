import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The public recordings."""
    folder = os.environ.get("PCGWEB_DATA")
    if not folder:
        pytest.skip("needs real recordings: set PCGWEB_DATA to the folder that holds circor/")
    return Path(folder).resolve()
