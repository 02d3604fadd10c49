"""Where the recordings go, in words that hold for whatever the page is doing now."""

from pcgweb.language import tr, translatable
from pcgweb.ui.live import sharing
from pcgweb.ui.state.destination import current_destination

_PLAIN = translatable("Recordings stay in this tab and in the server's memory.")
_SHARING = translatable(
    "While you share live, the listeners whom you allow hear your recordings and your voice, and see the "
    "results. Sharing stores no sound on the server."
)


def privacy_statement() -> str:
    destination = current_destination()
    kept = destination.privacy if destination else tr(_PLAIN)
    return f"{kept} {tr(_SHARING)}" if sharing.current_link() else kept
