"""Branch-cut-and-price on pickup routes, delivery routes, trucks and boxes."""
