"""How a purchase's price is spread over the years of its life."""


def paid_share(discount_rate: float, years: int, life_years: float) -> float:
    """The share of a price that its first `years` pay, by equal payments at each year's start."""
    factor = 1 / (1 + discount_rate)
    if factor == 1:
        return years / life_years
    return (1 - factor**years) / (1 - factor**life_years)
