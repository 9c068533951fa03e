"""These functions say why a search has no start times to show, in the user's own names."""

from collections.abc import Sequence
from fractions import Fraction

from psmp.studies.exact import exact
from psmp.studies.utilities.problem import Utilities, Utility
from psmp.studies.utilities.solver.profiles import Profiles
from psmp.studies.utilities.solver.runner import KernelRunner
from psmp.studies.utilities.solver.scaled import Rule, ScaledProblem, rules_of
from psmp.studies.utilities.solver.search import StartTimeSearch

MOST_NAMED = 3


def explain_infeasibility(problem: Utilities, runner: KernelRunner) -> str:
    """Name rules that cannot hold together. If one is a steady limit, say how low that utility's peak can be."""
    clashing = _clashing_rules(problem, runner)
    message = "no start times keep to " + " together with ".join(_in_words(problem, rule) for rule in clashing)
    limit = next((rule for rule in clashing if rule.kind == "limit" and not problem.utilities[rule.name].shifts), None)
    if limit is None:
        return message
    others = [rule for rule in clashing if rule != limit]
    search = _search_under(problem, others, {limit.name: Fraction(1)}, runner)
    search.run()
    if search.best is None:
        return message
    peak = float(search.profiles.scaled.peaks(search.best)[limit.name])
    return f"{message}; the lowest peak of {limit.name} {'is then' if search.is_over else 'found is'} {peak:.10g}"


def explain_giving_up(search: StartTimeSearch) -> str:
    """Name the rules that the last schedule of a search still broke when it was cut short."""
    scaled = search.profiles.scaled
    broken = scaled.rules_broken_by(search.current)[:MOST_NAMED]
    rules = " and ".join(_in_words(scaled.problem, rule) for rule in broken) or "the rules"
    return f"the search ended before it found start times that keep to {rules}; there may be none, or it needs longer"


def _clashing_rules(problem: Utilities, runner: KernelRunner) -> list[Rule]:
    """Return a rule that is hopeless alone, or else drop the rules one at a time while the rest still clash."""
    rules = rules_of(problem)
    for rule in rules:
        is_capacity = rule.kind in ("limit", "equipment")
        if is_capacity and not runner.budget.is_spent() and _search_under(problem, [rule], {}, runner).is_hopeless:
            return [rule]
    clashing = rules
    for dropped in reversed(rules):
        if len(clashing) == 1 or runner.budget.is_spent():
            break
        others = [rule for rule in clashing if rule != dropped]
        search = _search_under(problem, others, {}, runner)
        search.run()
        if search.is_over and search.best is None:
            clashing = others
    return clashing


def _search_under(
    problem: Utilities, rules: Sequence[Rule], weights: dict[str, Fraction], runner: KernelRunner
) -> StartTimeSearch:
    profiles = Profiles(ScaledProblem(problem, rules, weights))
    return StartTimeSearch(profiles, runner, activity="finding which rules clash")


def _in_words(problem: Utilities, rule: Rule) -> str:
    if rule.kind == "limit":
        return _limits_in_words(rule.name, problem.utilities[rule.name])
    if rule.kind == "equipment":
        return f"the count of {problem.equipment[rule.name].count} for equipment {rule.name}"
    train = problem.trains[rule.name]
    if rule.kind == "start":
        return f"the start of {rule.name} at {_number(train.start)}"
    if rule.kind == "window":
        latest = problem.cycle if train.latest is None else train.latest
        return f"the window of {rule.name} from {_number(train.earliest)} to {_number(latest)}"
    return f"the wait of {_number(train.min_wait)} to {_number(train.max_wait)} between {train.after} and {rule.name}"


def _limits_in_words(name: str, utility: Utility) -> str:
    if not utility.shifts:
        return f"the limit of {_number(utility.limit)} on {name}"
    named = utility.shifts[:MOST_NAMED]
    limits = [f"{_number(shift.limit)} from {_number(shift.start)} to {_number(shift.end)}" for shift in named]
    if len(utility.shifts) > MOST_NAMED:
        limits.append("...")
    if utility.limit is not None:
        limits.append(f"otherwise {_number(utility.limit)}")
    return f"the limits on {name} ({', '.join(limits)})"


def _number(value: float | str | None) -> str:
    return f"{float(exact(value or 0)):.10g}"
