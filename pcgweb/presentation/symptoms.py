"""The symptoms on offer. They are stored in English, so that each reader sees them in their own language."""

from collections.abc import Iterable

from pcgweb.language import tr, translatable

OFFERED = (
    translatable("Short of breath on effort"),
    translatable("Palpitations"),
    translatable("Dizziness"),
    translatable("Tiring easily"),
    translatable("Swollen ankles"),
    translatable("Fever"),
)


def symptom_name(symptom: str) -> str:
    """One that a person typed stays as they typed it."""
    return tr(symptom) if symptom in OFFERED else symptom


def describe_symptoms(symptoms: Iterable[str], separator: str = ", ") -> str:
    return separator.join(map(symptom_name, symptoms))
