"""An exact solver for the passenger and parcel share-a-ride problem with drones."""

from bp.settings import SearchSettings
from instances.errors import InputError
from instances.loading import read
from instances.model import Drone, Instance, Parcel, Passenger, Stop, Vehicle
from instances.report import Report, RouteReport, Violation
from instances.route import Route, Sortie
from pricing.settings import PricingSettings
from sarpd.api import check, evaluate_route, solve
from sarpd.result import Progress, Result
from sarpd.settings import AlnsSettings, Settings
from sarpd.version import VERSION as __version__
