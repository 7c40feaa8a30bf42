"""An exact solver for the passenger and parcel share-a-ride problem with drones."""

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
    "builtin_names",
    "certify",
    "check",
    "evaluate_route",
    "plots",
    "read",
    "solve",
    "write",
    "write_model",
]
