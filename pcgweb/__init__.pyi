from .age import AgeRange as AgeRange
from .analysis import Analysis as Analysis
from .analysis import analyze as analyze
from .analysis import load as load
from .errors import PcgError as PcgError
from .exam.exam import Exam as Exam
from .exam.exam import Take as Take
from .exam.exam import Unread as Unread
from .exam.next_step import Advice as Advice
from .exam.next_step import NextStep as NextStep
from .recording import Position as Position
from .recording import Recording as Recording
from .screening.findings import RhythmKind as RhythmKind
from .screening.findings import Verdict as Verdict
from .simulator import simulate as simulate

__version__: str
