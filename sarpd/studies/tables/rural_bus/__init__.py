"""The tables of Begnini and Morita (2023), on our draws of their design."""

from sarpd.studies.tables.rural_bus import figure_5_trade_off, tables_1_2_solving, tables_3_4_drive

TABLES = (
    tables_1_2_solving.TIMES,
    tables_1_2_solving.GAPS,
    tables_3_4_drive.SCENARIOS,
    tables_3_4_drive.PARCELS,
    figure_5_trade_off.TABLE,
)
