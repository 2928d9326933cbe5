"""Writes a recorded step as an equation between printed numbers.

The calculation ran in SI, and the sheet prints each line in its unit of display. So the equation gains just those
factors and offsets, such as 1000 or 459.67, that make it true of the numbers as they stand on the page.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from steadyrun.core.units import System, Unit
from steadyrun.methods.recording import Entry, Step
from steadyrun.physics import customary

_DIGITS = 10


class _Binding(IntEnum):
    """How firmly a text holds together, and so whether it needs brackets within another."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@dataclass(frozen=True)
class _Term:
    """Part of an equation. Its SI value is `scale` × the text's value + `offset`. A bare number also has its value."""

    text: str
    binding: _Binding = _Binding.ATOM
    scale: float = 1.0
    offset: float = 0.0
    number: float | None = None

    def within(self, binding: _Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _written(number: float) -> str:
    text = f"{number + 0.0:.{_DIGITS}g}"
    return text.replace("e-0", "e-").replace("e+", "e").replace("-", "−")


def _bare(number: float) -> _Term:
    return _Term(_written(number), _Binding.SUM if number < 0 else _Binding.ATOM, number=number)


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=0.0)


def _joined(terms: Sequence[tuple[int, _Term]]) -> str:
    """Signed terms as a sum."""
    text = ""
    for sign, term in terms:
        is_one_number = not any(character in term.text[1:] for character in " (")
        part = term.within(_Binding.PRODUCT) if sign < 0 and not is_one_number else term.text
        if part.startswith("−"):
            sign = -sign
            part = part[1:]
        text += f" {'+' if sign > 0 else '−'} {part}"
    return text[3:] if text.startswith(" +") else f"−{text[3:]}"


def _factor(factor: float) -> str:
    """As a multiplier or a divisor: whichever has fewer digits, and else the one above 1."""

    def digits(number: float) -> int:
        return len(f"{number:.{_DIGITS - 1}e}".partition("e")[0].rstrip("0"))

    is_multiplier = (digits(factor), factor < 1) < (digits(1 / factor), factor > 1)
    return f"× {_written(factor)}" if is_multiplier else f"/ {_written(1 / factor)}"


def _converted(term: _Term, scale: float, offset: float = 0.0) -> _Term:
    """The same quantity in another unit."""
    if term.number is not None:
        return replace(_bare((term.number - offset) / scale), scale=scale, offset=offset, number=None)
    converted = replace(term, scale=scale, offset=offset)
    if not _same(term.scale, scale):
        factor = _factor(term.scale / scale)
        converted = replace(converted, text=f"{term.within(_Binding.PRODUCT)} {factor}", binding=_Binding.PRODUCT)
    if not _same(term.offset, offset):
        shift = (term.offset - offset) / scale
        converted = replace(converted, text=_joined([(1, converted), (1, _bare(shift))]), binding=_Binding.SUM)
    return converted


def _absolute(term: _Term) -> _Term:
    """Counted from the true zero, as a factor must be."""
    return _converted(term, term.scale) if term.offset else term


def _pure(term: _Term) -> _Term:
    """The SI value itself, as a logarithm or an exponent needs."""
    return _converted(term, 1.0)


def _in_one_unit(terms: Sequence[_Term]) -> list[_Term]:
    first = next((term for term in terms if term.number is None), terms[0])
    return [_converted(term, first.scale, first.offset) for term in terms]


def _sum_at(terms: Sequence[tuple[int, _Term]], scale: float) -> _Term:
    """Each temperature keeps its own zero, so that a difference of two needs no conversion."""
    offsets = [sign * term.offset for sign, term in terms]
    offset = 0.0 if abs(sum(offsets)) < 1e-9 else sum(offsets)
    parts = [(sign, _converted(term, scale, term.offset)) for sign, term in terms]
    return _Term(_joined(parts), _Binding.SUM, scale, offset)


