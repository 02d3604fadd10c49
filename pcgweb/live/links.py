"""The address that a listener opens."""

import re
from urllib.parse import urlsplit, urlunsplit

# deploy/nginx.conf names the replica in this header, and sends /replica/N/ to it.
REPLICA_HEADER = "X-Pcgweb-Replica"
# Community Cloud runs the app in a frame under /~/+/.
_NOT_THE_APPS_OWN = re.compile(r"(/~/\+|/replica/\d+)?/*$")


def listener_link(address: str, token: str, replica: str | None = None) -> str:
    """The link with this token, for an app at `address`.

    Examples:
        >>> listener_link("https://heart.example.org/~/+/", "abc")
        'https://heart.example.org/?listen=abc'
    """
    scheme, host, path, _, _ = urlsplit(address)
    path = _NOT_THE_APPS_OWN.sub("", path, count=1)
    if replica and re.fullmatch(r"[0-9]{1,3}", replica):
        path += f"/replica/{replica}"
    return urlunsplit((scheme, host.rpartition("@")[2], f"{path}/", f"listen={token}", ""))
