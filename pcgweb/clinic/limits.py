"""The clinic's limits of size, rate and time. docs/clinic-upkeep.md lists them."""

from typing import NamedTuple

DAY_S = 86_400


class Rate(NamedTuple):
    attempts: int
    window_s: int


MIN_PASSWORD_CHARS = 15
MAX_PASSWORD_CHARS = 1000
# OWASP ASVS 5 asks for fewer than 100 wrong passwords an hour; these come to 40 and 80.
SIGN_INS_PER_ACCOUNT = Rate(10, 900)
SIGN_INS_PER_ADDRESS = Rate(20, 900)
SESSION_S = 12 * 3600
IDLE_S = 30 * 60
TICKET_S = 60

INVITATION_DAYS = 7
MAX_INVITATION_DAYS = 90
# How long a link goes on working after an exam arrives, and again after the reply.
REPLY_DAYS = 30
SENDS_PER_VISIT = Rate(20, 3600)
MAX_EXAM_BYTES = 50_000_000
MAX_EXAM_S = 600
LIVE_S = 30
MAX_LINK_CHARS = 2000

MAX_ADVICE_CHARS = 4000
MAX_PAGE_ROWS = 1000
MAX_ROSTER_BYTES = 5_000_000
MAX_ROSTER_PEOPLE = 2000
