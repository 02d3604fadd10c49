"""Opens the clinic."""

from threading import Lock

from pcgweb.clinic.accounts import Accounts
from pcgweb.clinic.invitations import Invitations
from pcgweb.clinic.invited import Invited
from pcgweb.clinic.reviews import Reviews
from pcgweb.clinic.rounds import Rounds
from pcgweb.clinic.store.store import open_store
from pcgweb.clinic.upkeep import Upkeep
from pcgweb.clinic.visits import Visits
from pcgweb.settings import Settings, load_settings


class Clinic:
    """A clinic's parts, on connections of their own. A server shares one, from `open_clinic`.

    Args:
        settings: Where the database and the key are.
        create: Whether to make the clinic if there is none.

    Raises:
        PcgError: With the code no_clinic, missing_key, wrong_key, newer_database, database_lost or disk_full.
    """

    def __init__(self, settings: Settings, *, create: bool = False) -> None:
        self.store = open_store(settings, create=create)
        self.accounts = Accounts(self.store)
        self.invitations = Invitations(self.store)
        self.invited = Invited(self.store)
        self.visits = Visits(self.store)
        self.reviews = Reviews(self.store)
        self.rounds = Rounds(self.store)
        self.upkeep = Upkeep(self.store)

    def close(self) -> None:
        self.store.database.engine.dispose()


_opened: dict[Settings, Clinic] = {}
_opening = Lock()


def open_clinic(settings: Settings | None = None) -> Clinic:
    """This host's clinic, migrated if need be. It is opened once; after a failure, the next call tries anew.

    Raises:
        PcgError: As `Clinic` does.
    """
    settings = settings or load_settings()
    with _opening:
        if settings not in _opened:
            _opened[settings] = Clinic(settings)
        return _opened[settings]
