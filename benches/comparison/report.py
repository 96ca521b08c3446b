"""Judging each row against its aim, and showing the results."""

from dataclasses import dataclass, field
from pathlib import Path

from .rows import PYTHON_SLOWDOWN, SIZE_LIMIT, STRUCTURAL, TINY_SECONDS, WIDE_SLOWDOWN, Row
from .timing import Timing

CHARTED = ("skewed", "uniform", "flights", "matrix", "programs")
HEADING = (
    "| tensor | row | tenuis ms | peers, ms | result | aim | from Python |\n" + "|---" * 7 + "|"
)


@dataclass
class Measurement:
    tensor: str
    row: Row
    seconds: float
    entries: int
    peers: dict[str, Timing] = field(default_factory=dict)
    #: The same row through our Python package.
    python: Timing | None = None
    fit: float | None = None
    #: The size of our file over that of the peer's.
    size: float | None = None

    def ratio(self) -> float | None:
        times = [it.seconds for it in self.peers.values() if it.seconds]
        return min(times) / self.seconds if times else None

    def verdict(self, earlier: list["Measurement"]) -> tuple[str, str, bool]:
        """The result, the aim, and whether it is reached."""
        if self.tensor == "tiny":
            aim = f"under {TINY_SECONDS * 1e6:g} us"
            return f"{self.seconds * 1e6:.1f} us", aim, self.seconds < TINY_SECONDS
        for other in earlier:
            if (self.tensor, other.tensor, other.row) == ("wide", "uniform", self.row):
                slowdown = (self.seconds / self.entries) / (other.seconds / other.entries)
                result = f"{slowdown:.1f}x uniform's time an entry"
                return result, f"at most {WIDE_SLOWDOWN:g}x", slowdown <= WIDE_SLOWDOWN
        ratio = self.ratio()
        if ratio is None:
            return "", "", True
        target = self.row.target if self.row.always or self.tensor != "flights" else 1
        result, aim, reached = f"{ratio:.1f}x", f"{target:g}x", ratio >= target
        if self.size is not None:
            result += f", {self.size:.2f}x the size"
            aim += f", {SIZE_LIMIT:g}x"
            reached &= self.size <= SIZE_LIMIT
        if self.fit is not None and self.row.fit:
            result += f", fit {self.fit:.4f}"
            aim += f", {self.row.fit:g}"
            reached &= self.fit >= self.row.fit
        return result, aim, reached

    def line(self, earlier: list["Measurement"]) -> str:
        result, aim, reached = self.verdict(earlier)
        cells = [self.tensor, self.row.name, milliseconds(self.seconds)]
        for other in earlier:
            if (other.tensor, other.row.name) == (
                self.tensor,
                "copy",
            ) and self.row.name in STRUCTURAL:
                cells[-1] += f" ({self.seconds / other.seconds:.1f}x copy)"
        cells.append(", ".join(describe(name, it) for name, it in self.peers.items()))
        cells += [result, aim if reached else f"{aim}: **short**"]
        slowdown = self.python and self.python.seconds and self.python.seconds / self.seconds
        cells.append(
            f"{slowdown:.2f}x" + ": **short**" * (slowdown > PYTHON_SLOWDOWN) if slowdown else ""
        )
        return "| " + " | ".join(cells) + " |"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def describe(name: str, timing: Timing) -> str:
    if timing.seconds is None:
        return f"{name} {timing.remark}"
    return f"{name} {milliseconds(timing.seconds)}" + (f" ({timing.remark})" * bool(timing.remark))


def draw_chart(measurements: list[Measurement], path: Path) -> None:
    """A bar for each row and tensor that has a ratio."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    colours = dict(
        zip(CHARTED, ["#0072b2", "#56b4e9", "#e69f00", "#009e73", "#cc79a7"], strict=True)
    )
    shown = [it for it in measurements if it.tensor in colours and it.ratio()]
    names = list(dict.fromkeys(it.row.name for it in shown))
    figure = Figure(figsize=(8, 0.8 + 0.3 * len(names)), layout="constrained")
    axes = figure.subplots()
    for place, name in enumerate(names):
        bars = [it for it in shown if it.row.name == name]
        for i, it in enumerate(bars):
            y, ratio = place + 0.27 * (i - (len(bars) - 1) / 2), it.ratio() or 1
            axes.barh(y, ratio - 1, 0.25, 1, color=colours[it.tensor], label=it.tensor)
            axes.annotate(f" {ratio:.1f}", (ratio, y), va="center", fontsize=7)
    handles, labels = axes.get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    axes.legend(legend.values(), legend.keys(), loc="lower right", frameon=False)
    axes.set(xscale="log", xlabel="times faster than the fastest peer", ylim=(len(names), -1))
    axes.set_yticks(range(len(names)), names)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
