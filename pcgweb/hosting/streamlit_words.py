"""Streamlit's own words, which it has in English alone, and the language that the page declares."""

import json

import streamlit as st

from pcgweb.hosting.assets import script
from pcgweb.language import script_messages, translatable

# By the key under which web/streamlit_words.js knows Streamlit's wording.
_MESSAGES = {
    "skip": translatable("Skip to main content"),
    "upload": translatable("Upload"),
    "limit": translatable("{size} MB per file"),
    "drop": translatable("Drop the files here"),
    "apply": translatable("Press Enter to confirm"),
    "applyText": translatable("Press {key}+Enter to confirm"),
    "noResults": translatable("No results"),
    "selectAll": translatable("Select all"),
    "add": translatable("Add: {text}"),
    "remove": translatable("Remove {text}"),
    "clear": translatable("Clear"),
    "open": translatable("Show the options"),
    "options": translatable("Options"),
    "selected": translatable("Selected"),
    "increment": translatable("Increase"),
    "decrement": translatable("Decrease"),
    "showPassword": translatable("Show password"),
    "hidePassword": translatable("Hide password"),
    "close": translatable("Close"),
    "stop": translatable("Stop", context="the page's work"),
    "running": translatable("Working…"),
    "connecting": translatable("Connecting…"),
    "error": translatable("Connection error"),
    "lost": translatable("The server cannot be reached. Check the connection, and keep this page open."),
}

_translator = st.components.v2.component("pcgweb_streamlit_words", js=script("streamlit_words.js"))


def translate_streamlit() -> None:
    # In a dict: Streamlit imports pandas to find out what a bare string is.
    _translator(key="streamlit_words", data={"words": json.dumps(script_messages(_MESSAGES))})
