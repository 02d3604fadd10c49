"""Holds an exam's recordings in the visitor's tab, where they outlive a reload and a server restart."""

import json
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import streamlit as st

from pcgweb.exam.exam import Take
from pcgweb.hosting.assets import script
from pcgweb.hosting.serialization import deserialize, serialize
from pcgweb.language import (
    tr,
)

OnRestore = Callable[[dict[str, Take | str], str], None]

_INDEX_KEY = "capture_held"
_COPY_KEY = "capture_mirror"
_NOTES = "notes"

_storage = st.components.v2.component(
    "pcgweb_storage",
    js=script("tab_storage.js"),
    css=f"[data-testid=stLayoutWrapper]:has(> .st-key-{_INDEX_KEY}_box) {{\n display: none;\n}}",
    isolate_styles=False,
)


@dataclass
class _TabCopy:
    """`session` lets the browser tell what this session wrote from what an earlier one left."""

    session: str = field(default_factory=lambda: secrets.token_hex(8))
    restored: bool = False
    serialized: list[tuple[Take, str]] = field(default_factory=list)

    def text(self, item: Take | str) -> str:
        if isinstance(item, str):
            return item
        return next((text for take, text in self.serialized if take is item), None) or serialize(item)


def store_in_tab(takes: Mapping[str, Take | str], notes: str, *, on_restore: OnRestore) -> None:
    """Mirror an exam in the tab. Call it once in every run; it draws nothing.

    Args:
        takes: Recordings, or any text, by name. Where the tab runs out of room, the later ones give way.
        notes: The page's own text. No takes and empty notes wipe the tab's copy.
        on_restore: Runs once, as a widget callback, with the takes and notes that an earlier session left.
            A recording that was damaged in the tab comes back as text.
    """
    copy: _TabCopy = st.session_state.setdefault(_COPY_KEY, _TabCopy())
    texts = {name: copy.text(item) for name, item in takes.items()}
    copy.serialized = [(item, texts[name]) for name, item in takes.items() if isinstance(item, Take)]
    with st.container(key=f"{_INDEX_KEY}_box"):
        _storage(
            key=_INDEX_KEY,
            data=_item(notes, name=_NOTES, others=list(takes), session=copy.session, restored=copy.restored),
            on_found_change=lambda: _restore(copy, on_restore),
            on_full_change=_say_full,
        )
        # An element for each, since Streamlit sends a large element again only when it has changed.
        for name, text in texts.items():
            _storage(key=f"{_INDEX_KEY}_{name}", data=_item(text, name=name))


def _item(text: str, **description: object) -> bytes:
    """One line of JSON, and then the text. Streamlit would encode a dictionary twice in every run."""
    return f"{json.dumps(description)}\n{text}".encode()


def _restore(copy: _TabCopy, on_restore: OnRestore) -> None:
    found = st.session_state.get(_INDEX_KEY, {}).get("found")
    if copy.restored or not isinstance(found, dict):
        return
    texts = {name: text for name, text in found.items() if isinstance(text, str)}
    notes = texts.pop(_NOTES, "")
    items = {name: deserialize(text) or text for name, text in texts.items()}
    on_restore(items, notes)
    copy.serialized = [(item, texts[name]) for name, item in items.items() if isinstance(item, Take)]
    copy.restored = True


def _say_full() -> None:
    st.toast(
        tr(
            "This browser has no room to keep a recording, so a reload would lose it. Save the exam file "
            "first."
        ),
        duration="long",
    )
