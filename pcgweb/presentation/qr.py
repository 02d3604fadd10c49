"""A link as a QR code."""

import io

import segno


def qr_svg(link: str) -> str:
    """Black on white with its quiet zone, whatever the page's colours, and scaling to any size."""
    file = io.BytesIO()
    segno.make_qr(link, error="m").save(file, kind="svg", light="white", omitsize=True, xmldecl=False)
    return file.getvalue().decode()
