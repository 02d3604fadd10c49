from collections import Counter

import pytest

from pcgweb.errors import PcgError
from pcgweb.training.data.datasets import find_clips, read_states


@pytest.fixture(scope="module")
def clips(data_dir):
    return find_clips(data_dir)


def test_a_folder_without_data_is_refused(tmp_path):
    with pytest.raises(PcgError, match="circor"):
        find_clips(tmp_path)


def test_every_recording_is_found(clips, data_dir):
    files = {path for suffix in ("flac", "wav") for path in data_dir.rglob(f"*.{suffix}")}
    assert {clip.path for clip in clips} == {path for path in files if "unlabelled" not in path.name}


def test_a_child_seen_twice_is_one_subject(clips):
    circor = [clip for clip in clips if clip.source == "circor"]
    subjects = {clip.facts["Patient ID"]: clip.subject for clip in circor}
    pairs = [(c.subject, subjects.get(c.facts["Additional ID"].split(".")[0])) for c in circor]
    joined = Counter(mine == other for mine, other in pairs if other)
    assert joined[True] > 0 == joined[False]


def test_a_circor_murmur_is_labelled_only_where_it_was_heard(clips):
    partial = [c for c in clips if c.source == "circor" and c.facts["Murmur locations"] == "MV"]
    assert {(clip.position == "mitral", clip.murmur) for clip in partial} == {(True, True), (False, False)}


@pytest.mark.parametrize("source", ["circor", "cinc-a", "cinc-e"])
def test_annotations_are_in_seconds(clips, source):
    clip = next(clip for clip in clips if clip.source == source and clip.states_path)
    states = read_states(clip)
    sounds = sorted(segment.end_s - segment.start_s for segment in states if segment.state == "s1")
    assert 0.08 < sounds[len(sounds) // 2] < 0.17
    assert states[-1].end_s <= clip.read().duration_s + 0.01
