"""The public data sets in their publishers' layout, or a manifest, as clips with subjects and labels."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pcgweb.analysis import load
from pcgweb.errors import PcgError
from pcgweb.manifest import read_manifest
from pcgweb.recording import Position, Recording, Segment, State
from pcgweb.runtime import Source
from pcgweb.training.progress import track


@dataclass(frozen=True)
class Clip:
    """One recording. `subject` is unique across sources.

    `label` is the publisher's class for the subject or clip, in lower case; "normal" always means normal.
    `murmur` is whether a murmur is audible in this very recording, None where the source does not say.
    `facts` holds the publisher's other columns.
    """

    source: str
    subject: str
    path: Path
    label: str
    position: Position | None = None
    murmur: bool | None = None
    states_path: Path | None = None
    facts: Mapping[str, str] = field(default_factory=dict, compare=False)

    def read(self) -> Recording:
        try:
            return load(self.path)
        except PcgError as error:
            raise PcgError(error.code, f"{self.facts.get('origin', self.path.name)}: {error}") from error


_CINC = ("PhysioNet/CinC Challenge 2016", "Liu et al., 2016", "ODC-By 1.0, as reported by others")
_PASCAL = ("PASCAL Classifying Heart Sounds", "Bentley et al., 2011", "CC0 on the Kaggle copy")
_MIT_BIH_TERMS = "ODC-By 1.0, as reported by others"
_CREDITS = {
    "circor": ("CirCor DigiScope", "Oliveira et al., 2022, PhysioNet", "ODC-By 1.0"),
    "bmdhs": ("BMD-HS", "Ali et al., 2024, BUET", "None stated; citation asked"),
    "yaseen": ("Yaseen", "Yaseen, Son and Kwon, 2018", "None stated"),
    "speech": ("Free Spoken Digit Dataset", "Jackson et al.", "CC BY-SA 4.0"),
    "lung": ("HLS-CMDS", "Torabi, Shirani and Reilly", "MIT"),
    "everyday": ("ESC-10", "Piczak, 2015, from Freesound's contributors", "CC BY 3.0"),
    "room": ("Speech Commands background noise", "Warden, 2018", "CC BY 4.0, not checked at the source"),
    "afdb": ("MIT-BIH Atrial Fibrillation Database", "Moody and Mark, 1983, PhysioNet", _MIT_BIH_TERMS),
    "mitdb": ("MIT-BIH Arrhythmia Database", "Moody and Mark, 2001, PhysioNet", _MIT_BIH_TERMS),
    "nsrdb": ("MIT-BIH Normal Sinus Rhythm Database", "Goldberger et al., 2000, PhysioNet", _MIT_BIH_TERMS),
    **{f"cinc-{part}": (f"{_CINC[0]}, set {part}", *_CINC[1:]) for part in "abcdef"},
    **{f"pascal-{part}": (f"{_PASCAL[0]}, set {part}", *_PASCAL[1:]) for part in "ab"},
}
NOT_A_HEART = "artifact"
MANIFEST = "manifest"


def find_clips(data: Path) -> list[Clip]:
    """Every clip of every known set under `data`."""
    clips = [clip for name, read in _READERS.items() if (data / name).is_dir() for clip in read(data / name)]
    if not clips:
        raise PcgError("no_data", f"{data} holds no recordings in a folder named {', '.join(_READERS)}.")
    return clips


def manifest_clips(path: Path) -> list[Clip]:
    """The manifest's rows. Every file is read once here, so that a bad one is named before any training."""
    clips = [
        Clip(
            MANIFEST,
            row.subject,
            row.path,
            str(row.label),
            row.position,
            facts={"origin": f"Line {row.line}"},
        )
        for row in read_manifest(path, labelled=True)
    ]
    faults = []
    for clip in track(clips, "Checking recordings"):
        try:
            clip.read()
        except PcgError as error:
            faults.append(error.message)
    if faults:
        raise PcgError(
            "bad_manifest", "\n".join([f"{len(faults)} of the files cannot be read.", *faults[:20]])
        )
    return clips


def has_valve_disease(clip: Clip) -> bool:
    """The subject has a murmur or a cause for one, though nobody said in which recording."""
    return clip.source in ("bmdhs", "cinc-a") and clip.label != "normal"


def credit(clips: Iterable[Clip]) -> tuple[Source, ...]:
    """The sources of these clips, for a model card."""
    return credit_subjects((clip.source, clip.subject) for clip in clips)


def credit_subjects(pairs: Iterable[tuple[str, str]]) -> tuple[Source, ...]:
    """From pairs of a source and a subject."""
    subjects: dict[str, set[str]] = {}
    for source, subject in pairs:
        subjects.setdefault(source, set()).add(subject)
    sources = []
    for source, members in sorted(subjects.items()):
        name, authors, terms = _CREDITS.get(source, (source, "Not stated", "Not stated"))
        sources.append(Source(name=name, authors=authors, terms=terms, subjects=len(members)))
    return tuple(sources)


def read_states(clip: Clip) -> tuple[Segment, ...]:
    """The publisher's annotation of the cycle; it may cover only part of the recording."""
    if clip.states_path is None:
        return ()
    if clip.states_path.suffix == ".tsv":
        rows = [line.split() for line in clip.states_path.read_text().splitlines()]
        return tuple(
            Segment(start_s=float(row[0]), end_s=float(row[1]), state=list(State)[int(float(row[2])) - 1])
            for row in rows
            if len(row) == 3 and float(row[2]) in (1, 2, 3, 4)
        )
    from scipy.io import loadmat

    marks = loadmat(clip.states_path, simplify_cells=True)["state_ans"]
    return tuple(
        Segment(start_s=(float(start) - 1) / 2000, end_s=(float(end) - 1) / 2000, state=State(name.lower()))
        for (start, name), end in zip(marks, marks[1:, 0], strict=False)
        if str(name).lower() in set(State)
    )


