"""Dynamic fault trees beside the model checker Storm."""

import re
import resource
import signal
import tempfile
import warnings
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import numpy as np

import symrel as sr

from .contests import Stages
from .timing import Run, once

PATIENCE = 60  # seconds
_MOST_BYTES = 8 * 2**30
_CARDIAC = Path(__file__).parents[1] / "examples" / "cardiac.dft"
_RATES = {"l_cpu": 0.5, "alpha": 0.5, "l_link": 0.2, "l_switch": 0.01, "l_motor": 1}
_PUMP_RATES = np.linspace(0.1, 2, 1000)


def computers(count: int) -> str:
    """One computer is enough. Each has a processor and two discs of its own, and all share two memories."""
    lines = ["toplevel all;", f"all and {' '.join(f'c{i}' for i in range(count))};"]
    lines += [f"{name} lambda=2 dorm=0.5;" for name in ("spare1", "spare2")]
    for i in range(count):
        lines += [f"c{i} or cpu{i} memory{i} discs{i};", f"cpu{i} lambda=1;", f"ram{i} lambda=2;"]
        lines += [f"memory{i} wsp ram{i} spare1 spare2;", f"discs{i} wsp disc{i} mirror{i};"]
        lines += [f"{name}{i} lambda=3 dorm=0.5;" for name in ("disc", "mirror")]
    return "\n".join(lines)


def subsystems(count: int, step: float = 0) -> str:
    """Most must work. Each has motors with a switch, and pumps with one spare. Rates rise by `step`."""
    lines = ["toplevel most;", f"most vot{count // 2 + 1} {' '.join(f's{i}' for i in range(count))};"]
    for i in range(count):
        lines += [f"s{i} or motors{i} stuck{i} pumps{i};", f"motors{i} wsp a{i} b{i};"]
        lines += [f"stuck{i} pand switch{i} a{i};", f"pumps{i} and left{i} right{i};"]
        lines += [f"left{i} wsp p{i} r{i};", f"right{i} wsp q{i} r{i};"]
        rates = {"a": 1, "b": 1, "switch": 0.1, "p": 2, "q": 2, "r": 2}
        lines += [f"{name}{i} lambda={rate + step * i:g} dorm=0.5;" for name, rate in rates.items()]
    return "\n".join(lines)


FAMILIES = (
    ("{} computers that share spares", computers, (4, 8, 16)),
    ("{} like subsystems under a vote", subsystems, (3, 5, 9, 33, 129)),
    ("{} unlike subsystems under a vote", lambda count: subsystems(count, 0.01), (3, 9, 33)),
)


def tree_symrel(path: str) -> Stages:
    import networkx  # noqa: F401  symrel imports these two on first use.
    import scipy.linalg  # noqa: F401

    yield
    system = sr.load(path)
    yield [float(sr.mttf(system)), float(sr.unreliability(system).subs(t=1))]


def _by_storm(path: str) -> list[float]:
    import stormpy.dft

    warnings.filterwarnings("ignore", "DFT has modeling issue")  # A primary also feeds a priority gate.
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    questions = stormpy.parse_properties('Tmin=? [F "failed"]; Pmin=? [F<=1 "failed"]')
    return list(stormpy.dft.analyze_dft(tree, questions))


def tree_storm(path: str) -> Stages:
    import stormpy.dft  # noqa: F401

    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    signal.alarm(PATIENCE)
    yield
    yield _by_storm(path)


def by_storm(path: str) -> Run | None:
    """None if it runs out of time or memory."""
    try:
        return once(tree_storm, path)
    except (BrokenProcessPool, MemoryError):
        return None


def sweep_symrel() -> Stages:
    import networkx  # noqa: F401
    import scipy.linalg  # noqa: F401

    yield
    system, rates = sr.load(_CARDIAC), _RATES | {"l_pump": _PUMP_RATES}
    yield np.stack([sr.mttf(system)(**rates), sr.unreliability(system)(t=1, **rates)], axis=1)


def sweep_storm() -> Stages:
    """The files are written before the timing starts."""
    import stormpy.dft  # noqa: F401

    text = re.sub(r"(?m)^(param|//).*\n", "", _CARDIAC.read_text(encoding="utf-8"))
    for name, rate in _RATES.items():
        text = text.replace(f"={name}", f"={rate}")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{number}.dft" for number in range(len(_PUMP_RATES))]
        for path, rate in zip(paths, _PUMP_RATES, strict=True):
            path.write_text(text.replace("=l_pump", f"={rate}"), encoding="utf-8")
        yield
        yield [_by_storm(str(path)) for path in paths]
