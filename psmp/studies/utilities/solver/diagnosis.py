"""Why no start times will do: the rules are dropped one at a time, until only those that clash are left."""

from collections.abc import Sequence
from fractions import Fraction

from psmp.studies.exact import exact
from psmp.studies.utilities.problem import Utilities
from psmp.studies.utilities.solver.demands import Demands, Rule, added, rules_of
from psmp.studies.utilities.solver.engine import Engine
from psmp.studies.utilities.solver.layout import Layout
from psmp.studies.utilities.solver.search import Search

MOST_NAMED = 3


def diagnose(problem: Utilities, engine: Engine) -> str:
    def search(rules: Sequence[Rule], weights: dict[str, Fraction]) -> Search:
        return Search(Layout(Demands(problem, rules, weights)), engine, activity="finding which rules clash")

    clashing = rules_of(problem)
    alone = (rule for rule in clashing if rule.kind in ("limit", "equipment") and not engine.is_spent)
    clashing = next(([rule] for rule in alone if search([rule], {}).is_hopeless), clashing)
    for rule in reversed(clashing):
        if len(clashing) > 1 and not engine.is_spent:
            others = [other for other in clashing if other != rule]
            (trial := search(others, {})).run()
            clashing = others if trial.is_over and trial.best is None else clashing
    message = "no start times keep to " + " together with ".join(_spelt(problem, rule) for rule in clashing)
    steady = [rule for rule in clashing if rule.kind == "limit" and not problem.utilities[rule.name].shifts]
    for rule in steady[:1]:
        (lowest := search([other for other in clashing if other != rule], {rule.name: Fraction(1)})).run()
        if lowest.best is not None:
            peak = float(lowest.layout.demands.peaks(lowest.best)[rule.name])
            message += f"; the lowest peak of {rule.name} {'is then' if lowest.is_over else 'found is'} {peak:.10g}"
    return message


def obstacles(search: Search) -> str:
    """For a search that was cut short: the rules that its last schedule still broke."""
    demands, starts = search.layout.demands, search.layout.named(search.state.starts.tolist())
    total = added(
        [(demands.withheld, 0), *((demands.trains[name], start) for name, start in starts.items())], demands.cycle
    )
    broken = [
        Rule("equipment" if resource.kind == "equipment" else "limit", resource.name)
        for at, resource in enumerate(demands.resources)
        if max(level[at] for level in total.levels) > demands.ceilings[at]
    ]
    broken += [
        Rule("window" if first is None else "wait", second)
        for first, second, least, slack in demands.links
        if (starts[second] - starts.get(first or "", 0) - least) % demands.cycle > slack
    ]
    rules = " and ".join(_spelt(demands.problem, rule) for rule in broken[:MOST_NAMED]) or "the rules"
    return f"the search ended before it found start times that keep to {rules}; there may be none, or it needs longer"


def _spelt(problem: Utilities, rule: Rule) -> str:
    def number(value: float | str | None) -> str:
        return f"{float(exact(value or 0)):.10g}"

    if rule.kind == "limit":
        utility = problem.utilities[rule.name]
        if not utility.shifts:
            return f"the limit of {number(utility.limit)} on {rule.name}"
        shifts = [f"{number(each.limit)} from {number(each.start)} to {number(each.end)}" for each in utility.shifts]
        shifts[MOST_NAMED:] = ["..."] * (len(shifts) > MOST_NAMED)
        shifts += [f"otherwise {number(utility.limit)}"] * (utility.limit is not None)
        return f"the limits on {rule.name} ({', '.join(shifts)})"
    if rule.kind == "equipment":
        return f"the count of {problem.equipment[rule.name].count} for equipment {rule.name}"
    train = problem.trains[rule.name]
    if rule.kind == "start":
        return f"the start of {rule.name} at {number(train.start)}"
    if rule.kind == "window":
        latest = problem.cycle if train.latest is None else train.latest
        return f"the window of {rule.name} from {number(train.earliest)} to {number(latest)}"
    return f"the wait of {number(train.min_wait)} to {number(train.max_wait)} between {train.after} and {rule.name}"
