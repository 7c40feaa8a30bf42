"""An exact solver for the passenger and parcel share-a-ride problem with drones."""

from typing import TYPE_CHECKING

from sarpd import bp, plots
from sarpd.core.lazy_names import importer
from sarpd.version import VERSION

if TYPE_CHECKING:
    from sarpd.api import check, evaluate_route, solve, write, write_model
    from sarpd.bp.settings import SearchSettings
    from sarpd.core.errors import InputError, InputWarning
    from sarpd.core.result import Progress, Proof
    from sarpd.core.verdicts import Violation
    from sarpd.duals import price, root_lp
    from sarpd.gtfs import from_gtfs
    from sarpd.instances.model import Instance
    from sarpd.instances.parts import Budget, Depot, Drone, Parcel, Passenger, Stop, Vehicle
    from sarpd.instances.plugins.cut import Cut
    from sarpd.instances.plugins.interface import Candidate, Node, Plugin
    from sarpd.instances.report import Report, RouteReport
    from sarpd.instances.result import Result
    from sarpd.instances.roads.travel import on_roads, road_matrices
    from sarpd.instances.route import Route, Sortie
    from sarpd.instances.vehicle_types import VehicleType
    from sarpd.methods.root_lp import RootLp
    from sarpd.methods.settings import (
        AlnsSettings,
        DepotSettings,
        EchelonSettings,
        HeuristicSettings,
        Settings,
    )
    from sarpd.pricing.settings import PricingSettings
    from sarpd.proofs import Verdict, verify
    from sarpd.reading import read
    from sarpd.registry import builtin_names
    from sarpd.studies.batch import batch
    from sarpd.studies.reproduce import reproduce
    from sarpd.studies.result_files import load_result
    from sarpd.validation import Certificate, assess, certify

__version__ = VERSION

__all__ = [
    "AlnsSettings",
    "Budget",
    "Candidate",
    "Certificate",
    "Cut",
    "Depot",
    "DepotSettings",
    "Drone",
    "EchelonSettings",
    "HeuristicSettings",
    "InputError",
    "InputWarning",
    "Instance",
    "Node",
    "Parcel",
    "Passenger",
    "Plugin",
    "PricingSettings",
    "Progress",
    "Proof",
    "Report",
    "Result",
    "RootLp",
    "Route",
    "RouteReport",
    "SearchSettings",
    "Settings",
    "Sortie",
    "Stop",
    "Vehicle",
    "VehicleType",
    "Verdict",
    "Violation",
    "assess",
    "batch",
    "bp",
    "builtin_names",
    "certify",
    "check",
    "evaluate_route",
    "from_gtfs",
    "load_result",
    "on_roads",
    "plots",
    "price",
    "read",
    "reproduce",
    "road_matrices",
    "root_lp",
    "solve",
    "verify",
    "write",
    "write_model",
]

# Names load on first use, so that `sarpd --help` waits for nothing, and a solve not for studies.
_NAMES_IN = {
    "sarpd.bp.settings": "SearchSettings",
    "sarpd.registry": "builtin_names",
    "sarpd.core.errors": "InputError InputWarning",
    "sarpd.reading": "read",
    "sarpd.instances.model": "Instance",
    "sarpd.instances.parts": "Budget Depot Drone Parcel Passenger Stop Vehicle",
    "sarpd.instances.vehicle_types": "VehicleType",
    "sarpd.instances.plugins.cut": "Cut",
    "sarpd.instances.plugins.interface": "Candidate Node Plugin",
    "sarpd.instances.report": "Report RouteReport",
    "sarpd.core.verdicts": "Violation",
    "sarpd.instances.roads.travel": "on_roads road_matrices",
    "sarpd.instances.route": "Route Sortie",
    "sarpd.pricing.settings": "PricingSettings",
    "sarpd.api": "check evaluate_route solve write write_model",
    "sarpd.instances.result": "Result",
    "sarpd.core.result": "Progress Proof",
    "sarpd.proofs": "Verdict verify",
    "sarpd.methods.settings": (
        "AlnsSettings DepotSettings EchelonSettings HeuristicSettings Settings"
    ),
    "sarpd.studies.batch": "batch",
    "sarpd.studies.reproduce": "reproduce",
    "sarpd.studies.result_files": "load_result",
    "sarpd.duals": "price root_lp",
    "sarpd.methods.root_lp": "RootLp",
    "sarpd.gtfs": "from_gtfs",
    "sarpd.validation": "Certificate assess certify",
}


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.
    __getattr__ = importer(__name__, _NAMES_IN)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
