"""Damage of the kinds that disks, cables and careless programs do, for property tests."""

from hypothesis import strategies as st

_EXTREMES = (
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\1",
    b"\1\0\0\0",
)


@st.composite
def damaged(draw, data):
    """The data overwritten, cut, or with bytes put in or left out; mostly at its ends, where headers lie."""
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        last = len(data)
        at = draw(
            st.integers(0, min(last, 100)) | st.integers(max(0, last - 700), last) | st.integers(0, last)
        )
        new = draw(st.binary(min_size=1, max_size=8) | st.sampled_from(_EXTREMES))
        span, content = draw(
            st.sampled_from([*[(len(new), new)] * 4, (0, new), (len(new), b""), (last, b"")])
        )
        data[at : at + span] = content
    return bytes(data)
