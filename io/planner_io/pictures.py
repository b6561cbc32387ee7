"""A user's logo, in a form that every format can hold."""

import io
from dataclasses import dataclass
from pathlib import Path

LARGEST_SIDE = 1200  # pixels


@dataclass(frozen=True)
class Picture:
    png: bytes
    width: int
    height: int

    def fitted(self, width: float, height: float) -> tuple[float, float]:
        """The greatest size that keeps the picture's shape inside a box."""
        scale = min(width / self.width, height / self.height)
        return scale * self.width, scale * self.height


def load_picture(path: Path) -> Picture:
    """Raises `OSError` unless the file is a picture."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF")) as opened:
            image = (ImageOps.exif_transpose(opened) or opened).convert("RGBA")
    except (Image.DecompressionBombError, SyntaxError, ValueError) as error:
        raise OSError(error) from error
    image.thumbnail((LARGEST_SIDE, LARGEST_SIDE))
    png = io.BytesIO()
    image.save(png, "PNG", dpi=(96, 96))
    return Picture(png.getvalue(), image.width, image.height)
