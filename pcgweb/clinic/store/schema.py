"""The tables. A change here needs a file in migrations/versions.

Binary columns are encrypted, and times are seconds since 1970.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData()

options = Table(
    "options",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

users = Table(
    "users",
    metadata,
    Column("id", Text, primary_key=True),
    # A keyed hash of the name. A removed user has none, and their row stays for the audit log.
    Column("login", Text, unique=True),
    Column("details", LargeBinary, nullable=False),
    Column("password_hash", Text),
    Column("oidc_subject", Text),
    # A sign-in at the OpenID provider from before this time starts no session.
    Column("signed_out", Double),
)

sessions = Table(
    "sessions",
    metadata,
    Column("token_hash", Text, primary_key=True),
    Column("cookie_hash", Text, unique=True),
    Column("ticket_hash", Text, unique=True),
    Column("ticket_expires", Double),
    Column("user_id", Text, ForeignKey("users.id"), nullable=False),
    Column("created", Double, nullable=False),
    Column("active", Double, nullable=False),
)

attempts = Table(
    "attempts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("counter", Text, nullable=False, index=True),
    Column("expires", Double, nullable=False, index=True),
)

people = Table(
    "people",
    metadata,
    Column("id", Text, primary_key=True),
    Column("details", LargeBinary, nullable=False),
)

name_terms = Table(
    "name_terms",
    metadata,
    Column("term", BigInteger, primary_key=True),
    Column("person_id", Text, ForeignKey("people.id", ondelete="CASCADE"), primary_key=True, index=True),
    sqlite_with_rowid=False,
)

rounds = Table(
    "rounds",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", LargeBinary, nullable=False),
    Column("created", Double, nullable=False),
)

visits = Table(
    "visits",
    metadata,
    Column("id", Text, primary_key=True),
    Column("person_id", Text, ForeignKey("people.id"), nullable=False, index=True),
    Column("user_id", Text, ForeignKey("users.id")),
    Column("round_id", Text, ForeignKey("rounds.id"), index=True),
    Column("round_place", Integer),
    Column("status", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("sort_key", Double, nullable=False),
    Column("version", Integer, nullable=False),
    Column("created", Double, nullable=False),
    Column("changed", Double, nullable=False, index=True),
    Column("invite_hash", Text, unique=True),
    Column("browser_hash", Text),
    Column("expires", Double),
    Column("live_link", LargeBinary),
    Column("live_until", Double, index=True),
    # Of the latest exam, so that the worklist never reads the table that holds the sound.
    Column("exam_id", Text),
    Column("received", Double),
    Column("verdict", Text),
    Column("next_step", Text),
    Column("outcome", Text),
    Index("ix_visits_worklist", "priority", "sort_key", "id"),
    Index("ix_visits_expiry", "status", "expires"),
)

exams = Table(
    "exams",
    metadata,
    Column("id", Text, primary_key=True),
    Column("visit_id", Text, ForeignKey("visits.id", ondelete="CASCADE"), nullable=False),
    Column("digest", Text, nullable=False),
    Column("received", Double, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("next_step", Text, nullable=False),
    Column("draft", LargeBinary),
    Column("reply", LargeBinary),
    UniqueConstraint("visit_id", "digest", name="uq_exams_digest"),
)

exam_files = Table(
    "exam_files",
    metadata,
    Column("exam_id", Text, ForeignKey("exams.id", ondelete="CASCADE"), primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

audit_log = Table(
    "audit_log",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("time", Double, nullable=False, index=True),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("target", Text, index=True),
)
