"""The settings of all methods."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, TypeVar

from sarpd.bp.settings import SearchSettings
from sarpd.core.errors import InputError, require_choice, require_number, require_whole
from sarpd.pricing.settings import PricingSettings

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

METHODS = ("bp", "cg", "milp", "alns", "heuristic")


class DefaultLimit(float):
    """A time limit that the user did not give. It yields to a work limit."""


DEFAULT_BOUND_SECONDS = DefaultLimit(60)
SAVE_SECONDS = 120.0  # between two saves of a checkpoint


DESTROY_OPERATORS = ("D0", "D1", "D2", "D3")
REPAIR_OPERATORS = ("R0", "R1", "R2", "R3", "R4")
ECHELON_REMOVALS = ("random", "worst", "shaw", "time")
ECHELON_INSERTIONS = ("greedy", "regret")


def _require_operators(key: str, operators: Sequence[str], known: Sequence[str]) -> None:
    if not operators:
        raise InputError(f"{key} needs at least one of {', '.join(known)}")
    for operator in operators:
        require_choice(f"an operator in {key}", operator, known)


@dataclass(frozen=True, kw_only=True)
class AlnsSettings:
    """The SARP-D's method "alns". All defaults but `kick_share` are the thesis's.

    Attributes:
        destroy: The removal operators: D0 random, D1 worst, D2 Shaw, D3 nearest.
        repair: The insertion operators: R0 bus first by cost, R1 bus first by regret, R2 best
            route, R3 cheapest route, R4 nearest route.
        time_slack: Whether launches may be postponed.
        iterations: The most iterations in all.
        stop_after: Stop after so many iterations without a new best plan.
        restart_after: Return to the best plan after so many iterations without a new one.
        kick_share: About this share of the requests is removed and reinserted on such a return. 0
            gives the thesis's search.
        start_temperature: As a share of the first plan's cost. It is multiplied by 1.1 for
            instances of up to 12 stops.
        cooling: The factor on the temperature in each iteration.
        removal_shares: The least and the largest share of the requests that an iteration removes.
            Both are rounded up to whole requests.
        removal_caps: Upper limits on those two numbers of requests.
        shaw_weights: The weights of distance, time, size and sharing a route in Shaw removal.
        scores: An operator's score for a new best plan, a better one than the current, a worse one
            that is accepted, and any other.
        reaction: The share of an operator's weight that an update keeps.
        segment: The iterations between two updates of the weights.
    """

    destroy: tuple[str, ...] = DESTROY_OPERATORS
    repair: tuple[str, ...] = REPAIR_OPERATORS
    time_slack: bool = True
    iterations: int = 25_000
    stop_after: int = 7_000
    restart_after: int = 250
    kick_share: float = 0.6
    start_temperature: float = 0.004
    cooling: float = 0.9997
    removal_shares: tuple[float, float] = (0.1, 0.2)
    removal_caps: tuple[int, int] = (20, 40)
    shaw_weights: tuple[float, float, float, float] = (0.25, 0.25, 0.25, 0.25)
    scores: tuple[float, float, float, float] = (33.0, 9.0, 13.0, 0.0)
    reaction: float = 0.9
    segment: int = 100

    def __post_init__(self) -> None:
        _require_operators("alns.destroy", self.destroy, DESTROY_OPERATORS)
        _require_operators("alns.repair", self.repair, REPAIR_OPERATORS)
        for name in ("iterations", "stop_after", "restart_after", "segment"):
            require_whole(f"alns.{name}", getattr(self, name), least=name != "iterations")
        require_number("alns.start_temperature", self.start_temperature)
        for name in ("cooling", "reaction", "kick_share"):
            if require_number(f"alns.{name}", getattr(self, name)) > 1:
                raise InputError(f"alns.{name} must be at most 1, not {getattr(self, name)}")
        for name, count in (
            *(("removal_shares", 2), ("removal_caps", 2)),
            *(("shaw_weights", 4), ("scores", 4)),
        ):
            values = [require_number(f"alns.{name}", value) for value in getattr(self, name)]
            if len(values) != count:
                raise InputError(f"alns.{name} needs {count} numbers, not {len(values)}")


@dataclass(frozen=True, kw_only=True)
class HeuristicSettings:
    """The method "heuristic".

    Attributes:
        iterations: The number of iterations, which makes a run repeatable. With 0 it runs until the
            time limit, or without one for a number that depends on the instance's size.
    """

    iterations: int = 0

    def __post_init__(self) -> None:
        require_whole("heuristic.iterations", self.iterations)


@dataclass(frozen=True, kw_only=True)
class EchelonSettings:
    """The two-echelon model's method "alns".

    Attributes:
        removal: The removal operators to use.
        insertion: The insertion operators to use.
        iterations: The number of iterations. The paper gives none.
        choose_departures: Whether the best plan's vans may at last take another line or period
            where that is cheaper. False gives the paper's search.
    """

    removal: tuple[str, ...] = ECHELON_REMOVALS
    insertion: tuple[str, ...] = ECHELON_INSERTIONS
    iterations: int = 500
    choose_departures: bool = True

    def __post_init__(self) -> None:
        _require_operators("echelon.removal", self.removal, ECHELON_REMOVALS)
        _require_operators("echelon.insertion", self.insertion, ECHELON_INSERTIONS)
        require_whole("echelon.iterations", self.iterations)


@dataclass(frozen=True, kw_only=True)
class DepotSettings:
    """The micro-depot model's method "alns". The defaults are its paper's.

    Attributes:
        acceptance: "hill" for hill climbing, or "record" for record-to-record travel.
        iterations: The most iterations in all.
        warm_up: In so many first iterations, first fit assigns the containers, and not a MILP.
        stop_after: Stop after so many iterations without a new best plan.
    """

    acceptance: str = "hill"
    iterations: int = 2_000
    warm_up: int = 100
    stop_after: int = 500

    def __post_init__(self) -> None:
        require_choice("depot.acceptance", self.acceptance, ("hill", "record"))
        for name in ("iterations", "warm_up", "stop_after"):
            require_whole(f"depot.{name}", getattr(self, name), least=name == "stop_after")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of all methods, in groups.

    Attributes:
        pricing: A `PricingSettings`.
        search: A `SearchSettings`.
        alns: An `AlnsSettings`.
        heuristic: A `HeuristicSettings`.
        echelon: An `EchelonSettings`.
        depot: A `DepotSettings`.
    """

    pricing: PricingSettings = field(default_factory=PricingSettings)
    search: SearchSettings = field(default_factory=SearchSettings)
    alns: AlnsSettings = field(default_factory=AlnsSettings)
    heuristic: HeuristicSettings = field(default_factory=HeuristicSettings)
    echelon: EchelonSettings = field(default_factory=EchelonSettings)
    depot: DepotSettings = field(default_factory=DepotSettings)


