"""The paper's figure 2: V_n(v), unnormalised, which is M(W, z_v, F | v)."""

from matplotlib.figure import Figure

from stark_ref.figures.data import Data
from stark_ref.figures.factors import along, solved, turning_points
from stark_ref.figures.grids import rough
from stark_ref.figures.labels import legend, named
from stark_ref.figures.request import Request


def compute(request: Request) -> Data:
    states = solved(request, [request.number("W")], request.wholes("n"))
    highest = max(states, key=lambda state: state.n)
    F, z = float(highest.F), float(highest.z_v)
    turn = turning_points(F, float(highest.W), z)[-1]
    decay_length = (F / 4 + z / turn**2) ** (-1 / 3)
    span = request.span("v", max(241, 30 * highest.n + 1), (0, rough(turn + 4 * decay_length)), least=0)
    return Data(("F", "W", "n", "z_v", "v", "V", "M"), along(request, states, "v", span))


def draw(figure: Figure, data: Data) -> None:
    axes = figure.add_subplot(xlabel="parabolic coordinate $v$ (a.u.)", ylabel="$V_{nW}(v)\\,/\\,v_{n0}$")
    axes.set_title(named(F=data.first("F"), W=data.first("W")) + " (a.u.)")
    for curve in data.by("n"):
        axes.plot(curve["v"], curve["M"], label=named(n=curve.first("n")))
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.margins(x=0)
    legend(axes)
