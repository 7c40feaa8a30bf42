"""Tables 4 to 10 of Wang et al. (2024), on parcels that ride public transport."""

from sarpd.studies.tables.two_echelon import small_cases, yizhuang

TABLES = (*small_cases.TABLES, *yizhuang.TABLES)
