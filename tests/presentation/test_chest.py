from xml.etree import ElementTree

from pcgweb.presentation.chest import SPOTS, VERDICT_COLOURS, WIDTH, chest_labels, chest_svg
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict


def elements(svg, name):
    return ElementTree.fromstring(svg).findall(f"{{*}}{name}")


def test_only_the_aortic_spot_is_on_the_persons_right():
    right = next(label for label in chest_labels() if label.text == "Person's right")
    assert right.x < WIDTH / 2
    assert [position for position, (x, _) in SPOTS.items() if x < WIDTH / 2] == [Position.AORTIC]


def test_each_verdict_is_given_in_colour_and_in_words():
    verdicts = dict(zip(Position, Verdict, strict=False))
    svg = chest_svg(verdicts)
    fills = {(int(c.get("cx")), int(c.get("cy"))): c.get("fill") for c in elements(svg, "circle")}
    words = [text.text for text in elements(svg, "text")]
    for position, verdict in verdicts.items():
        assert fills[SPOTS[position]] == VERDICT_COLOURS[verdict]
        assert words[words.index(position.value.capitalize()) + 1] == verdict.words
    assert words[words.index("Mitral") + 1] == "Not recorded"


def test_the_drawing_for_the_pdf_needs_no_font():
    assert not elements(chest_svg({}, text=False), "text")
