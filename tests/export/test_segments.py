from pcgweb.export.segments import audacity_labels, circor_tsv
from pcgweb.recording import Segment, Stretch
from tests.exam.samples import mixed_exam


def analysis_with_a_gap():
    analysis = mixed_exam().exam.takes[2].analysis
    edges = [(0.5, 0.6, "s1"), (0.6, 0.8, "systole"), (0.8, 0.9, "s2"), (3, 3.5, "diastole")]
    return analysis.model_copy(
        update={
            "segments": tuple(Segment(start_s=start, end_s=end, state=state) for start, end, state in edges),
            "quality": analysis.quality.model_copy(update={"noisy": (Stretch(start_s=1, end_s=2),)}),
            "murmur": analysis.murmur.model_copy(update={"stretches": (Stretch(start_s=0.65, end_s=0.75),)}),
        }
    )


def rows(text):
    return [
        (float(start), float(end), label)
        for start, end, label in (line.split("\t") for line in text.splitlines())
    ]


def test_the_tsv_covers_the_recording_with_zero_for_what_is_not_annotated():
    assert rows(circor_tsv(analysis_with_a_gap())) == [
        *((0, 0.5, "0"), (0.5, 0.6, "1"), (0.6, 0.8, "2"), (0.8, 0.9, "3")),
        *((0.9, 3, "0"), (3, 3.5, "4"), (3.5, 6, "0")),
    ]
    assert rows(circor_tsv(mixed_exam().exam.takes[1].analysis)) == [(0, 4, "0")]


def test_labels_mark_states_murmur_and_noise_in_order():
    assert rows(audacity_labels(analysis_with_a_gap())) == [
        *((0.5, 0.6, "S1"), (0.6, 0.8, "Systole"), (0.65, 0.75, "Murmur")),
        *((0.8, 0.9, "S2"), (1, 2, "Noise"), (3, 3.5, "Diastole")),
    ]
