"""The page's own HTML. Any plain string stays text, so file names and notes cannot become markup."""

import base64
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Literal

import streamlit as st

from pcgweb.hosting.streamlit_internals import Container

Tone = Literal["info", "warning", "error"]


class Html(str):
    """Markup that is already safe."""


def tag(name: str, *children: str | None, style_class: str = "", **attributes: str) -> Html:
    """An element. Underscores in attribute names stand for hyphens, and None is no child."""
    if style_class:
        attributes["class"] = " ".join(f"pcg-{word}" for word in style_class.split())
    written = "".join(f' {key.replace("_", "-")}="{escape(value)}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children if child)
    return Html(f"<{name}{written}>" if name == "img" else f"<{name}{written}>{inside}</{name}>")


def show(*children: str | None, style_class: str = "") -> None:
    # Always inside an element, since st.html reads a string without one as the path of a file.
    st.html(tag("div", *children, style_class=f"prose {style_class}"))


def card(key: str) -> Container:
    return st.container(key=f"card_{key}")


def text_card(key: str, *children: str | None) -> Html:
    """A card that holds no widget. As plain HTML, the browser draws it sooner than a container."""
    return tag("div", *children, style_class=f"prose card card-{key}")


def folded(label: str, key: str, draw: Callable[[], None]) -> None:
    """An expander whose content is drawn only while it is open."""
    if st.session_state.get(f"{key}_label") != label:
        # With its label in another language, Streamlit takes it for a new one, and would close it.
        st.session_state.update({f"{key}_label": label, key: st.session_state.get(key, False)})
    expander = st.expander(label, key=key, on_change="rerun")
    if expander.open:
        with expander:
            draw()


def title(text: str, eyebrow: str | None = None) -> Html:
    return tag("div", eyebrow and tag("p", eyebrow, style_class="eyebrow"), tag("h1", text, tabindex="-1"))


def muted(*children: str | None) -> Html:
    return tag("p", *children, style_class="muted")


def bullets(items: Iterable[str]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def notice(text: str, tone: Tone = "info") -> Html:
    return tag("p", text, style_class=f"notice {tone}", role="alert" if tone == "error" else "status")


def facts(pairs: Iterable[tuple[str, str]], style_class: str = "facts") -> Html:
    return tag("dl", *(tag("div", tag("dt", k), tag("dd", v)) for k, v in pairs), style_class=style_class)


def table(caption: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """A table whose first column names the rows. On a phone each row folds into a block."""
    head = tag("tr", *(tag("th", column, scope="col") for column in columns))
    body = (
        tag(
            "tr",
            tag("th", row[0], scope="row"),
            *(
                tag("td", tag("div", cell), data_label=k)
                for k, cell in zip(columns[1:], row[1:], strict=True)
            ),
        )
        for row in rows
    )
    return tag("table", tag("caption", caption), tag("thead", head), tag("tbody", *body), style_class="table")


def picture(svg: str, alt: str, style_class: str) -> Html:
    """As an image, since st.html strips inline SVG."""
    return tag("img", src=data_url(svg.encode(), "image/svg+xml"), alt=alt, style_class=style_class)


def data_url(content: bytes, mime: str) -> str:
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"