def _audio(folder: Path, pattern: str = "*") -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.suffix in (".flac", ".wav"))


def _table(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        raise PcgError("no_data", f"The label table {path} is missing.")
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return [
            {
                key.strip(" :"): "" if cell == "nan" else (cell or "").strip()
                for key, cell in row.items()
                if key
            }
            for row in csv.DictReader(file)
        ]


def _existing(path: Path) -> Path | None:
    return path if path.is_file() else None


def _circor(folder: Path) -> Iterator[Clip]:
    patients = {row["Patient ID"]: row for row in _table(folder / "training_data.csv")}
    for path in _audio(folder / "training_data"):
        patient, place = path.stem.split("_")[:2]
        row = patients[patient]
        label = {"Present": "murmur", "Absent": "normal", "Unknown": "unknown"}[row["Murmur"]]
        # A child seen in both campaigns has two patient numbers.
        first = min(int(float(number)) for number in (patient, row["Additional ID"]) if number)
        yield Clip(
            "circor",
            f"circor/{first}",
            path,
            label,
            position=None if place == "Phc" else Position.parse(place),
            murmur=None if label == "unknown" else place in row["Murmur locations"].split("+"),
            states_path=_existing(path.with_suffix(".tsv")),
            facts=row,
        )


def _cinc(folder: Path) -> Iterator[Clip]:
    notes = folder / "annotations"
    rows = {row["Challenge record name"]: row for row in _table(notes / "Online_Appendix_training_set.csv")}
    readable = {
        cells[0]: cells[2]
        for table in folder.glob("training-*/REFERENCE-SQI.csv")
        for cells in csv.reader(table.read_text().splitlines())
    }
    for path in _audio(folder, "training-*/*"):
        row, part = rows[path.stem], path.stem[0]
        label = row["Diagnosis"].split(":")[0].lower()
        heard = next(cell for column, cell in row.items() if column.startswith("Murmurs"))
        # Set d names no subjects, so each of its two normal groups is held together as one.
        subject = {
            "a": row["Original record name"].split("S")[0],
            "b": row["Subject ID"],
            "d": row["Diagnosis"] if label == "normal" else path.stem,
            "e": f"{label}{row['# Raw record']}",
        }.get(part, path.stem)
        yield Clip(
            f"cinc-{part}",
            f"cinc-{part}/{subject}",
            path,
            label,
            murmur={"2": False, "3": True, "4": True}.get(heard, False if label == "normal" else None),
            states_path=_existing(
                notes / f"hand_corrected/training-{part}_StateAns/{path.stem}_StateAns.mat"
            ),
            facts={**row, "quality": readable.get(path.stem, "1")},
        )


def _bmdhs(folder: Path) -> Iterator[Clip]:
    patients = {row["patient_id"][-3:]: row for row in _table(folder / "train.csv")}
    if more := _existing(folder / "additional_metadata.csv"):
        for row in _table(more):
            patients.get(row["patient_id"][-3:], {}).update(row)
    for path in _audio(folder / "train"):
        _, number, _, place = path.stem.split("_")[:4]
        if row := patients.get(number, {}):
            lesions = "+".join(name.lower() for name in ("AS", "AR", "MR", "MS") if row[name] == "1")
            yield Clip(
                "bmdhs",
                f"bmdhs/{number}",
                path,
                lesions or "normal",
                position=next(position for position in Position if position.startswith(place[:3].lower())),
                murmur=None if lesions else False,
                facts=row,
            )


def _pascal(folder: Path) -> Iterator[Clip]:
    for path in _audio(folder, "set_[ab]/*"):
        label, source = path.stem.split("_")[0], f"pascal-{path.parent.name[-1]}"
        if (number := re.search(r"\d{1,8}", path.stem)) and "unlabelled" not in label:
            murmur = {"murmur": True, "normal": False}.get(label)
            yield Clip(source, f"{source}/{number[0]}", path, label, murmur=murmur)


def _yaseen(folder: Path) -> Iterator[Clip]:
    groups = {row["clip"]: row["group"] for row in _table(folder / "source_groups.csv")}
    for path in _audio(folder, "*/*"):
        name = path.parent.name.lower()
        label = "normal" if name == "n" else name
        yield Clip("yaseen", f"yaseen/{groups[path.stem]}", path, label, murmur=label != "normal")


def _nonheart(folder: Path) -> Iterator[Clip]:
    for source, name in (("speech", "speech_fsdd"), ("lung", "lung_manikin"), ("room", "room_noise")):
        for path in _audio(folder / name):
            subject = path.stem.split("_")[1] if source == "speech" else path.stem
            yield Clip(source, f"{source}/{subject}", path, NOT_A_HEART)
    # Clips cut from one recording share the second number of their names.
    for path in _audio(folder / "esc10", "*/*-*"):
        yield Clip("everyday", f"everyday/{path.stem.split('-')[1]}", path, NOT_A_HEART)


_READERS: dict[str, Callable[[Path], Iterator[Clip]]] = {
    "circor": _circor,
    "cinc2016": _cinc,
    "bmdhs": _bmdhs,
    "pascal": _pascal,
    "yaseen": _yaseen,
    "nonheart": _nonheart,
}
