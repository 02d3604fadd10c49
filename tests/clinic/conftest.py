import time
from contextlib import closing
from importlib.util import find_spec

import pytest

from pcgweb.clinic import OPERATOR, Clinic
from pcgweb.settings import Settings
from tests.clinic.postgres import postgres, postgres_url  # noqa: F401
from tests.clinic.support import PASSWORD

# As for tests/training: PyTorch is not installed on every Python.
collect_ignore = [] if find_spec("torch") else ["test_training.py"]


@pytest.fixture(autouse=True)
def own_clinic(monkeypatch, tmp_path):
    """No test may reach a clinic that the environment names."""
    for name in ("DATABASE_URL", "CLINIC_KEY", "PUBLIC_URL"):
        monkeypatch.delenv(f"PCGWEB_{name}", raising=False)
    monkeypatch.setenv("PCGWEB_CLINIC", str(tmp_path / "clinic"))


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request):
    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    return Settings(database_url=url, public_url="https://clinic.example/heart/")


@pytest.fixture
def clinic(settings):
    with closing(Clinic(settings, create=True)) as clinic:
        yield clinic


@pytest.fixture
def session(clinic):
    clinic.accounts.add_user(OPERATOR, "doctor", PASSWORD, full_name="Dr Fullname")
    return clinic.accounts.sign_in("doctor", PASSWORD, address="192.0.2.1")


@pytest.fixture
def wait(clinic):
    """Moves the clinic's clock on by so many seconds. Between calls it stands still."""
    now = [time.time()]
    clinic.store.clock = lambda: now[0]

    def move(seconds):
        now[0] += seconds

    return move
