"""Holds the finished positions in the visitor's tab, where they outlive a reload and a server restart."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import streamlit as st

from pcgweb.capture.assets import script
from pcgweb.capture.parcel import pack, unpack
from pcgweb.exam.exam import Take
from pcgweb.recording import Position

OnRestore = Callable[[dict[Position, Take], str], None]

_INDEX_KEY = "capture_held"
_MIRROR_KEY = "capture_mirror"
_NOTES = "notes"

_storage = st.components.v2.component(
    "pcgweb_storage",
    js=script("storage.js"),
    css=f"div:has(> .st-key-{_INDEX_KEY}_box) {{\n display: none;\n}}",
    isolate_styles=False,
)


@dataclass
class _Mirror:
    """`session` lets the browser tell what this session wrote from what an earlier one left."""

    session: str = field(default_factory=lambda: secrets.token_hex(8))
    restored: bool = False
    parcels: dict[Position, tuple[Take, str]] = field(default_factory=dict)


def hold(takes: Mapping[Position, Take], notes: str, *, on_restore: OnRestore) -> None:
    """Mirror the takes, and the page's own `notes`, in the tab. Call it once in every run; it draws nothing.

    If the tab holds what an earlier session left, `on_restore(takes, notes)` runs once, as a widget callback.
    No takes and empty notes wipe the tab's copy.
    """
    mirror: _Mirror = st.session_state.setdefault(_MIRROR_KEY, _Mirror())
    known = mirror.parcels
    mirror.parcels = {
        position: known[position] if position in known and known[position][0] is take else (take, pack(take))
        for position, take in takes.items()
    }
    shared = {"session": mirror.session, "restored": mirror.restored}
    with st.container(key=f"{_INDEX_KEY}_box"):
        _storage(
            key=_INDEX_KEY,
            # A list would make Streamlit import pandas, to see whether it is a table.
            data={**shared, "name": _NOTES, "text": notes, "others": tuple(takes)},
            on_found_change=lambda: _restore(mirror, on_restore),
        )
        # An element for each, since Streamlit sends a large element again only when it has changed.
        for position, (_, parcel) in mirror.parcels.items():
            _storage(
                key=f"{_INDEX_KEY}_{position}",
                data={**shared, "name": position, "text": parcel},
                on_full_change=_say_full,
            )


def _restore(mirror: _Mirror, on_restore: OnRestore) -> None:
    found = st.session_state.get(_INDEX_KEY, {}).get("found")
    if mirror.restored or not isinstance(found, dict):
        return
    texts = {name: text for name, text in found.items() if isinstance(text, str)}
    parcels = {
        position: (take, texts[position])
        for position in Position
        if position in texts and (take := unpack(texts[position]))
    }
    on_restore({position: take for position, (take, _) in parcels.items()}, texts.get(_NOTES, ""))
    mirror.parcels, mirror.restored = parcels, True


def _say_full() -> None:
    st.toast(
        "This browser has no room to keep a recording, so a reload would lose it. Save the exam file first."
    )
