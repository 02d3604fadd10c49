"""Opens the clinic for one command. SQLAlchemy is imported only then, so that --help stays quick."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcgweb.clinic.access import Operator
    from pcgweb.clinic.clinic import Clinic


@contextmanager
def opened(*, create: bool = False, create_if_named: bool = False) -> Iterator[tuple["Clinic", "Operator"]]:
    """With `create_if_named`, a missing clinic is made only where PCGWEB_CLINIC asks for one."""
    from pcgweb.clinic import OPERATOR, Clinic
    from pcgweb.settings import read_settings

    settings = read_settings()
    create = create or (create_if_named and settings.clinic is not None and not settings.database_url)
    with closing(Clinic(settings, create=create)) as clinic:
        yield clinic, OPERATOR
