import json
from contextlib import closing

from pcgweb.clinic import OPERATOR, Clinic, Draft
from pcgweb.export.reply import Finding
from pcgweb.recording import Position
from pcgweb.settings import Settings
from pcgweb.training.evaluation import statistics
from tests.clinic.support import PASSWORD, exam, sent


def test_train_takes_what_the_clinic_exports(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(statistics, "_DRAWS", 50)
    with closing(Clinic(Settings(), create=True)) as clinic:
        clinic.accounts.add_user(OPERATOR, "doctor", PASSWORD)
        session = clinic.accounts.sign_in("doctor", PASSWORD, address=None)
        for seed, (murmur, finding) in enumerate(
            [(None, Finding.NO_MURMUR), ("holosystolic", Finding.MURMUR)] * 6
        ):
            visit = sent(clinic, session, record=exam(murmur, seed=seed)).visit
            clinic.reviews.sign(session, visit, Draft({Position.MITRAL: finding}), version=1)
    assert cli("clinic", "export-training", tmp_path / "data").code == 0
    manifest = tmp_path / "data" / "manifest.csv"
    call = cli("train", "feature-forest", "--manifest", manifest, "--out", tmp_path, "--effort", 0.1)
    assert call.code == 0, call.err
    assert json.loads((tmp_path / "feature-forest.json").read_text())["subjects"] == {
        "normal": 6,
        "murmur": 6,
    }
