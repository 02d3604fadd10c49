"""An exam with all that travels with it to a clinician."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Self

from pydantic import BeforeValidator, Field

from pcgweb.age import MAX_AGE_YEARS
from pcgweb.exam.exam import Exam
from pcgweb.exam.next_step import Advice
from pcgweb.recording import Value
from pcgweb.runtime import ModelsDir, load_card
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL

MAX_NAME_CHARS = 200
MAX_NOTES_CHARS = 2000

# Control characters but tab and newline, and the lone surrogates that stand for undecodable bytes.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def writable(text: str) -> str:
    """The text with a replacement mark for each character that no document can hold."""
    return _UNWRITABLE.sub("\ufffd", text.replace("\r\n", "\n"))


_TIDY = BeforeValidator(lambda value: writable(value) if isinstance(value, str) else value)


class Person(Value):
    """What is known of the person. All of it is optional.

    Attributes:
        name: Up to 200 characters.
        age_years: From 0 to 130.
        symptoms: Any of them leads to a clinician.
        notes: Up to 2,000 characters, for the clinician.

    Raises:
        pydantic.ValidationError: For a value beyond those limits. It is a ValueError.

    Examples:
        >>> pcgweb.Person(age_years=0.5).age_years
        0.5
    """

    name: Annotated[str, Field(max_length=MAX_NAME_CHARS), _TIDY] = ""
    age_years: float | None = Field(default=None, ge=0, le=MAX_AGE_YEARS)
    symptoms: tuple[Annotated[str, _TIDY], ...] = ()
    notes: Annotated[str, Field(max_length=MAX_NOTES_CHARS), _TIDY] = ""


@dataclass(frozen=True)
class ExamRecord:
    """An exam as it is saved and exported. Make one with `ExamRecord.of` or `read_exam`.

    Attributes:
        exam: The recordings and their results.
        person: Whose they are.
        simulated: Whether any of the sound came from the simulator.
        created: When the exam was put together, which may be long after its recordings were made.
        model_hashes: The SHA-256 of each model that gave a result, by the model's name.
        analysed: When the results were worked out; None for an exam file that does not say.

    Examples:
        >>> person = pcgweb.Person(symptoms=["Dizziness"])
        >>> pcgweb.ExamRecord.of(pcgweb.Exam.of([]), person=person).advice.next_step.value
        'see_clinician'
    """

    exam: Exam
    person: Person
    simulated: bool
    created: datetime
    model_hashes: dict[str, str]
    analysed: datetime | None = None

    @property
    def advice(self) -> Advice:
        """The next step. It is worked out anew, so that it follows the person's age and symptoms."""
        return self.exam.advise(age=self.person.age_years, symptoms=self.person.symptoms)

    @classmethod
    def of(
        cls, exam: Exam, *, person: Person | None = None, simulated: bool = False, models: ModelsDir = None
    ) -> Self:
        """The record of an exam that has just been analysed.

        Args:
            exam: From `Exam.of`.
            person: Whose it is.
            simulated: Whether any of the sound came from the simulator. Every export then says so.
            models: The folder that was given to `analyze`, if any.

        Returns:
            The record, dated now.

        Raises:
            PcgError: With the code bad_model.

        Examples:
            >>> sorted(pcgweb.ExamRecord.of(pcgweb.Exam.of([])).model_hashes)
            ['rhythm', 'screening']
        """
        methods = (name for take in exam.takes for name in take.analysis.methods)
        names = dict.fromkeys(["screening", RHYTHM_MODEL, *methods])
        hashes = {name: load_card(name, models).sha256 for name in names}
        now = datetime.now(UTC).replace(microsecond=0)
        return cls(exam, person or Person(), simulated, now, hashes, now)