def _sum(terms: Sequence[tuple[int, _Term]], wanted: float | None) -> _Term:
    """In whichever of its terms' units makes it shortest."""
    (_, first), (sign, last) = terms[0], terms[-1]
    if len(terms) == 2 and sign < 0 and last.number == customary.FAHRENHEIT_ZERO:
        return _pure(replace(first, offset=0.0 if _same(first.offset, last.number) else first.offset - last.number))
    scales = dict.fromkeys([*(term.scale for _, term in terms if term.number is None), wanted or 1.0])
    sums = [_sum_at(terms, scale) for scale in scales]
    return min(sums, key=lambda one: len(_converted(one, wanted or one.scale, one.offset).text))


def _product(sign: str, left: _Term, right: _Term) -> _Term:
    """A factor that only converts a unit is taken into the scale, where it mostly cancels."""
    power = 1 if sign == "×" else -1
    if right.number in customary.FACTORS:
        factor = right.number**power
        return replace(left, scale=left.scale * factor, offset=left.offset * factor)
    if left.number in customary.FACTORS and sign == "×":
        return _product(sign, right, left)
    if sign == "/" and right.number is not None and left.offset:  # a mean of temperatures is a temperature
        text = f"{left.within(_Binding.PRODUCT)} / {right.within(_Binding.POWER)}"
        return _Term(text, _Binding.PRODUCT, left.scale, left.offset / right.number)
    left = _absolute(left)
    right = _absolute(right)
    first = left.text if left.number is not None else left.within(_Binding.PRODUCT)
    text = f"{first} {sign} {right.within(_Binding.PRODUCT if sign == '×' else _Binding.POWER)}"
    binding = _Binding.SUM if text.startswith("−") else _Binding.PRODUCT
    return _Term(text, binding, left.scale * right.scale**power)


def _power(base: _Term, exponent: _Term) -> _Term:
    base = _pure(base) if exponent.number is None else _absolute(base)
    text = f"{base.within(_Binding.ATOM)}^{_pure(exponent).within(_Binding.ATOM)}"
    return _Term(text, _Binding.POWER, base.scale ** (exponent.number or 1))


def _function(name: str, arguments: Sequence[_Term]) -> _Term:
    if name in ("max", "min"):
        alike = _in_one_unit(arguments)
        return replace(alike[0], text=f"{name}({', '.join(one.text for one in alike)})", binding=_Binding.ATOM)
    if name in ("√", "abs"):
        argument = _absolute(arguments[0])
        return _Term(f"{name}({argument.text})", scale=argument.scale ** (0.5 if name == "√" else 1))
    return _Term(f"{name}({_pure(arguments[0]).text})")


@dataclass(frozen=True)
class Equation:
    """The right side of a line, and the lines that it uses, in their order."""

    text: str
    used: tuple[Entry, ...]


