"""An exact solver for the passenger and parcel share-a-ride problem with drones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sarpd import plots
from sarpd.version import VERSION

if TYPE_CHECKING:
    from bp.settings import SearchSettings
    from instances.catalogue import builtin_names
    from instances.errors import InputError
    from instances.loading import read
    from instances.model import Drone, Instance, Parcel, Passenger, Stop, Vehicle
    from instances.report import Report, RouteReport, Violation
    from instances.route import Route, Sortie
    from pricing.settings import PricingSettings
    from sarpd.api import check, evaluate_route, solve, write, write_model
    from sarpd.result import Progress, Result
    from sarpd.settings import AlnsSettings, Settings
    from sarpd.studies.batch import batch
    from sarpd.studies.reproduce import reproduce
    from sarpd.validation import Certificate, assess, certify

__version__ = VERSION

__all__ = [
    "AlnsSettings",
    "Certificate",
    "Drone",
    "InputError",
    "Instance",
    "Parcel",
    "Passenger",
    "PricingSettings",
    "Progress",
    "Report",
    "Result",
    "Route",
    "RouteReport",
    "SearchSettings",
    "Settings",
    "Sortie",
    "Stop",
    "Vehicle",
    "Violation",
    "assess",
    "batch",
    "builtin_names",
    "certify",
    "check",
    "evaluate_route",
    "plots",
    "read",
    "reproduce",
    "solve",
    "write",
    "write_model",
]

# Names load on first use, so that `sarpd --help` waits for nothing, and a solve not for studies.
_NAMES_IN = {
    "bp.settings": "SearchSettings",
    "instances.catalogue": "builtin_names",
    "instances.errors": "InputError",
    "instances.loading": "read",
    "instances.model": "Drone Instance Parcel Passenger Stop Vehicle",
    "instances.report": "Report RouteReport Violation",
    "instances.route": "Route Sortie",
    "pricing.settings": "PricingSettings",
    "sarpd.api": "check evaluate_route solve write write_model",
    "sarpd.result": "Progress Result",
    "sarpd.settings": "AlnsSettings Settings",
    "sarpd.studies.batch": "batch",
    "sarpd.studies.reproduce": "reproduce",
    "sarpd.validation": "Certificate assess certify",
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_IN.items():
        if name in names.split():
            globals()[name] = getattr(import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
