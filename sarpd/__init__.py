"""An exact solver for the passenger and parcel share-a-ride problem with drones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bp.settings import SearchSettings
from instances.catalogue import builtin_names
from instances.errors import InputError
from instances.loading import read
from instances.model import Drone, Instance, Parcel, Passenger, Stop, Vehicle
from instances.report import Report, RouteReport, Violation
from instances.route import Route, Sortie
from pricing.settings import PricingSettings
from sarpd import plots
from sarpd.api import check, evaluate_route, solve, write, write_model
from sarpd.result import Progress, Result
from sarpd.settings import AlnsSettings, Settings
from sarpd.validation import Certificate, assess, certify
from sarpd.version import VERSION

if TYPE_CHECKING:
    from sarpd.studies.batch import batch
    from sarpd.studies.reproduce import reproduce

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


def __getattr__(name: str) -> Any:
    """The studies load on first use, so that no other command waits for them."""
    if name not in ("batch", "reproduce"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"sarpd.studies.{name}"), name)
