"""Released names under their old spelling. test_released.py holds the table to what was released."""

from dataclasses import replace

import pytest

import pcgweb
from pcgweb.runtime import load_model
from pcgweb.screening.calibration import Calibration


def test_a_moved_module_is_the_present_one():
    import pcgweb.export.wording

    import pcgweb.presentation.wording

    assert pcgweb.export.wording is pcgweb.presentation.wording
    assert pcgweb.export.wording.__name__ == "pcgweb.presentation.wording"


def test_a_renamed_class_in_a_moved_module_is_the_present_one():
    from pcgweb.screening.listening import Heard

    from pcgweb.screening.inference import FrameOutputs

    assert Heard is FrameOutputs


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError, match="Figures"):
        from pcgweb.runtime import Figures  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import pcgweb.export.wordings  # noqa: F401


def test_released_keywords_and_fields_give_todays_answers():
    from pcgweb.screening.murmur import describe_murmur, murmur_score
    from pcgweb.screening.quality import clean_beats, name_faults
    from pcgweb.screening.verdict import Hearing, hear, judge, screen

    recording, model = pcgweb.simulate(seed=1, murmur="holosystolic").recording, load_model("screening")
    calibration, hearing = Calibration.of(model.card), hear(recording=recording, model=model)
    beats, heard = hearing.beats, hearing.heard
    assert isinstance(hearing, Hearing)
    assert judge(hearing=hearing, calibration=calibration) == screen(recording, model)
    assert murmur_score(beats=beats, heard=heard, mapped=hearing.mapped) == hearing.score
    assert replace(hearing, mapped=None).score is None
    assert clean_beats(beats=beats, heard=heard) == beats
    assert describe_murmur(beats=beats, heard=heard, calibration=calibration).stretches
    assert name_faults(recording=recording, heard=heard, beats=len(beats)) == ("too_noisy",)
