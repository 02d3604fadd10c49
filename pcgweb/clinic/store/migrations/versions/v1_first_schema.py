"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "options",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.create_table(
        "users",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("login", sa.Text, unique=True),
        sa.Column("details", sa.LargeBinary, nullable=False),
        sa.Column("password_hash", sa.Text),
        sa.Column("oidc_subject", sa.Text),
        sa.Column("signed_out", sa.Double),
    )
    op.create_table(
        "sessions",
        sa.Column("token_hash", sa.Text, primary_key=True),
        sa.Column("cookie_hash", sa.Text, unique=True),
        sa.Column("ticket_hash", sa.Text, unique=True),
        sa.Column("ticket_expires", sa.Double),
        sa.Column("user_id", sa.Text, sa.ForeignKey("users.id"), nullable=False),
        sa.Column("created", sa.Double, nullable=False),
        sa.Column("active", sa.Double, nullable=False),
    )
    op.create_table(
        "attempts",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("counter", sa.Text, nullable=False, index=True),
        sa.Column("expires", sa.Double, nullable=False, index=True),
    )
    op.create_table(
        "people",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("details", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "name_terms",
        sa.Column("term", sa.BigInteger, primary_key=True),
        sa.Column(
            "person_id", sa.Text, sa.ForeignKey("people.id", ondelete="CASCADE"), primary_key=True, index=True
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "rounds",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("name", sa.LargeBinary, nullable=False),
        sa.Column("created", sa.Double, nullable=False),
    )
    op.create_table(
        "visits",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("person_id", sa.Text, sa.ForeignKey("people.id"), nullable=False, index=True),
        sa.Column("user_id", sa.Text, sa.ForeignKey("users.id")),
        sa.Column("round_id", sa.Text, sa.ForeignKey("rounds.id"), index=True),
        sa.Column("round_place", sa.Integer),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("priority", sa.Integer, nullable=False),
        sa.Column("sort_key", sa.Double, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("created", sa.Double, nullable=False),
        sa.Column("changed", sa.Double, nullable=False, index=True),
        sa.Column("invite_hash", sa.Text, unique=True),
        sa.Column("browser_hash", sa.Text),
        sa.Column("expires", sa.Double),
        sa.Column("live_link", sa.LargeBinary),
        sa.Column("live_until", sa.Double),
        sa.Column("exam_id", sa.Text),
        sa.Column("received", sa.Double),
        sa.Column("verdict", sa.Text),
        sa.Column("next_step", sa.Text),
        sa.Column("outcome", sa.Text),
        sa.Index("ix_visits_worklist", "priority", "sort_key", "id"),
        sa.Index("ix_visits_expiry", "status", "expires"),
    )
    op.create_table(
        "exams",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("visit_id", sa.Text, sa.ForeignKey("visits.id", ondelete="CASCADE"), nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("received", sa.Double, nullable=False),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("next_step", sa.Text, nullable=False),
        sa.Column("draft", sa.LargeBinary),
        sa.Column("reply", sa.LargeBinary),
        sa.UniqueConstraint("visit_id", "digest", name="uq_exams_digest"),
    )
    op.create_table(
        "exam_files",
        sa.Column("exam_id", sa.Text, sa.ForeignKey("exams.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "audit_log",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("time", sa.Double, nullable=False, index=True),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("target", sa.Text, index=True),
    )
