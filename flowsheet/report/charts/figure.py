"""The colours and the matplotlib set-up that all charts share. No figure touches pyplot's state."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from flowsheet.errors import InputError
from flowsheet.extras import import_optional
from flowsheet.io.storage import File, as_path, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999", "#333333")
HOT = "#c0392b"
COLD = "#1f6fb2"
NEUTRAL = "#444444"
FAINT = "#bbbbbb"
_COMMON_STYLE = {
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "grid.alpha": 0.25,
}


def check_plot(file: File) -> str:
    """Check that a plot can be saved, before any work is spent on it, and return its format, such as "png".

    Raises:
        InputError: if matplotlib is missing, the suffix is not that of a plot, or the folder does not exist.
    """
    import_optional("matplotlib", "report")
    path = as_path(file)
    suffix = path.suffix.lower()
    if suffix not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise InputError(f"The plot cannot be saved as {file}; give a .png, .svg or .pdf file in a folder that exists.")
    return suffix.removeprefix(".")


@contextmanager
def styled_figure(
    width: float, height: float, style: Mapping[str, object], *, ignore_user_settings: bool = False
) -> Iterator["Figure"]:
    """Yield an empty figure of a size in inches. Draw and save it inside the block, where the style applies.

    `style` holds matplotlib settings that add to the common ones. The user's own settings are restored afterwards.
    """
    with import_optional("matplotlib", "report").rc_context():
        use_style = import_optional("matplotlib.style", "report").use
        if ignore_user_settings:
            use_style("default")
        use_style({**_COMMON_STYLE, **style})
        yield import_optional("matplotlib.figure", "report").Figure(figsize=(width, height), layout="constrained")


@contextmanager
def new_figure(title: str, width: float, height: float, file: File | None) -> Iterator["Figure"]:
    """Yield a titled figure of a size in inches, and save it after the block if a file is given."""
    file_format = None if file is None else check_plot(file)
    with styled_figure(width, height, {"axes.grid": True, "text.usetex": False}) as figure:
        figure.suptitle(title)
        yield figure
        if file is not None:
            image = io.BytesIO()
            figure.savefig(image, format=file_format, dpi=150)
            write_atomically(file, image.getvalue())
