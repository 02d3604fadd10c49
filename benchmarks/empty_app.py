"""The least that Streamlit can draw: the floor under any click and any first visit."""

import streamlit as st

st.session_state["runs"] = st.session_state.get("runs", 0) + 1
st.html(f"<h1>Run {st.session_state['runs']}</h1>")
st.button("Next")
