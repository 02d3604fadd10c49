"""Whether a file that states no length was cut off: its last page or block is then incomplete."""

from pcgweb.audio.containers import Container

_CLUSTER = b"\x1f\x43\xb6\x75"
_MAX_ELEMENTS = 100_000


def is_cut_off(data: bytes, container: Container) -> bool:
    if container is Container.OGG:
        return _ogg_is_cut_off(data)
    return container is Container.WEBM and _webm_is_cut_off(data)


def _ogg_is_cut_off(data: bytes) -> bool:
    """RFC 3533: 27 bytes of header, the last of which counts the segment lengths that follow."""
    table = data.rfind(b"OggS\0") + 27
    if table > len(data):
        return True
    count = data[table - 1]
    return table + count + sum(data[table : table + count]) > len(data)


def _webm_is_cut_off(data: bytes) -> bool:
    """RFC 8794: an element is an ID, a size and its content; leading zero bits tell a number's width."""
    at = data.rfind(_CLUSTER)
    for _ in range(_MAX_ELEMENTS):
        if not 0 <= at < len(data) or not data[at]:
            break
        is_cluster = data.startswith(_CLUSTER, at)
        at += 9 - data[at].bit_length()
        if at >= len(data):
            return True
        width = 9 - data[at].bit_length()
        size = int.from_bytes(data[at : at + width]) & ((1 << 7 * width) - 1)
        # A live recorder leaves a cluster's size open, so step into it.
        at += width + (0 if is_cluster else size)
    return at > len(data)
