"""An animation as a GIF."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.formats import files


def write(frames: Sequence[bytes], size: tuple[int, int], path: Path, tick: Tick) -> None:
    """``frames`` are RGBX pixels. The last one is held for a while, and then it all begins again."""
    from PIL import Image

    def pictures() -> Iterator[Any]:
        for frame in frames:
            tick()
            yield Image.frombytes("RGBX", size, frame).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)

    rest, pause = pictures(), 900 if len(frames) < 40 else 300
    with files.replacing(path) as file:
        next(rest).save(
            file, "GIF", save_all=True, append_images=rest, duration=[pause] * (len(frames) - 1) + [3000], loop=0
        )
