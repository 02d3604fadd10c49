"""Whole exams to try: three from the simulator, and any that the host offers."""

from collections import defaultdict
from pathlib import Path

from pcgweb.analysis import load
from pcgweb.exam.file import read_exam
from pcgweb.recording import Position, Recording
from pcgweb.settings import load_settings
from pcgweb.simulator import simulate
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.file_names import position_in, without_position
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page
from pcgweb.ui.state.uploads import take_of

# A slash cannot be in the name of a host's example.
NORMAL, MURMUR, IRREGULAR = _SIMULATED = "simulated/normal", "simulated/murmur", "simulated/irregular"

# A leaking mitral valve: loudest at the apex, and fading towards the base of the heart.
_MURMUR_LEVELS = {Position.TRICUSPID: 0.1, Position.MITRAL: 0.22}
# Not text files, which are as often annotations as samples.
_SUFFIXES = {
    *(".wav", ".flac", ".aif", ".aiff", ".mp3", ".m4a", ".aac", ".mp4", ".ogg", ".opus", ".webm"),
    *(".amr", ".wma", ".hea", ".mat"),
}


def names() -> list[str]:
    return [*_SIMULATED, *hosted()]


def hosted() -> dict[str, list[Path]]:
    """The host's examples: exam files, subfolders, and loose files named alike but for the position."""
    folder = load_settings().examples
    found = defaultdict(list)
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]) if folder else ():
        if path.name.startswith("."):
            continue
        if path.suffix.lower() == ".pcg":
            found[path.name] = [path]
        elif path.suffix.lower() in _SUFFIXES and position_in(path.stem):
            name = without_position(path.stem) if path.parent == folder else path.parent.name
            found[name or "Example"].append(path)  # not translated
    return found


@action
def start(name: str) -> None:
    show_example(current_page(), name)


def show_example(page: PageState, name: str) -> None:
    page.example = _simulated(name) if name in _SIMULATED else _read(hosted().get(name, []))
    page.example_name = name
    page.go(Screen.SUMMARY)


def _simulated(name: str) -> ExamState:
    def heart(seed: int, position: Position) -> Recording:
        if name == IRREGULAR:
            return simulate(seed=seed, duration_s=15, heart_rate_bpm=88, rhythm="irregular").recording
        level = _MURMUR_LEVELS.get(position, 0) if name == MURMUR else 0
        return simulate(seed=seed, duration_s=12, murmur="holosystolic", murmur_level=level).recording

    takes = {position: take_of(heart(seed, position), position) for seed, position in enumerate(Position, 1)}
    return ExamState(load_settings().models, takes, simulated=True)


def _read(paths: list[Path]) -> ExamState:
    models = load_settings().models
    if paths and paths[0].suffix.lower() == ".pcg":
        return ExamState.opened(read_exam(paths[0]), models)
    files = {position: path for path in reversed(paths) if (position := position_in(path.stem))}
    return ExamState(models, {p: take_of(load(path), p, path.name) for p, path in files.items()})
