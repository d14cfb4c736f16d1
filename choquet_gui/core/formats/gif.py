"""An animation as a GIF."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.formats import writing


def write(frames: Sequence[bytes], seconds: Sequence[float], size: tuple[int, int], path: Path, tick: Tick) -> None:
    """Write an animation that loops. ``frames`` are RGBX pixels, and each is shown for its ``seconds``."""
    from PIL import Image

    def quantized() -> Iterator[Image.Image]:
        for frame in frames:
            tick()
            picture = Image.frombytes("RGBX", size, frame).convert("RGB")
            yield picture.quantize(method=Image.Quantize.FASTOCTREE)

    # A GIF counts time in hundredths of a second.
    milliseconds = [round(1000 * duration, ndigits=-1) for duration in seconds]
    pictures = quantized()
    with writing.replacing(path) as file:
        first = next(pictures)
        first.save(file, "GIF", save_all=True, append_images=pictures, duration=milliseconds, loop=0)
