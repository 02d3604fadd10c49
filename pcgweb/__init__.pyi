from .age import AgeRange as AgeRange
from .analysis import Analysis as Analysis
from .analysis import analyze as analyze
from .analysis import load as load
from .dsp.envelopes import shannon_envelope as shannon_envelope
from .dsp.filters import bandpass as bandpass
from .dsp.wavelets import scalogram as scalogram
from .errors import PcgError as PcgError
from .exam.exam import Exam as Exam
from .exam.exam import Take as Take
from .exam.exam import Unread as Unread
from .exam.file import read_exam as read_exam
from .exam.file import write_exam as write_exam
from .exam.lesions import exam_lesions as exam_lesions
from .exam.next_step import Advice as Advice
from .exam.next_step import NextStep as NextStep
from .exam.record import ExamRecord as ExamRecord
from .exam.record import Person as Person
from .export.fhir import fhir_bundle as fhir_bundle
from .export.pdf import pdf_report as pdf_report
from .recording import Position as Position
from .recording import Recording as Recording
from .screening.findings import RhythmKind as RhythmKind
from .screening.findings import Verdict as Verdict
from .simulator import simulate as simulate

__version__: str
