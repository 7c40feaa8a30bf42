"""Parcels that ride public transport between two van tours (Wang et al. 2024)."""
