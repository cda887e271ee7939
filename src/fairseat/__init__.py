"""Fair recommendations under capacity limits. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairseat.bound.exact import fair_bound
    from fairseat.core.problem import Problem
    from fairseat.errors import InputError, LedgerError
    from fairseat.recommender import Recommender
    from fairseat.simulation.simulate import simulate

__version__ = "1.3.0"
__all__ = ["InputError", "LedgerError", "Problem", "Recommender", "fair_bound", "simulate"]

# Loaded on first use, so that `fairseat --help` and small workflow jobs start quickly.
_MODULES = {
    "InputError": "errors",
    "LedgerError": "errors",
    "Problem": "core.problem",
    "Recommender": "recommender",
    "fair_bound": "bound.exact",
    "simulate": "simulation.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fairseat' has no attribute {name!r}")
    return getattr(import_module(f"fairseat.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
