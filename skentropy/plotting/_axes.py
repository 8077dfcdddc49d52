"""Get axes to draw on. matplotlib is imported only then, so a missing extra can be explained."""

from typing import Any


def axes(ax: Any, size: tuple[float, float]) -> Any:
    """Return the axes given, or those of a new figure."""
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            'Plots need matplotlib. Install it with: pip install "skentropy[plot]"'
        ) from error
    return plt.subplots(figsize=size, layout="constrained")[1]
