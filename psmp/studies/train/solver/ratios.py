"""Simple ratios, which are what make a tank small."""

from fractions import Fraction


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction in a closed, positive range that has both the least numerator and the least denominator."""
    low_top, low_bottom, high_top, high_bottom = low.numerator, low.denominator, high.numerator, high.denominator
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    # The two ends' continued fractions, for as long as they agree.
    while (whole := -(-low_top // low_bottom)) * high_bottom > high_top:
        whole -= 1
        top, bottom, last_top, last_bottom = whole * top + last_top, whole * bottom + last_bottom, top, bottom
        low_top, low_bottom, high_top, high_bottom = (
            high_bottom,
            high_top - whole * high_bottom,
            low_bottom,
            low_top - whole * low_bottom,
        )
    return Fraction(whole * top + last_top, whole * bottom + last_bottom)