@dataclass(frozen=True, kw_only=True)
class TunedSettings(Settings):
    """Private, for tests and experiments: it also carries the solvers' tuning objects.

    Tuning is not saved with a result, and does not tell one run of a study from another.
    """

    tuning: tuple[object, ...] = ()


TuningT = TypeVar("TuningT")


def tuning_of(settings: Settings, kind: type[TuningT]) -> TuningT:
    """The tuning of this class that the settings carry, or else its defaults."""
    given = settings.tuning if isinstance(settings, TunedSettings) else ()
    return next((each for each in given if isinstance(each, kind)), None) or kind()


def saved_groups(settings: Settings) -> "dict[str, DataclassInstance]":
    """What results and studies record of the settings."""
    return {name: group for name, group in vars(settings).items() if name != "tuning"}


# Names that say what these switches do. Saved files and Python's arguments have the others.
_OTHER_NAMES = {"search.heuristic": "search.alns", "search.pool_search": "search.pool_ip"}


def parse_settings(assignments: Iterable[str]) -> Settings:
    """Settings from text such as `pricing.lns=off` or `alns.repair=R0,R2`."""
    settings = Settings()
    defaults = {
        f"{group}.{name}": value
        for group, values in asdict(settings).items()
        for name, value in values.items()
    }
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        key = _OTHER_NAMES.get(key, key)
        if key not in defaults:
            close = get_close_matches(key, defaults, n=1, cutoff=0.4)
            hint = f"; did you mean {close[0]}?" if close else ""
            raise InputError(f"there is no setting {key!r}{hint}")
        group, name = key.split(".")
        changed = replace(getattr(settings, group), **{name: _parse(key, text, defaults[key])})
        settings = replace(settings, **{group: changed})
    return settings


def _parse(key: str, text: str, default: object) -> object:
    if isinstance(default, tuple):
        return tuple(_parse(key, part.strip(), default[0]) for part in text.split(","))
    if isinstance(default, bool):
        require_choice(key, text.lower(), ("on", "off", "true", "false"))
        return text.lower() in ("on", "true")
    if not isinstance(default, int | float):
        return text
    try:
        return type(default)(text)
    except ValueError:
        kind = "a whole number" if isinstance(default, int) else "a number"
        raise InputError(f"{key} must be {kind}, not {text!r}") from None
