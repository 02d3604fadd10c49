"""Keeps every released module and name importable from its old place. To move one, add a row."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# From the released place to the present one, both inside the package.
MODULES = {
    "audio.channels": "screening.channels",
    "audio.chunked": "audio.iff",
    "audio.endings": "audio.truncation",
    "audio.simulator": "simulator",
    "audio.stream": "audio.blocks",
    "capture.assets": "hosting.assets",
    "capture.departure": "hosting.cleanup",
    "capture.gate": "hosting.admission",
    "capture.line": "capture.connection",
    "capture.parcel": "hosting.serialization",
    "capture.seats": "hosting.capacity",
    "capture.storage": "hosting.tab_storage",
    "cli.learning": "cli.training_options",
    "cli.outcomes": "cli.results",
    "exam.sound": "exam.stored_audio",
    "export.chest": "presentation.chest",
    "export.views": "presentation.plot_data",
    "export.wording": "presentation.wording",
    "methods.answer": "methods.prediction",
    "screening.decoder": "screening.segmentation",
    "screening.listening": "screening.inference",
    "training.datasets": "training.data.datasets",
    "training.intervals": "training.evaluation.statistics",
    "training.methods.learners": "training.methods.classifiers",
    "training.methods.networks": "training.methods.classifiers",
    "training.methods.shipping": "training.methods.train",
    "training.methods.studies": "training.methods.protocols",
    "training.report": "training.evaluation.report",
    "training.screening.beats": "training.evaluation.segmentation",
    "training.screening.cases": "training.evaluation.cases",
    "training.screening.devices": "training.augmentation.devices",
    "training.screening.hearts": "training.augmentation.transforms",
    "training.screening.recipe": "training.screening.train",
    "training.screening.scenes": "training.augmentation.augmenter",
    "training.screening.scoring": "training.evaluation.verdicts",
    "training.screening.shaping": "training.augmentation.waveforms",
    "training.screening.sounds": "training.augmentation.noises",
    "training.screening.stress": "training.evaluation.robustness",
    "training.screening.traits": "training.evaluation.murmur_description",
    "training.screening.tuning": "training.screening.calibration",
    "training.splits": "training.data.splits",
    "ui.beat": "ui.components.average_beat",
    "ui.clinician": "ui.components.clinician",
    "ui.compare": "ui.components.compare",
    "ui.download": "ui.components.download",
    "ui.draft": "ui.state.exam_state",
    "ui.evidence": "ui.components.evidence",
    "ui.examples": "ui.state.examples",
    "ui.figures": "ui.components.figures",
    "ui.frame": "ui.components.layout",
    "ui.handoff": "ui.components.handoff",
    "ui.intake": "ui.state.ingest",
    "ui.markup": "ui.components.markup",
    "ui.measured": "ui.components.model_metrics",
    "ui.memo": "ui.state.cache",
    "ui.naming": "ui.state.file_names",
    "ui.playback": "presentation.playback",
    "ui.player": "ui.components.player",
    "ui.process": "ui.startup",
    "ui.result": "ui.components.result",
    "ui.resume": "ui.state.persistence",
    "ui.visit": "ui.state.page_state",
}
NAMES = {
    "audio.channels:find_heart": "screening.channels:choose_channel",
    "audio.decode:load": "analysis:load",
    "capture.coach:Advice": "capture.coach:Coaching",
    "capture.line:Line": "capture.connection:Connection",
    "capture.parcel:pack": "hosting.serialization:serialize",
    "capture.parcel:unpack": "hosting.serialization:deserialize",
    "capture.seats:Seats": "hosting.capacity:Capacity",
    "capture.storage:hold": "hosting.tab_storage:store_in_tab",
    "capture:admit": "hosting.admission:admit",
    "capture:hold": "hosting.tab_storage:store_in_tab",
    "cli.outcomes:Outcome": "cli.results:FileResult",
    "cli.tables:ANSWER_WIDTH": "cli._released:ANSWER_WIDTH",
    "exam.record:MAX_AGE_YEARS": "age:MAX_AGE_YEARS",
    "export.views:Beat": "presentation.plot_data:AverageBeat",
    "export.views:View": "presentation.plot_data:PlotData",
    "export.views:view": "presentation.plot_data:plot_data",
    "methods.answer:Answer": "methods.prediction:Prediction",
    "methods.pieces:prepared": "methods.pieces:preprocess",
    "methods.pieces:spread": "methods.pieces:evenly_spaced",
    "methods:Pipeline": "methods._released:Pipeline",
    "methods:ask": "methods:run_model",
    "methods:choose": "methods:choose_label",
    "methods:consult": "methods:run_methods",
    "methods:pipeline": "methods._released:pipeline",
    "runtime:Figure": "runtime:Metric",
    "screening.decoder:decode_beats": "screening.segmentation:segment_beats",
    "screening.listening:Heard": "screening.inference:FrameOutputs",
    "screening.listening:Mapped": "screening.inference:MapOutputs",
    "screening.listening:listen": "screening.inference:infer_frames",
    "screening.listening:read_map": "screening.inference:infer_map",
    "screening.murmur:describe_murmur": "screening._released:describe_murmur",
    "screening.murmur:murmur_score": "screening._released:murmur_score",
    "screening.quality:clean_beats": "screening._released:clean_beats",
    "screening.quality:name_faults": "screening._released:name_faults",
    "screening.verdict:Hearing": "screening._released:Hearing",
    "screening.verdict:decide": "screening.verdict:decide_verdict",
    "screening.verdict:hear": "screening._released:hear",
    "screening.verdict:judge": "screening._released:judge",
    "training.methods.comparisons:evaluate_method": "training.methods.evaluate:evaluate_method",
    "training.methods.learners:Numbers": "training.methods.classifiers:Indices",
    "training.methods.learners:fit": "training.methods._released:fit",
    "training.methods.networks:MfccLstm": "training.methods.mfcc_lstm:MfccLstm",
    "training.methods.networks:ScalogramCnn": "training.methods.scalogram_cnn:ScalogramCnn",
    "training.methods.networks:WaveletCnnLstm": "training.methods.wavelet_cnn_lstm:WaveletCnnLstm",
    "training.methods.shipping:FIVE_CLASSES": "training.methods.labels:FIVE_CLASSES",
    "training.methods.shipping:FOLDS": "training.methods.validation:FOLDS",
    "training.methods.shipping:PASCAL_CLASSES": "training.methods.mfcc_lstm:PASCAL_CLASSES",
    "training.methods.shipping:labelled": "training.methods.labels:labelled",
    "training.methods.shipping:score_own": "training.methods.train:score_multiclass",
    "training.methods.shipping:two_classes": "training.methods.labels:two_classes",
    "training.methods.studies:PROTOCOLS": "training.methods._released:PROTOCOLS",
    "training.methods.studies:Study": "training.methods.protocols:Experiment",
    "training.methods.validation:answers": "training.methods.validation:predicted_labels",
    "training.methods.validation:score_answers": "training.methods.validation:score_labels",
    "training.screening.hearts:Heart": "training.augmentation.transforms:AnnotatedSound",
    "training.screening.scenes:Scene": "training.augmentation.augmenter:AugmentedClip",
    "training.screening.scenes:Scenes": "training.augmentation.augmenter:Augmenter",
    "training.screening.scenes:circor_traits": "training.augmentation.augmenter:circor_description",
    "training.screening.scenes:strung_together": "training.augmentation.augmenter:concatenate_pieces",
    "training.screening.shaping:between": "training.augmentation.waveforms:log_uniform",
    "training.screening.shaping:shaped": "training.augmentation.waveforms:filter_spectrum",
    "training.screening.shaping:wander": "training.augmentation.waveforms:random_curve",
    "training.screening.shaping:white": "training.augmentation.waveforms:white_noise",
    "training.screening.stress:score_stress": "training.evaluation.robustness:score_robustness",
    "training.screening.traits:score_traits": "training.evaluation.murmur_description:score_descriptions",
    "ui.draft:Draft": "ui.state.exam_state:ExamState",
    "ui.figures:legend": "ui.components.timeline:legend",
    "ui.figures:timeline": "ui.components.timeline:timeline",
    "ui.frame:usher": "ui.components.layout:move_focus",
    "ui.intake:take_of": "ui.state.uploads:take_of",
    "ui.markup:asset": "hosting.assets:asset",
    "ui.measured:figure_words": "ui.components.model_metrics:metric_words",
    "ui.measured:percent": "presentation.risk:percent",
    "ui.memo:memo": "ui.state.cache:cache_of",
    "ui.memo:per_take": "ui.state.cache:cached_per_take",
    "ui.process:keep_private": "hosting.privacy:keep_private",
    "ui.process:without_values": "hosting.privacy:without_values",
    "ui.resume:keep": "ui.state.persistence:persist",
    "ui.visit:Visit": "ui.state.page_state:PageState",
    "ui.visit:current": "ui.state.page_state:current_page",
}

_PREFIX = "pcgweb."


def _old_attributes() -> dict[str, dict[str, str]]:
    """By present module, where each name that it once had now is. A package once had its moved modules."""
    attributes: dict[str, dict[str, str]] = {}
    for old, new in NAMES.items():
        module, name = old.split(":")
        attributes.setdefault(_PREFIX + MODULES.get(module, module), {})[name] = new
    for old, new in MODULES.items():
        package, _, name = old.rpartition(".")
        attributes.setdefault(_PREFIX + package, {})[name] = new
    return attributes


_OLD_ATTRIBUTES = _old_attributes()


def _old_attribute(module: str, name: str) -> object:
    if name not in _OLD_ATTRIBUTES[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, attribute = _OLD_ATTRIBUTES[module][name].partition(":")
    found = import_module(_PREFIX + home)
    return getattr(found, attribute) if attribute else found


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_attribute, module.__name__)


class _Moved(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever sys.modules then holds, so both names lead to one module.
        sys.modules[module.__name__] = import_module(_PREFIX + MODULES[module.__name__.removeprefix(_PREFIX)])


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, _: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MODULES:
            return ModuleSpec(name, _Moved(name, __file__))
        if name in _OLD_ATTRIBUTES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
            return spec
        return None


def install() -> None:
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
