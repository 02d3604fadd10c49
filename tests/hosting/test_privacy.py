import logging

from pcgweb.hosting.privacy import keep_private


def test_an_unforeseen_error_is_logged_without_its_message(caplog):
    keep_private()
    logger = logging.getLogger("streamlit.error_util")
    logger.addHandler(caplog.handler)
    name = "Jane " + "Doe.wav"
    try:
        raise KeyError(name)
    except KeyError as error:
        logger.error("Uncaught app execution", exc_info=error)
    finally:
        logger.removeHandler(caplog.handler)
    assert "KeyError" in caplog.text
    assert "test_privacy.py" in caplog.text
    assert name not in caplog.text
