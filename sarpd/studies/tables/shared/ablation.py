"""For Tables 3.4 and 3.5: the ALNS without some of its operators."""

from collections.abc import Iterator

from sarpd.methods.settings import DESTROY_OPERATORS, REPAIR_OPERATORS, AlnsSettings, Settings
from sarpd.studies.tables.shared import columns, networks
from sarpd.studies.tables.shared.description import Column, Row, Runs


def _without(*operators: str) -> AlnsSettings:
    return AlnsSettings(
        destroy=tuple(name for name in DESTROY_OPERATORS if name not in operators),
        repair=tuple(name for name in REPAIR_OPERATORS if name not in operators),
    )


VARIANTS = {
    **{f"no{name}": _without(name) for name in (*DESTROY_OPERATORS, *REPAIR_OPERATORS)},
    "noG1": _without("R0", "R1"),
    "noG2": _without("R2", "R3", "R4"),
    "noR3R4": _without("R3", "R4"),
    "noSlack": AlnsSettings(time_slack=False),
}

VARIANTS_NOTE = (
    "noG1 drops R0 and R1, noG2 drops R2 to R4, and noSlack never postpones a launch. "
    "η is 2, the default of the thesis, which does not state it for this table."
)


def rows(*methods: str) -> Iterator[Row]:
    for network in networks.TUNING:
        cases = [networks.case(network)]
        runs = {name: Runs("alns", cases, Settings(alns=alns)) for name, alns in VARIANTS.items()}
        yield Row({"network": network}, runs | {method: Runs(method, cases) for method in methods})


def changes(measure: str) -> list[Column]:
    return [
        Column(f"{name} (%)", columns.change(name, "alns", measure), 1, name, averaged=True)
        for name in VARIANTS
    ]
