"""Pictures and animations. This is the first module to import Matplotlib."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

try:
    import matplotlib
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('pictures need Matplotlib; install it, or "trefftz[plot]"', name="matplotlib") from error

from ._curve import Curve
from ._plane import Plane
from ._state import State
from ._style import Style

# The buttons of Matplotlib's player, which otherwise takes them from a font on the web.
ICONS = {
    "minus": "−",
    "fast-backward": "⇤",
    "step-backward": "‹",
    "play fa-flip-horizontal": "◂",
    "pause": "‖",
    "play": "▸",
    "step-forward": "›",
    "fast-forward": "⇥",
    "plus": "+",
}


def picture(states: Sequence[State], ax: Axes | None, keys: Mapping[str, Any]) -> Curve | Plane:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax cannot be {type(ax).__name__}; give a Matplotlib Axes, and a time as t=")
    style = Style.of(states[0], keys)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="constrained").add_subplot()
    return Curve(states, ax, style) if states[0].dimension == 1 else Plane(states[0], ax, style)


def plot(state: State, ax: Axes | None, keys: Mapping[str, Any]) -> Axes:
    drawn = picture([state], ax, keys)
    drawn.draw(state)
    return drawn.ax


def animate(states: Sequence[State], ax: Axes | None, fps: float, keys: Mapping[str, Any]) -> FuncAnimation:
    if not 0 < fps < 1000:
        raise ValueError(f"fps is {fps}; give the frames in a second, from above 0 to 1000")
    drawn = picture(states, ax, keys)
    drawn.draw(states[0])
    return Animation(drawn, states, fps, owns_figure=ax is None)


class Animation(FuncAnimation):
    """It plays in a notebook without further settings."""

    def __init__(self, drawn: Curve | Plane, states: Sequence[State], fps: float, *, owns_figure: bool) -> None:
        self.figure: Any = drawn.ax.figure.figure
        self.owns_figure = owns_figure
        if owns_figure:
            # The axes must not move from frame to frame.
            self.figure.draw_without_rendering()
            self.figure.set_layout_engine("none")
        super().__init__(self.figure, drawn.draw, frames=list(states), interval=1000 / fps, cache_frame_data=False)

    def _repr_html_(self) -> str:
        if self.owns_figure:
            import matplotlib.pyplot as plt

            # The notebook would show it again, standing still.
            plt.close(self.figure)
        if matplotlib.rcParams["animation.html"] == "html5":
            return self.to_html5_video()
        page = re.sub(r"<link[^>]*font-awesome[^>]*>", "", self.to_jshtml())
        for name, icon in ICONS.items():
            page = re.sub(rf'<i class="fa fa-{name}">\s*</i>', icon, page)
        return re.sub(r"((anim\w+) = new Animation\([^;]*;)", r"\1 \2.play_animation();", page)
