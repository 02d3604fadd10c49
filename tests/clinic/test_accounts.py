import inspect
from contextlib import closing

from sqlalchemy import select

from pcgweb.clinic import OPERATOR, Clinic, RosterEntry, accounts
from pcgweb.clinic.store.schema import users
from tests.clinic.support import HEARD, PASSWORD, exam, refused, sent


def sign_in(clinic, name="doctor", password=PASSWORD, address="192.0.2.1"):
    return clinic.accounts.sign_in(name, password, address=address)


def test_passwords_are_long_and_hashed_and_one_answer_serves_for_a_wrong_name(clinic, session):
    with refused("bad_password"):
        clinic.accounts.add_user(OPERATOR, "other", "x" * 14)
    with refused("user_exists"):
        clinic.accounts.add_user(OPERATOR, " DOCTOR", "x" * 15)
    with clinic.store.database.transaction() as connection:
        assert connection.scalar(select(users.c.password_hash)).startswith("$argon2id$v=19$m=47104,t=1,")
    with refused("wrong_password") as name:
        sign_in(clinic, name="no\0body\udce9")
    with refused("wrong_password") as password:
        sign_in(clinic, password="wrong")
    assert name.value.message == password.value.message


def test_guesses_are_limited_for_each_account_and_address_over_all_replicas(
    clinic, session, settings, wait, monkeypatch
):
    monkeypatch.setattr(accounts, "_matches", lambda hashed, password: password == PASSWORD)
    with closing(Clinic(settings)) as replica:
        for number in range(10):
            with refused("wrong_password"):
                sign_in([clinic, replica][number % 2], password="wrong", address=f"192.0.2.{number}")
    with refused("too_many_attempts"):
        sign_in(clinic, address="192.0.2.99")
    wait(1000)
    for number in range(20):
        sign_in(clinic, address="2001:db8::1")
        with refused("wrong_password"):
            sign_in(clinic, f"user{number}", address=f"2001:db8::{number}")
    with refused("too_many_attempts"):
        sign_in(clinic, address="2001:db8::ffff")
    assert sign_in(clinic, address="2001:db8:1::1")


def test_a_session_ends_when_idle_though_polled_and_after_twelve_hours(clinic, wait, session):
    shown = clinic.visits.worklist(session)
    wait(1799)
    clinic.accounts.user(session, active=False)
    clinic.visits.worklist(session, seen=shown)
    wait(2)
    with refused("signed_out"):
        clinic.accounts.user(session)
    session = sign_in(clinic)
    for _ in range(24):
        wait(1799)
        clinic.accounts.user(session)
    wait(25)
    with refused("signed_out"):
        clinic.accounts.user(session)


def test_a_ticket_works_once_and_briefly_and_its_cookie_ends_with_the_session(clinic, wait, session):
    late = clinic.accounts.ticket(session)
    wait(61)
    with refused("signed_out"):
        clinic.accounts.redeem(late)
    ticket = clinic.accounts.ticket(session)
    cookie = clinic.accounts.redeem(ticket)
    assert clinic.accounts.user(cookie).name == "doctor"
    with refused("signed_out"):
        clinic.accounts.redeem(ticket)
    clinic.accounts.sign_out(session)
    with refused("signed_out"):
        clinic.accounts.user(cookie)


def test_no_call_serves_a_stranger_or_an_ended_session(clinic, session):
    invitation = sent(clinic, session)
    arguments = {
        "visit": invitation.visit,
        "exam": clinic.visits.open(session, invitation.visit).latest.exam,
        "round_id": clinic.rounds.create(session, "Round", [RosterEntry("A")]),
        "people": [RosterEntry("A")],
        "draft": HEARD,
        "record": exam(),
        "version": 1,
    }
    signed_out, changed = sign_in(clinic), session
    clinic.accounts.sign_out(signed_out)
    with refused("signed_out"):
        clinic.accounts.user(signed_out)
    clinic.accounts.add_user(OPERATOR, "removed", PASSWORD)
    removed = sign_in(clinic, "removed")
    clinic.accounts.remove_user(OPERATOR, "removed")
    clinic.accounts.change_password(changed, PASSWORD, "another long password", address=None)
    for name in ("removed", "doctor"):
        with refused("wrong_password"):
            sign_in(clinic, name)

    parts = (clinic.accounts, clinic.invitations, clinic.visits, clinic.reviews, clinic.rounds, clinic.upkeep)
    open_to_all = {"sign_in", "sign_in_verified", "sign_out", "redeem"}
    for part in parts:
        for name, call in inspect.getmembers(part, inspect.ismethod):
            if name.startswith("_") or name in open_to_all:
                continue
            first, *rest = inspect.signature(call).parameters.values()
            given = {each.name: arguments.get(each.name, "A") for each in rest if each.default is each.empty}
            for token in ("", None, "operator", invitation.token, signed_out, changed, removed):
                with refused("not_allowed" if first.name == "operator" else "signed_out"):
                    list(call(token, **given) or ())


def test_openid_admits_only_added_users_with_their_first_identity_and_a_fresh_sign_in(clinic, wait):
    def verified(email="a@clinic.example", subject="1", age_s=0):
        issued_s = clinic.store.clock() - age_s
        return clinic.accounts.sign_in_verified(email, issuer="idp", subject=subject, issued_s=issued_s)

    clinic.accounts.add_user(OPERATOR, "A@clinic.example", None)
    session = verified()
    assert clinic.accounts.user(session).name == "A@clinic.example"
    for wrong in ({"email": "b@clinic.example"}, {"subject": "2"}):
        with refused("unknown_user"):
            verified(**wrong)
    with refused("wrong_password"):
        sign_in(clinic, "a@clinic.example", "")
    with refused("signed_out"):
        verified(age_s=1801)
    clinic.accounts.sign_out(session)
    wait(10)
    with refused("signed_out"):
        verified(age_s=20)
    assert verified()
