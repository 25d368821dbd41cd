"""The value of one input at which a figure meets a target: a root search round whole solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from flowsheet.core.parameters import measure_of
from flowsheet.core.prices import Price, amount_in
from flowsheet.economics.money import Money
from flowsheet.errors import InputError, SolveError, require_text
from flowsheet.network.paths import resolve
from flowsheet.plant.flowsheet import Flowsheet, definition_of
from flowsheet.plant.result import Result, solved_plant
from flowsheet.quantities import CURRENCIES, Measured, Quantity, parse, quantity, show, significant
from flowsheet.studies.inputs.plants import Case

# Of the range searched.
_TOLERANCE = 1e-8
# A gap that remains beyond this share of the gaps at the ends is a step in the figure, not a root.
_LARGEST_REMAINDER = 1e-5


@dataclass(frozen=True, repr=False)
class BreakEven:
    """Where a figure meets its target.

    Attributes:
        value: of the varied path. A price is in the currency and year in which the range was given.
        result: the plant, solved there.
        other: the plant that it was matched with, if any.
        solves: how many values were tried.
    """

    value: Quantity
    result: Result
    other: Result | None
    solves: int
    _statement: str

    def __repr__(self) -> str:
        return self._statement


class _Trial(NamedTuple):
    results: list[Result]
    figure: Measured
    goal: float


def break_even(
    plant: Flowsheet | str,
    target: str,
    equals: object,
    *,
    vary: str,
    between: tuple[object, object],
    vary_both: bool = False,
) -> BreakEven:
    """Find the value of `vary` at which the figure at `target` equals a value, or the same figure of another plant.

    Args:
        plant: a flowsheet, or text as `compare` takes it.
        target: the path of any figure, costs included.
        equals: a value with its unit, or another plant. Money is converted to that of `plant`.
        vary: a continuous `build` parameter, parameter of a unit, price or specified value.
        between: two values of it, on either side of the answer. If they enclose several, one is found.
        vary_both: give each value to the other plant too.

    Raises:
        SolveError: if the figure does not cross its target in the range, or steps over it.

    >>> found = break_even("gas_engine", "economics.npv", "0 EUR", vary="economics.sale_price",
    ...                    between=("0 EUR/kWh", "1 EUR/kWh"))
    >>> round(float(found.value / found.result["economics.break_even_sale_price"]), 6)
    1.0
    """
    require_text(vary, "a path", "economics.feed_price")
    against_plant = isinstance(equals, Flowsheet) or (isinstance(equals, str) and not _starts_as_number(equals))
    if vary_both and not against_plant:
        raise InputError("vary_both needs another plant to match, in place of a value.")
    cases = [Case.of(given) for given in (plant, equals)[: 1 + against_plant]]
    plants = []
    for case in cases:
        with case.named_in_errors():
            plants.append(case.build({})[0])
            if not resolve(definition_of(plants[-1]).network(), target).scalar:
                raise InputError(f"{target} is not one number; name one property of it.")
    low, high, setting = _range(plants[0], vary, between)

    def solved(index: int, value: object = None) -> Result:
        with cases[index].named_in_errors("" if value is None else f", at {vary} = {_shown(value)}"):
            if value is not None:
                plants[index].set(vary, value)
            result = plants[index].solve()
            result[target]  # Refused here if the figure has no value, so that the message says where.
            return result

    fixed = [solved(1)] if against_plant and not vary_both else []
    trials: dict[float, _Trial] = {}

    def gap(x: float) -> float:
        if x not in trials:
            results = [solved(index, setting(x)) for index in range(1 + vary_both)] + fixed
            goal = _as_figure(results[1], target) if against_plant else equals
            trials[x] = _Trial(results, solved_plant(results[0]).figure(target), _like_figure(goal, results[0], target))
        return trials[x].figure - trials[x].goal

    def told(x: float) -> str:
        results, figure, goal = trials[x]
        against = f"{show(goal, figure.measure)}{f' for {cases[-1].label}' * against_plant}"
        return f"{show(figure, figure.measure)}{_year(results[0], figure)} against {against} at {_shown(setting(x))}"

    if gap(low) * gap(high) > 0:
        raise SolveError(
            f"{target} of {cases[0].label} does not cross its target in this range of {vary}: it is {told(low)}, and "
            f"{told(high)}. Widen the range, or narrow it if there may be two crossings."
        )
    if gap(low) == gap(high):
        raise SolveError(f"{target} meets its target at both ends, so {vary} may not bear on it; vary something else.")
    from scipy.optimize import brentq

    root = float(brentq(gap, low, high, xtol=_TOLERANCE * (high - low), maxiter=500))
    if abs(gap(root)) > _LARGEST_REMAINDER * abs(gap(high) - gap(low)):
        beyond = min((x for x in trials if gap(x) * gap(root) < 0), key=lambda x: abs(x - root))
        raise SolveError(
            f"{target} of {cases[0].label} steps over its target without meeting it, as when a count of units changes "
            f"with {vary}: it is {told(min(root, beyond))}, and just above that {told(max(root, beyond))}."
        )
    results, figure, _ = trials[root]
    at = setting(root)
    statement = (
        f"At {vary} = {_shown(at)}, {target} of {cases[0].label} is {show(figure, figure.measure)}"
        f"{_year(results[0], figure)}{f', as for {cases[-1].label}' * against_plant}."
    )
    other = results[1] if against_plant else None
    return BreakEven(quantity(root, measure_of(at)), results[0], other, len(trials), statement)


def _starts_as_number(text: str) -> bool:
    return text.lstrip().lstrip("+-.")[:1].isdigit()


def _range(plant: Flowsheet, vary: str, between: Sequence[object]) -> tuple[float, float, Callable[[float], float]]:
    """Read the ends of the search, and give the way from a number between them to a value that can be set."""
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between takes two values of {vary}, such as ('10 km', '200 km').")
    network, built_with = definition_of(plant).network(), definition_of(plant).build_parameters
    specified = any(one.target == vary for one in network.specifications)
    for one in network.specifications:
        if one.vary == vary:
            raise InputError(f"{vary} is already varied to meet {one.target}; vary {one.target}, or release it.")
    ends: list[object]
    if specified and not (vary in built_with and built_with[vary].measures):
        ends = [parse(end, resolve(network, vary).measure or "") for end in between]
    elif vary in built_with or "." in vary:
        declared = built_with[vary] if vary in built_with else network.parameter(vary)[2]
        ends = [declared.read(end, "between", vary) for end in between]
    else:
        plant.copy().set(vary, between[0])
        raise InputError(f"{vary} is not a parameter of {plant.name}.")
    first, last = ends
    if not (isinstance(first, float) and isinstance(last, float)):
        plain = all(isinstance(end, Real) for end in ends) and vary in built_with and not built_with[vary].accepts
        if not (plain and isinstance(built_with[vary].default, float)):
            raise InputError(
                f"{vary} is not declared as a continuous quantity, so it cannot be searched; use compare on its values."
            )
        first, last = (float(parse(end, "")) for end in ends)
    measure, year = measure_of(first), getattr(first, "year", None)
    if first == last or (measure, year) != (measure_of(last), getattr(last, "year", None)):
        raise InputError(f"between needs two different values of {vary} on one basis; it was given {between}.")

    def setting(x: float) -> float:
        if isinstance(first, Price):
            return Price(x, measure, year)
        return Measured(x, measure) if isinstance(first, Measured) else x

    return min(float(first), float(last)), max(float(first), float(last)), setting


def _shown(value: object) -> str:
    if isinstance(value, Price):
        return f"{significant(value)} {value.unit}"
    return show(value, measure_of(value)) if isinstance(value, float) else str(value)


def _year(result: Result, figure: Measured) -> str:
    terms = solved_plant(result).network.economics
    return f" (money of {terms.year})" if terms and figure.measure.startswith(CURRENCIES) else ""


def _as_figure(result: Result, path: str) -> Measured:
    """Read a figure, with its year if it is money."""
    figure = solved_plant(result).figure(path)
    return Price(figure, figure.measure, result.money(path).year) if _year(result, figure) else figure


def _like_figure(value: object, result: Result, path: str) -> float:
    """Put a value into the measure and the money of a result's figure."""
    figure = solved_plant(result).figure(path)
    try:
        if not _year(result, figure):
            return parse(value, figure.measure)
        if isinstance(value, Money):
            value = Price(value.amount, value.currency + figure.measure[3:], value.year)
        return amount_in(value, figure.measure, result.money(path).year)
    except InputError as error:
        raise InputError(f"The target for {path}: {str(error).rstrip('.')}.") from None
