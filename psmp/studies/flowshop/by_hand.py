"""MANUAL's words are turned here into a value for the key `order`."""

from collections.abc import Iterable, Sequence

from psmp.errors import PsmpError, match_name, pick
from psmp.files.quoting import quote, split_outside_quotes, unquote
from psmp.studies.flowshop.mistakes import order_mistakes
from psmp.studies.flowshop.problem import MOST_BATCHES, FlowShop

HELP = "MANUAL C A B      one cycle in this order\nMANUAL A:2 B A    two batches of A, then B, then A"


def by_hand(shop: FlowShop, words: Sequence[str]) -> list[str]:
    order: list[str] = []
    for word in words:
        parts = [word] if match_name(word, shop.products) else split_outside_quotes(word, ",")  # a name may have commas
        for part in filter(None, parts):
            order += _batches(shop, part.strip())
            if len(order) > MOST_BATCHES:
                raise PsmpError(f"an order may have at most {MOST_BATCHES} batches")
    if causes := list(order_mistakes(shop, order)):
        raise PsmpError("\n".join(causes))
    return [f"order={listed(order)}"]


def listed(names: Iterable[str]) -> str:
    """Spell a list of names as the value of a change."""
    return f"[{', '.join(quote(name, ',') for name in names)}]"


def _batches(shop: FlowShop, word: str) -> list[str]:
    """Return the batches that a word such as `A` or `A:2` stands for."""
    if name := match_name(word, shop.products) or match_name(unquote(word), shop.products):
        return [name]
    name, colon, count = word.rpartition(":")
    if not colon:
        return [pick("product", unquote(word), shop.products)]
    if not (count.isdecimal() and len(count) <= len(str(MOST_BATCHES)) and int(count) > 0):
        raise PsmpError(f"{word}: after the colon comes a number of batches, such as {name}:2")
    return [pick("product", unquote(name), shop.products)] * int(count)
