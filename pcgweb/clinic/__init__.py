"""The clinic: accounts, invitations, exams and replies, in an encrypted store. It knows nothing of Streamlit.

Importing this package and calling `has_clinic` loads no database library and writes nothing.

    if has_clinic():
        clinic = open_clinic()          # cheap after the first call; safe to share between threads

Each part checks access and writes the audit log itself. A clinician's calls take the token of their sign-in
(`session`); an invited person's take the link's token and their browser's (`invite`, `browser`).

    clinic.accounts     accounts.py      sign_in, sign_in_verified, user, sign_out, ticket, redeem,
                                         change_password, add_user, remove_user, users
    clinic.invitations  invitations.py   invite, replace, withdraw
    clinic.invited      invited.py       look, claim, status, send, answered, share_live
    clinic.visits       visits.py        worklist, open, exam, live_link, delete
    clinic.reviews      reviews.py       save_draft, sign, ask_retake
    clinic.rounds       rounds.py        create, listing, open, submit, set_absent, results
    clinic.upkeep       upkeep.py        retention, the audit log, training data, backup (the operator alone)

What they return is in values.py, the limits are in limits.py, and `Reply`, `Finding` and `Outcome` are in
pcgweb.export.reply. `pdf_report` and `fhir_bundle` take `reply=`. `read_roster` reads a round's spreadsheet.

Every refusal is a PcgError whose message can be shown. Any call may raise these codes:

    signed_out          the session is unknown, has run out, or its user was removed
    bad_invitation      the link is unknown, expired, withdrawn, replaced, or belongs to another browser
    not_found           no such visit, exam, person or round
    disk_full, database_lost, database_busy, damaged_record
    no_clinic, missing_key, wrong_key, newer_database      (from `open_clinic`)
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
