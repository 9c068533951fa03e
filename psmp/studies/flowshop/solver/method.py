"""Which search a flow shop gets."""

from collections import Counter
from math import lgamma, log

from psmp.solver.budget import Budget
from psmp.studies.flowshop.answer import Schedule
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.bounds import lower_bound
from psmp.studies.flowshop.solver.branching import DONE, branch, tree_for
from psmp.studies.flowshop.solver.findings import Findings
from psmp.studies.flowshop.solver.line import NOTHING, UNLIMITED, Line, line_of
from psmp.studies.flowshop.solver.timetable import schedule_of
from psmp.studies.flowshop.solver.timing import board_for, makespan
from psmp.studies.study import Options, Outcome

ORDERS_FOR_PYTHON = 4e6  # with more, trying them all is not begun
ORDERS_FOR_NUMBA = 1e13
STEPS_IN_PYTHON = 1_000_000
STEPS_AT_A_TIME = 20_000


def solve(shop: FlowShop, options: Options[Schedule], budget: Budget) -> Outcome[Schedule]:
    line, tick = line_of(shop)
    findings = Findings(line, board_for(line), tick, budget, lower_bound(line))
    notes = []
    if shop.order:
        findings.offer(_entries(shop, shop.given_sequence))
        if not findings.is_proved:
            notes.append("The order was given, so none was searched for. The bound holds for every order.")
    else:
        for order in _first_orders(line):
            findings.offer(order)
        if options.start and Counter(start := _entries(shop, options.start.sequence)) == Counter(findings.order):
            findings.offer(start)
        _search(shop, findings, options.seed)
        if line.wants_cycle:
            findings.order = _quickest_of_its_kind(shop, findings, options.seed)
    schedule = schedule_of(shop, line, tick, findings.order)
    bound = findings.best if findings.is_proved else findings.bound
    return Outcome(schedule, findings.best * float(tick), bound * float(tick), notes=notes)


def _entries(shop: FlowShop, sequence: list[str]) -> list[int]:
    numbers = {name: number for number, name in enumerate(shop.products)}
    names = sequence if shop.campaigns == "mixed" else dict.fromkeys(sequence)
    return [numbers.get(name, NOTHING) for name in names]


def _first_orders(line: Line) -> list[list[int]]:
    """By Palmer's slope, products whose times rise along the line go first: in campaigns, and evenly mixed."""
    weights = range(line.stages - 1, -line.stages, -2)
    slopes = [sum(w * line.times[p * line.stages + at] for at, w in enumerate(weights)) for p in range(line.products)]
    ranked = sorted(range(line.products), key=slopes.__getitem__)
    batches = [
        ((at + 0.5) / line.entries[product], product) for product in ranked for at in range(line.entries[product])
    ]
    mixed = sorted(batches, key=lambda batch: batch[0])
    return [[product for _, product in order] for order in ([batches] if mixed == batches else [batches, mixed])]


def _search(shop: FlowShop, findings: Findings, seed: int) -> None:
    """Each search is imported when it is needed: HiGHS and Numba take longer to load than a small case to solve."""
    line, before_loading = findings.line, findings.budget.elapsed
    orders = lgamma(sum(line.entries) + 1) - sum(lgamma(count + 1) for count in line.entries)  # their logarithm
    if line.products == 1:
        findings.raise_bound(findings.best)
    if shop.is_rigid and findings.goes_on("starting"):
        from psmp.studies.flowshop.solver.zero_wait import search_rigid

        search_rigid(shop, findings)
    if orders <= log(ORDERS_FOR_PYTHON):
        _branch_in_python(findings)
    if findings.goes_on("starting"):
        from psmp.studies.flowshop.solver.general_search import search_any
        from psmp.studies.flowshop.solver.plain_search import search_plain

        if line.is_plain:
            search_plain(findings, seed, before_loading)
        else:
            search_any(findings, seed, before_loading, may_prove=orders <= log(ORDERS_FOR_NUMBA))


def _branch_in_python(findings: Findings) -> None:
    """Small cases are over before Numba would have loaded."""
    tree, board = tree_for(findings.line, findings.order, findings.best), board_for(findings.line)
    while tree.level[0] != DONE and board.steps[0] < STEPS_IN_PYTHON and findings.goes_on("trying every order"):
        branch(findings.line, board, tree, STEPS_AT_A_TIME)
        findings.steps += STEPS_AT_A_TIME
        findings.take(tree.best_order, tree.best[0])
    if tree.level[0] == DONE:
        findings.raise_bound(findings.best)


def _quickest_of_its_kind(shop: FlowShop, findings: Findings, seed: int) -> list[int]:
    """Of the orders that are known to have the same cycle time, the one with the least makespan."""
    timed = shop.model_copy(update={"objective": "makespan"})
    line, order = line_of(timed)[0], findings.order
    board = board_for(line)
    if line.is_simple and set(line.places) == {UNLIMITED}:
        second = Findings(line, board, findings.tick, findings.budget, lower_bound(line), steps=findings.steps)
        second.offer(order)
        _search(timed, second, seed)
        return second.order
    turns = range(min(len(order), max(STEPS_IN_PYTHON // 5 // len(board.start), 1)))
    return min((order[turn:] + order[:turn] for turn in turns), key=lambda turned: makespan(line, board, turned, 0))
