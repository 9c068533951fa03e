"""What can be wrong between the entries of a flow shop's file."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from psmp.errors import unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.report.table import counted
from psmp.studies.flowshop.problem import MOST_BATCHES, Cleanups, FlowShop

MOST_OPERATIONS = 250_000
MOST_STEADY_OPERATIONS = 2_000_000
MOST_PRODUCTS_WITH_CLEANUP = 200


def mistakes(shop: FlowShop) -> Iterator[Mistake]:
    for at, stage in enumerate(shop.stages):
        if stage in shop.stages[:at]:
            yield Mistake(("stages", at), f"'{stage}' is given twice")
    for name, product in shop.products.items():
        if len(product.times) != len(shop.stages):
            given, stages = counted(len(product.times), "time"), counted(len(shop.stages), "stage")
            yield Mistake(("products", name, "times"), f"has {given} for {stages}; give one for each stage")
    for key in ("storage_after", "places", "parallel", "cleanup_at"):
        yield from _strangers((key,), "stage", getattr(shop, key), shop.stages)
    yield from _storage(shop)
    yield from _cleanups(shop, ("cleanup",), shop.cleanup)
    for stage, table in shop.cleanup_at.items():
        yield from _cleanups(shop, ("cleanup_at", stage), table)
    yield from _sizes(shop)
    yield from (Mistake(("order",), cause) for cause in order_mistakes(shop, shop.order) if shop.order)


def order_mistakes(shop: FlowShop, order: list[str]) -> Iterator[str]:
    named, due = Counter(order), shop.batches_per_cycle
    if strangers := [name for name in named if name not in due]:
        yield from (unknown("product", name, due) for name in strangers[:10])
        return
    if missing := [name for name in due if name not in named]:
        more = f" and {len(missing) - 10} more" if len(missing) > 10 else ""
        yield f"the order must name every product, but lacks {', '.join(missing[:10])}{more}"
    for name, count in named.items():
        if count not in (1, due[name], shop.products[name].batches):
            yield f"'{name}' is named {count} times, but a cycle has {counted(due[name], 'batch', 'batches')} of it"
    campaigns = Counter(name for name, _ in groupby(order))
    for name in (name for name, count in campaigns.items() if count > 1 and shop.campaigns == "single"):
        yield f"with single-product campaigns the batches of '{name}' must stand together"


def _strangers(location: Location, what: str, names: Iterable[str], known: Collection[str]) -> Iterator[Mistake]:
    yield from (Mistake((*location, name), unknown(what, name, known)) for name in names if name not in known)


def _storage(shop: FlowShop) -> Iterator[Mistake]:
    for key in ("storage_after", "places"):
        if shop.stages[-1] in getattr(shop, key):
            yield Mistake((key, shop.stages[-1]), "is the last stage; name the stage that comes before the storage")
    for stage in shop.places:
        if stage in shop.storage_after:
            yield Mistake(("places", stage), "storage_after names this stage too; keep one of the two")


def _cleanups(shop: FlowShop, location: Location, table: Cleanups) -> Iterator[Mistake]:
    if table and len(shop.products) > MOST_PRODUCTS_WITH_CLEANUP:
        yield Mistake(location, f"clean-up times are for at most {MOST_PRODUCTS_WITH_CLEANUP} products")
        return
    yield from _strangers(location, "product", table, shop.products)
    for before, row in table.items():
        yield from _strangers((*location, before), "product", row, shop.products)


def _sizes(shop: FlowShop) -> Iterator[Mistake]:
    most = min(MOST_BATCHES, MOST_OPERATIONS // len(shop.stages))
    if shop.batch_count > most:
        cause = f"{shop.batch_count} batches in all are more than the limit of {most}"
        yield Mistake(("cycles" if shop.cycles > 1 else "products",), f"{cause} for {len(shop.stages)} stages")
    elif shop.objective == "cycle" and shop.steady_operations > MOST_STEADY_OPERATIONS:
        cause = "a cycle of so many batches, stages, units and places is too large to find its cycle time"
        yield Mistake(("objective",), f'{cause}; shorten the cycle, or use "makespan"')
