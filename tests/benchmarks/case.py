"""One solve of a benchmark set."""

import re
from dataclasses import dataclass, field, replace

import sarpd
from sarpd.instances.generators.sacramento import draw_parcels, sacramento_instance
from tests.benchmarks.drawn import RECIPES
from tests.benchmarks.fleet_design import with_fleets
from tests.references import all_wide_cases, awkward_cases


def with_ride_limits(instance):
    """Each ride may take 1.5 times the direct drive plus 10 minutes."""
    rides, minutes = len(instance.passengers), instance.network.bus_time
    passengers = [
        replace(each, max_ride_time=1.5 * minutes.item(pickup, pickup + rides) + 10)
        for pickup, each in enumerate(instance.passengers, start=1)
    ]
    return replace(instance, passengers=passengers)


@dataclass(frozen=True)
class Case:
    source: str
    time_limit: float
    options: dict = field(default_factory=dict)
    known: float | tuple | None = None  # the cost of some plan
    proven: bool = False  # whether that is the optimum
    at_least: float | None = None  # an optimum under rules that allow more than ours
    digits: int = 6  # to which it is given
    with_peer: bool = False
    fleet: int | None = None  # that of the known plan, where the fleet counts first
    rule: str | None = None  # one of the kinds in tests/rules.py
    with_proof: bool = False  # which is then verified, within the same limit

    def instance(self):
        family, _, name = self.source.partition("/")
        if family in ("wide", "awkward"):
            cases = all_wide_cases() if family == "wide" else awkward_cases()
            instances = (case["instance"] for case in cases)
            return sarpd.read(next(each for each in instances if each["name"] == name))
        if family == "fleets":
            return with_fleets(sarpd.read(f"thesis/{name}", **self.options))
        if family == "rides":
            return with_ride_limits(sarpd.read(f"thesis/{name}", **self.options))
        if family in RECIPES:
            return RECIPES[family](*(int(p) if p.isdigit() else p for p in name.split("-")))
        drawn = re.fullmatch(r"drawn/(\d+)\.(\d+)", self.source)
        if not drawn:
            return sarpd.read(self.source, **self.options)
        size, side = map(int, drawn.groups())
        return sacramento_instance(self.source, draw_parcels(1000 * size + side, size, side))

    def __str__(self):
        name = self.source.rsplit("/", 1)[-1].removesuffix(".txt").removesuffix(".vrp")
        if self.source.startswith(("fleets/", "rides/")):  # or `best-known` takes it for a built-in
            name = self.source
        options = {key: value for key, value in self.options.items() if key not in ("vary", "data")}
        options |= self.options.get("vary", {})
        options |= {"rule": self.rule} if self.rule else {}
        return " ".join([name, *(f"{key}={value}" for key, value in options.items())])
