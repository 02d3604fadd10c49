from types import SimpleNamespace

import pytest

from pcgweb.clinic import Draft
from pcgweb.export.reply import Finding, Outcome
from pcgweb.recording import Position
from pcgweb.ui.clinic.reply_state import ReplyFields, UnsignedReply
from pcgweb.ui.clinic.rows import on_this_site

AORTIC, PULMONIC, _, MITRAL = Position


def merged(mine, theirs, exam="first"):
    reply = UnsignedReply("first", 1, ReplyFields(), mine)
    return reply.merged(SimpleNamespace(draft=theirs, version=2, latest=SimpleNamespace(exam=exam)))


def test_combining_keeps_both_texts_and_leaves_disagreements_open():
    mine = ReplyFields({AORTIC: Finding.NO_MURMUR, MITRAL: Finding.MURMUR}, "Mine.", Outcome.NO_REFERRAL)
    reply = merged(mine, Draft({AORTIC: Finding.MURMUR, PULMONIC: Finding.NO_MURMUR}, "Theirs.", refer=True))
    assert reply.typed == ReplyFields(
        {PULMONIC: Finding.NO_MURMUR, MITRAL: Finding.MURMUR}, "Theirs.\n\nMine."
    )
    assert (reply.version, reply.changed) == (2, True)


def test_a_text_that_holds_the_other_is_not_doubled():
    assert (
        merged(ReplyFields(advice="Begun. Finished."), Draft(advice="Begun.")).typed.advice
        == "Begun. Finished."
    )


def test_findings_do_not_pass_to_a_newer_exam():
    mine = ReplyFields({AORTIC: Finding.NO_MURMUR}, "Mine.", Outcome.NO_REFERRAL)
    assert merged(mine, None, exam="second").typed == ReplyFields(advice="Mine.")


@pytest.mark.parametrize("outcome", [None, Outcome.REFER, Outcome.RETAKE])
def test_a_draft_never_comes_back_with_a_decision_that_nobody_made(outcome):
    assert ReplyFields.of(ReplyFields(outcome=outcome).draft()).outcome is outcome


@pytest.mark.parametrize(
    ("link", "address"),
    [
        ("https://heart.example/replica/2/?listen=a", "/replica/2/?listen=a"),
        ("https://other.example//other.example/?listen=a", "/other.example/?listen=a"),
        ("https://other.example/\\other.example/?listen=a", "/%5Cother.example/?listen=a"),
    ],
)
def test_a_live_link_leads_to_this_site_alone(link, address):
    assert on_this_site(link) == address
