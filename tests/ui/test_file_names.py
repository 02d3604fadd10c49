import pytest

from pcgweb.ui.state.file_names import position_in, without_position


@pytest.mark.parametrize(
    ("name", "position"),
    [
        ("Mitral.m4a", "mitral"),
        ("85349_AV.wav", "aortic"),
        ("50782_MV_1.flac", "mitral"),
        ("MD_085_sit_Tri6_06.wav", "tricuspid"),
        ("annaPulmonic2.wav", "pulmonic"),
        ("LUSBTake2.wav", "pulmonic"),
        ("2 - llsb (1).mp3", "tricuspid"),
        ("AV apex.wav", "mitral"),
        ("Aortic area.m4a", "aortic"),
        ("PULMONARYVALVE.WAV", "pulmonic"),
        ("pulm 2.csv", "pulmonic"),
        ("ULSB.hea", "pulmonic"),
        ("foco tricúspide.amr", "tricuspid"),
        ("apexbeat.mat", "mitral"),
        ("AV Erb.wav", None),
        ("pulse trial.wav", None),
        ("recording.wav", None),
        ("David Smith triage.wav", None),
        ("aortic or mitral.wav", None),
        ("心音.wav", None),
    ],
)
def test_position_in_a_name(name, position):
    assert position_in(name) == position


def test_the_files_of_one_exam_share_the_rest_of_their_name():
    assert without_position("85349_AV") == without_position("85349_MV") == "85349"
