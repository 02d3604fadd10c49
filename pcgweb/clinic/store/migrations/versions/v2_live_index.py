"""An index for those who are sharing live, whom every open worklist keeps asking for."""

from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.create_index("ix_visits_live_until", "visits", ["live_until"])
