"""The simplest fraction in a range. A tank is small where its two batch sizes stand in a simple ratio."""

from fractions import Fraction


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Return the fraction in a closed, positive range that has both the least numerator and the least denominator.

    It follows the continued fractions of the two ends for as long as they agree. Numerators (tops) and denominators
    (bottoms) are kept as whole numbers, which is much quicker than arithmetic on fractions.
    """
    low_top, low_bottom = low.numerator, low.denominator
    high_top, high_bottom = high.numerator, high.denominator
    top, bottom = 1, 0  # the latest convergent
    previous_top, previous_bottom = 0, 1
    while True:
        ceiling_of_low = -(-low_top // low_bottom)
        if ceiling_of_low * high_bottom <= high_top:  # the range holds a whole number, which is the last term
            return Fraction(ceiling_of_low * top + previous_top, ceiling_of_low * bottom + previous_bottom)
        term = ceiling_of_low - 1
        top, previous_top = term * top + previous_top, top
        bottom, previous_bottom = term * bottom + previous_bottom, bottom
        # The range becomes [1 / (high - term), 1 / (low - term)].
        low_rest, high_rest = low_top - term * low_bottom, high_top - term * high_bottom
        low_top, high_top = high_bottom, low_bottom
        low_bottom, high_bottom = high_rest, low_rest
