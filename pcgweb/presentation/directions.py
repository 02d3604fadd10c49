"""How to find each position, in words that fit the person and are fit to be spoken."""

from enum import StrEnum

from pcgweb.language import tr, translatable
from pcgweb.presentation.wording import HOW_TO_FIND
from pcgweb.recording import Position

# Until about this age the apex lies a rib space higher than an adult's, and further out.
SMALL_CHILD_UNDER_YEARS = 7


class Body(StrEnum):
    MAN = "man"
    WOMAN = "woman"
    SMALL_CHILD = "small_child"


BODY_NAMES = {
    Body.MAN: translatable("A man or an older child"),
    Body.WOMAN: translatable("A woman or a teenage girl"),
    Body.SMALL_CHILD: translatable("A baby or a small child"),
}

_OWN = {
    Position.AORTIC: translatable(
        "On your own right. From the notch between your collarbones, go down three finger widths, then "
        "just off the right edge of the breastbone, into the gap between two ribs."
    ),
    Position.PULMONIC: translatable(
        "On your own left. From the notch between your collarbones, go down three finger widths, then "
        "just off the left edge of the breastbone, level with the aortic spot."
    ),
    Position.TRICUSPID: translatable(
        "On your own left. Follow the left edge of your breastbone down, and stop two finger widths "
        "above its lower end, in the gap between two ribs."
    ),
    Position.MITRAL: translatable(
        "On your own left, straight below the middle of your collarbone: just under the nipple, or in "
        "the fold under the breast. You may feel your heart tap there."
    ),
}
_SMALL_CHILD = {
    Position.AORTIC: translatable(
        "On the child's own right. From the notch between the collarbones, go down three of the child's "
        "own finger widths, then just off the right edge of the breastbone."
    ),
    Position.PULMONIC: translatable(
        "On the child's own left. From the notch between the collarbones, go down three of the child's "
        "own finger widths, then just off the left edge of the breastbone."
    ),
    Position.TRICUSPID: translatable(
        "On the child's own left. Follow the left edge of the breastbone down, and stop two of the "
        "child's own finger widths above its lower end."
    ),
    Position.MITRAL: translatable(
        "On the child's own left, about level with the nipple and just to its outer side, which is "
        "higher than in an adult. You may see or feel the heart tap there."
    ),
}
# The nipple is no landmark on a breast, and breast tissue muffles the heart.
_UNDER_THE_BREAST = translatable(
    "On her own left, straight below the middle of the collarbone, in the fold under the breast. Ask her "
    "to lift the breast, and press on the ribs beneath it. Do not go by the nipple."
)
_UNDER_OWN_BREAST = translatable(
    "On your own left, straight below the middle of your collarbone, in the fold under the breast. Lift "
    "the breast with your free hand, and press on the ribs beneath it. Do not go by the nipple."
)
_BESIDE_THE_BREAST = translatable("Keep close to the breastbone, beside the breast and not on it.")


def directions(position: Position, body: Body | None = None, *, own: bool = False) -> list[str]:
    """Sentences on where the position is. With `own`, for someone who looks for it on their own chest."""
    if body is Body.SMALL_CHILD:
        return [tr(_SMALL_CHILD[position])]
    if body is Body.WOMAN and position is Position.MITRAL:
        return [tr(_UNDER_OWN_BREAST if own else _UNDER_THE_BREAST)]
    sentences = [tr((_OWN if own else HOW_TO_FIND)[position])]
    if body is Body.WOMAN and position is Position.TRICUSPID:
        sentences.append(tr(_BESIDE_THE_BREAST))
    return sentences


def preparation(body: Body | None) -> list[str]:
    """What to do before the first position, beyond what holds for everyone."""
    if body is Body.SMALL_CHILD:
        return [
            tr(
                "Have the child on a lap, calm or asleep. Warm the microphone in your hand, and press only "
                "enough to seal it on the skin."
            )
        ]
    if body is Body.WOMAN:
        return [tr("Loosen or take off the bra. A loose top can stay on, if it does not rub the microphone.")]
    return []