class EquationWriter:
    """Writes the equations of one run. A symbol of a grid's entry stands for the point at hand."""

    def __init__(self, symbols: Mapping[Entry, str], system: System) -> None:
        self._symbols = symbols
        self._system: System = system
        self._entries = {step: entry for entry in symbols for step in entry.steps}

    def symbol(self, line: Step) -> str:
        return self._symbols[self._entries[line]]

    def equation(self, line: Step) -> Equation:
        """Empty for an input, a constant or a trial value."""
        used = tuple(dict.fromkeys(self._entries[one] for one in line.lines_used()))
        if line.look_up is not None:
            arguments = (self._term(one, _number_of(line)).text for one in line.operands)
            return Equation(f"{line.look_up.function}({', '.join(arguments)})", used)
        if not line.operands:
            return Equation("", used)
        unit = self._unit(line)
        term = self._spelt_out(line, _number_of(line), unit.factor)
        return Equation(_converted(term, unit.factor, unit.offset).text, used)

    def _unit(self, line: Step) -> Unit:
        assert line.label is not None
        return line.label.kind.unit(self._system)

    def _term(self, step: Step, point: int | None, wanted: float | None = None) -> _Term:
        if step.label is None:
            return self._spelt_out(step, point, wanted)
        unit = self._unit(step)
        index = "" if _number_of(step) in (None, point) else f"[{_number_of(step)}]"
        return _Term(self.symbol(step) + index, scale=unit.factor, offset=unit.offset)

    def _spelt_out(self, step: Step, point: int | None, wanted: float | None) -> _Term:
        """`wanted` is the scale of the line, if the step is the whole of its equation."""
        match step.operation:
            case "number":
                return _bare(step.value)
            case "same":
                return self._term(step.operands[0], point, wanted)
            case "+" | "−" | "negative":
                return _sum([(sign, self._term(one, point)) for sign, one in _signed(step)], wanted)
            case "sum" | "mean":
                return self._reduced(step)
            case "weighted mean":
                return self._weighted(step)
        operands = [self._term(one, point) for one in step.operands]
        if step.operation in ("×", "/"):
            return _product(step.operation, *operands)
        return _power(*operands) if step.operation == "^" else _function(step.operation, operands)

    def _at_each_point(self, steps: Sequence[Step], partners: Sequence[Step] = ()) -> _Term | None:
        """The one text of them all, if they are all the points that their lists, and their partners', have."""
        terms = {self._term(step, _number_of(step)) for step in steps}
        lines = (line for step in (*steps, *partners) for line in ([step] if step.label else step.lines_used()))
        lists = {self._entries[line] for line in lines if line.point}
        if len(terms) > 1 or not lists:
            return None
        complete = set.intersection(*({_number_of(one) for one in entry.steps} for entry in lists))
        return terms.pop() if complete == set(map(_number_of, steps)) and len(complete) == len(steps) else None

    def _reduced(self, step: Step) -> _Term:
        if each := self._at_each_point(step.operands):
            each = each if step.operation == "mean" else _absolute(each)
            name = "mean" if step.operation == "mean" else "Σ"
            return replace(each, text=f"{name}({each.text})", binding=_Binding.ATOM)
        whole = _sum([(1, self._term(one, None)) for one in step.operands], None)
        return _product("/", whole, _bare(len(step.operands))) if step.operation == "mean" else whole

    def _weighted(self, step: Step) -> _Term:
        """It keeps the unit of its values, whatever their zero."""
        count = len(step.operands) // 2
        values = step.operands[:count]
        weights = step.operands[count:]
        value = self._at_each_point(values, weights)
        weight = self._at_each_point(weights)
        if value and weight:
            product = f"{_absolute(weight).within(_Binding.PRODUCT)} × {value.within(_Binding.PRODUCT)}"
            return replace(value, text=f"Σ({product}) / Σ({_absolute(weight).text})", binding=_Binding.PRODUCT)
        alike = _in_one_unit([self._term(one, None) for one in values])
        shares = _in_one_unit([_absolute(self._term(one, None)) for one in weights])
        products = " + ".join(
            f"{share.within(_Binding.PRODUCT)} × {one.within(_Binding.PRODUCT)}"
            for share, one in zip(shares, alike, strict=True)
        )
        text = f"({products}) / ({_joined([(1, share) for share in shares])})"
        return replace(alike[0], text=text, binding=_Binding.PRODUCT)


def _number_of(step: Step) -> int | None:
    return None if step.point is None else step.point.number


def _signed(step: Step, sign: int = 1) -> Iterator[tuple[int, Step]]:
    """The terms of a sum. One that was subtracted as a whole keeps its brackets, and one in °F its conversion."""
    for place, operand in enumerate(step.operands):
        is_subtracted = step.operation == "negative" or (step.operation == "−" and place == 1)
        own = -sign if is_subtracted else sign
        is_open = operand.operation == "negative" or (operand.operation in ("+", "−") and own > 0)
        if is_open and operand.label is None and operand.operands[-1].value != customary.FAHRENHEIT_ZERO:
            yield from _signed(operand, own)
        else:
            yield own, operand
