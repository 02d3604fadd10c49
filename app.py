"""The entry point of `streamlit run app.py`."""

from pcgweb.ui.main import main

main()
