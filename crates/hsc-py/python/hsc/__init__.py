"""Supervisory control of large discrete-event systems.

>>> import hsc
>>> model = hsc.example("agv")
>>> result = hsc.synthesize(model)
>>> hsc.verify(model, result).states
4406

`synthesize`, `verify`, `explain` and `simulate` work on a `Model`, and scale to systems whose
product could never be built. `sync`, `supcon`, `project` and the other textbook operations work on
one `Automaton` or a few. Every long call takes the keyword arguments of `Limits`.
"""

from ._native import VERSION as __version__
from .answers import Explanation, Ownership, Verdict
from .automaton import Automaton
from .clustering import cluster
from .errors import Error, InputError, LimitError, ModelWarning
from .limits import Limits
from .model import Matrix, Model, Variable, example, parse, read
from .operations import (
    Check,
    complement,
    determinize,
    equal,
    inverse_project,
    is_nonblocking,
    is_nonconflicting,
    is_sublanguage,
    mark_all,
    meet,
    minimize,
    project,
    reachable,
    relabel,
    sync,
    trim,
)
from .result import Result, read_result, synthesize, verify
from .simulation import Simulation, explain, simulate
from .supervision import (
    abstract,
    control_data,
    is_control_consistent,
    is_controllable,
    is_normal,
    is_observable,
    is_observer,
    localize,
    reduce,
    supcon,
    supremal_normal,
    supremal_relatively_observable,
)

__all__ = [
    "Automaton",
    "Check",
    "Error",
    "Explanation",
    "InputError",
    "LimitError",
    "Limits",
    "Matrix",
    "Model",
    "ModelWarning",
    "Ownership",
    "Result",
    "Simulation",
    "Variable",
    "Verdict",
    "__version__",
    "abstract",
    "cluster",
    "complement",
    "control_data",
    "determinize",
    "equal",
    "example",
    "explain",
    "inverse_project",
    "is_control_consistent",
    "is_controllable",
    "is_nonblocking",
    "is_nonconflicting",
    "is_normal",
    "is_observable",
    "is_observer",
    "is_sublanguage",
    "localize",
    "mark_all",
    "meet",
    "minimize",
    "parse",
    "project",
    "reachable",
    "read",
    "read_result",
    "reduce",
    "relabel",
    "simulate",
    "supcon",
    "supremal_normal",
    "supremal_relatively_observable",
    "sync",
    "synthesize",
    "trim",
    "verify",
]
