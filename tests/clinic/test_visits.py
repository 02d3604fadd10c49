"""From an invitation to a signed reply."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from pcgweb.clinic import OPERATOR, Draft, Status, limits, new_token
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam
from pcgweb.recording import Position
from tests.clinic.support import BROWSER, HEARD, exam, names, refused, sent, sound
from tests.exam.samples import record_of


def assert_dead(clinic, token, browser):
    invited = clinic.invited
    for call, *more in (
        *([each] for each in (invited.look, invited.claim, invited.status, invited.answered)),
        (invited.send, exam()),
        (invited.share_live, "https://clinic.example/?listen=1"),
    ):
        with refused("bad_invitation"):
            call(token, browser, *more)


def test_a_reply_is_hidden_until_signed_and_every_step_is_logged(clinic, session):
    invitation = sent(clinic, session, record=exam("holosystolic"))
    assert invitation.link == f"https://clinic.example/heart/?invite={invitation.token}"
    visit = clinic.visits.open(session, invitation.visit)
    assert sound(clinic.visits.exam(session, visit.latest.exam)) == sound(exam("holosystolic"))
    version = clinic.reviews.save_draft(session, invitation.visit, HEARD, version=visit.version)
    assert clinic.visits.open(session, invitation.visit).draft == HEARD
    status = clinic.invited.status(invitation.token, BROWSER)
    assert (status.status, status.reply, status.clinician) == ("received", None, "Dr Fullname")
    assert clinic.invited.status(invitation.token, BROWSER, seen=status) == status
    with refused("no_reply"):
        clinic.invited.answered(invitation.token, BROWSER)
    with refused("bad_reply"):
        clinic.reviews.sign(session, invitation.visit, Draft(), version=version)
    version = clinic.reviews.sign(session, invitation.visit, HEARD, version=version)
    reply = clinic.invited.answered(invitation.token, BROWSER)[1]
    assert (reply.clinician, reply.outcome, reply.findings) == ("Dr Fullname", "refer", HEARD.findings)
    with refused("already_signed"):
        clinic.reviews.sign(session, invitation.visit, HEARD, version=version)
    log = [f"{each.actor} {each.action}" for each in clinic.upkeep.audit(OPERATOR, visit=invitation.visit)]
    assert log == [
        *("user doctor invite", "invited claim_invitation", "invited receive_exam", "user doctor view_visit"),
        *("user doctor view_exam", "user doctor save_draft", "user doctor view_visit", "invited view_status"),
        *("user doctor sign_reply", "invited view_exam"),
    ]


def test_a_link_survives_previews_and_serves_one_browser_until_it_ends(clinic, wait):
    first, second, third = (clinic.invitations.invite(OPERATOR, name) for name in "ABC")
    for preview in (None, new_token()):
        assert clinic.invited.look(first.token, preview).name is None
    with refused("bad_invitation"):
        clinic.invited.claim(first.token, "")
    assert clinic.invited.claim(first.token, BROWSER).name == "A"
    other = new_token()
    clinic.invited.claim(second.token, other)
    for browser in (other, "", None):
        assert_dead(clinic, first.token, browser)
    assert_dead(clinic, new_token(), BROWSER)
    renewed = clinic.invitations.replace(OPERATOR, first.visit, days=8)
    assert_dead(clinic, first.token, BROWSER)
    clinic.invitations.withdraw(OPERATOR, second.visit)
    assert_dead(clinic, second.token, other)
    wait(7 * limits.DAY_S + 1)
    assert_dead(clinic, third.token, BROWSER)
    assert clinic.invited.claim(renewed.token, other).name == "A"
    assert sorted(names(clinic, OPERATOR, statuses=[Status.EXPIRED])) == ["B", "C"]
    clinic.invitations.replace(OPERATOR, third.visit)
    assert names(clinic, OPERATOR, statuses=[Status.EXPIRED]) == ["B"]


def test_sends_side_by_side_store_one_exam_and_are_limited(clinic, monkeypatch):
    invitation, record = clinic.invitations.invite(OPERATOR, "A"), exam()

    def send(record):
        return clinic.invited.send(invitation.token, BROWSER, record).status

    with refused("empty"):
        send(record_of())
    for limit in ("MAX_EXAM_S", "MAX_EXAM_BYTES"):
        with monkeypatch.context() as patch, refused("too_large"):
            patch.setattr(limits, limit, 5)
            send(record)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(send, [record] * 4)) == {"received"}
    assert clinic.visits.open(OPERATOR, invitation.visit).earlier == ()
    with refused("already_sent"):
        send(exam("holosystolic"))
    for _ in range(12):
        with refused("empty"):
            send(record_of())
    with refused("too_many_attempts"):
        send(record)


def test_the_worklist_puts_urgent_exams_first_whatever_the_sender_says(clinic, session, wait):
    clear = exam().exam
    forged = replace(exam("holosystolic").exam.takes[0], analysis=clear.takes[0].analysis)
    clinic.invitations.invite(session, "Invited")
    reviewed = sent(clinic, session, "Reviewed")
    clinic.reviews.sign(session, reviewed.visit, HEARD, version=1)
    for name, record in {
        "Clear": exam(),
        "Forged": replace(exam(), exam=Exam((forged,), clear.summary)),
        "Murmur": exam("holosystolic"),
    }.items():
        wait(1)
        sent(clinic, session, name, record)
    assert names(clinic, session) == ["Forged", "Murmur", "Clear", "Invited", "Reviewed"]
    page = clinic.visits.worklist(session, statuses=[Status.RECEIVED], offset=1, limit=1)
    assert ([row.name for row in page.rows], page.total) == (["Murmur"], 3)


def test_names_are_found_though_encrypted(clinic):
    for name in ("José O'Neil-Müller", "Joseph Brown", "王小明", "किरण शर्मा", "<b>%_"):
        clinic.invitations.invite(OPERATOR, name)
    for search, found in {
        "JOSE": ["Joseph Brown", "José O'Neil-Müller"],
        "mull oneil": ["José O'Neil-Müller"],
        "小明": ["王小明"],
        "शर्": ["किरण शर्मा"],
        "jose smith": [],
        "%": [],
    }.items():
        assert sorted(names(clinic, OPERATOR, search=search)) == found
    with refused("not_found"):
        clinic.visits.open(OPERATOR, "\0")


def test_of_two_clinicians_with_one_version_only_one_signs(clinic, session):
    visit = sent(clinic, session).visit

    def sign(advice):
        try:
            clinic.reviews.sign(session, visit, Draft(advice=advice), version=1)
        except PcgError as error:
            return error.code
        return advice

    with ThreadPoolExecutor(2) as pool:
        results = set(pool.map(sign, ["one", "two"]))
    assert results == {"conflict", clinic.visits.open(session, visit).latest.reply.advice}


def test_a_retake_keeps_the_other_positions_and_the_history(clinic, session):
    invitation = sent(clinic, session, record=exam("holosystolic"))
    clinic.reviews.ask_retake(session, invitation.visit, Draft(retake=(Position.AORTIC,)), version=1)
    status = clinic.invited.status(invitation.token, BROWSER)
    assert (status.can_send, status.reply.retake) == (True, ("aortic",))
    with refused("same_exam"):
        clinic.invited.send(invitation.token, BROWSER, exam("holosystolic"))
    retake = exam(position="aortic", seed=8)
    for _ in range(2):
        assert clinic.invited.send(invitation.token, BROWSER, retake).reply is None
    visit = clinic.visits.open(session, invitation.visit)
    assert (visit.summary.verdict, [each.reply.outcome for each in visit.earlier]) == ("murmur", ["retake"])
    assert sound(clinic.visits.exam(session, visit.latest.exam)) == sound(retake) + sound(
        exam("holosystolic")
    )
    again = clinic.visits.open(session, clinic.invitations.invite(session, person=visit.summary.person).visit)
    assert (again.summary.name, again.earlier) == ("Listedname", (visit.latest, *visit.earlier))


def test_a_live_link_lasts_as_long_as_its_heartbeat(clinic, session, wait):
    invitation, link = sent(clinic, session), "https://clinic.example/?listen=secret"
    with refused("bad_call"):
        clinic.invited.share_live(invitation.token, BROWSER, "javascript:void(0)")
    for end in (lambda: wait(31), lambda: clinic.invited.share_live(invitation.token, BROWSER, None)):
        clinic.invited.share_live(invitation.token, BROWSER, link)
        assert [row.live for row in clinic.visits.worklist(session, live=True).rows] == [True]
        assert clinic.visits.live_link(session, invitation.visit) == link
        end()
        assert clinic.visits.worklist(session, live=True).total == 0
        with refused("not_live"):
            clinic.visits.live_link(session, invitation.visit)
