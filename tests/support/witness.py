"""A witness with a calculator and steam tables, who knows a calculation sheet only as it is printed.

Nothing here comes from steadyrun: the units, the reading of equations and the steam tables' use are the witness's own.
"""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from html.parser import HTMLParser

from iapws import IAPWS97

from tests.support.figures import as_typed

PSI = 0.00689475729  # MPa
BTU = 2.326  # kJ/kg
TO_TABLES = {
    "kPa": ("P", lambda value: value / 1000),
    "psia": ("P", lambda value: value * PSI),
    "inHg": ("P", lambda value: value * 0.00338639),
    "degC": ("T", lambda value: value + 273.15),
    "degF": ("T", lambda value: (value + 459.67) / 1.8),
    "kJ/kg": ("h", lambda value: value),
    "Btu/lb": ("h", lambda value: value * BTU),
    "kJ/kg/K": ("s", lambda value: value),
    "Btu/lb/degF": ("s", lambda value: value * 4.1868),
    "kg/m3": ("rho", lambda value: value),
    "lb/ft3": ("rho", lambda value: value * 16.01846337),
}
"""A printed unit's name in iapws, and its conversion."""
FUNCTIONS = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "asin": math.asin,
    "acos": math.acos,
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "abs": abs,
    "max": max,
    "min": min,
}
SYMBOL = r"(?<![\w.])(?:Δ?[A-Za-zρμ])\d+"
LOOK_UP = re.compile(r"(curve|[hsρTpZ](?:_\w+)?)\((.*)\)")
DIGITS = 7


@dataclass
class PrintedLine:
    """`cells` has each run's value, and `lists` its points. `operands` has the cells printed for each symbol put in."""

    part: str
    symbol: str = ""
    title: str = ""
    name: str = ""
    source: str = ""
    unit: str = ""
    cells: list = field(default_factory=list)
    lists: dict = field(default_factory=dict)
    equations: list = field(default_factory=list)
    remarks: str = ""
    operands: dict = field(default_factory=dict)

    def figure(self, run, runs):
        """A number, a grid's numbers by point, or None."""
        cell = self.cells[runs.index(run) if len(self.cells) > 1 else 0]
        if cell == "by point":
            return self.lists.get(run) or self.lists[""]
        return None if cell == "–" else float(cell)


@dataclass
class PrintedSheet:
    runs: list
    lines: dict = field(default_factory=dict)

    def result(self, name, run=None):
        [line] = [line for line in self.lines.values() if line.name == name]
        return line.figure(run or self.runs[0], self.runs)


@dataclass
class Element:
    tag: str
    kind: str
    children: list = field(default_factory=list)

    @property
    def text(self):
        return "".join(child if isinstance(child, str) else child.text for child in self.children).strip(" \n")

    def all(self, tag, kind=None):
        for child in self.children:
            if isinstance(child, Element):
                if child.tag == tag and (kind is None or kind in child.kind.split()):
                    yield child
                else:
                    yield from child.all(tag, kind)

    def text_of(self, tag, kind=None):
        return " ".join(one.text for one in self.all(tag, kind))


class _Tree(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.open = [Element("", "")]
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        if tag not in ("wbr", "meta", "br"):
            element = Element(tag, dict(attrs).get("class") or "")
            self.open[-1].children.append(element)
            self.open.append(element)

    def handle_endtag(self, tag):
        if self.open[-1].tag == tag:
            self.open.pop()

    def handle_data(self, data):
        self.open[-1].children.append(data)


def parsed(html):
    return _Tree(html).open[0]


def _line(part, body):
    line = PrintedLine(part, title=body.text_of("span", "title"), source=body.text_of("cite"))
    line.name = body.text_of("span", "key")
    line.remarks = body.text_of("div", "remark")
    for row in body.all("tr"):
        cells = [as_typed(cell.text) for cell in row.all("td")]
        if row.kind in ("given", "found"):
            line.symbol, _, line.unit, *line.cells = cells
        elif row.kind == "operand":
            line.operands[row.text_of("b")] = cells[2:]
        elif row.kind == "points":
            pairs = (as_typed(one.text).split() for one in row.all("span"))
            line.lists[cells[0]] = {int(point): float(value) for point, value in pairs}
    for equation in body.all("div", "equation"):
        line.equations.append((equation.children[0].removeprefix("= ").strip(), equation.text_of("span", "where")))
    return line


def read_sheets(html):
    sheets = []
    for table in parsed(html).all("table", "lines"):
        runs = [heading.text for heading in table.all("th", "n")]
        lines = [_line(table.text_of("caption"), body) for body in table.all("tbody")]
        if re.sub(r"\D", "", lines[0].symbol) == "1":
            sheets.append(PrintedSheet(runs))
        sheets[-1].lines |= {line.symbol: line for line in lines}
    return sheets


def rounding(value):
    """Half a unit of the last digit that is printed."""
    return 0.5 * 10.0 ** (math.floor(math.log10(abs(value))) - DIGITS + 1) if value else 0.0


@cache
def _steam(**known):
    return IAPWS97(**known)


def _from_tables(function, arguments, unit):
    """`arguments` are pairs of a value and its unit."""
    known = {TO_TABLES[own][0]: TO_TABLES[own][1](value) for value, own in arguments}
    if "_" in function:
        known["x"] = int(function.endswith("vapour"))
    name, convert = TO_TABLES[unit]
    assert name == {"ρ": "rho", "p": "P"}.get(function[0], function[0])
    return (getattr(_steam(**known), name) - convert(0)) / (convert(1) - convert(0))


def _bracket_end(text, start):
    depth = 0
    for place in range(start, len(text)):
        depth += (text[place] == "(") - (text[place] == ")")
        if not depth:
            return place
    raise AssertionError(f"brackets do not close in {text}")


@cache
def _compiled(text):
    """As Python; with the sums over points, which are found first, and the lists that it takes single points from."""
    sums = []
    while found := re.search(r"(Σ|mean)\(", text):
        end = _bracket_end(text, found.end() - 1)
        sums.append((found[1], text[found.end() : end]))
        text = f"{text[: found.start()]}totals[{len(sums) - 1}]{text[end + 1 :]}"
    python = text.translate(str.maketrans({"×": "*", "−": "-", "^": "**", "√": "sqrt"}))
    code = compile(re.sub(f"({SYMBOL})", r'values["\1"]', python), text, "eval")
    return code, sums, set(re.findall(rf"({SYMBOL})\[", text))


def _calculate(text, figures, point):
    """Sums over the points first, and then the rest as on a calculator."""
    code, sums, indexed = _compiled(text)
    values = {
        symbol: figure.get(point) if isinstance(figure, dict) and symbol not in indexed else figure
        for symbol, figure in figures.items()
    }
    totals = [_over_points(name, inner, figures) for name, inner in sums]
    return eval(code, {"__builtins__": {}, **FUNCTIONS}, {"values": values, "totals": totals})


def _over_points(name, text, figures):
    lists = [set(figures[symbol]) for symbol in re.findall(SYMBOL, text) if isinstance(figures[symbol], dict)]
    terms = [_calculate(text, figures, point) for point in set.intersection(*lists)]
    return sum(terms) / (len(terms) if name == "mean" else 1)


def _nudged(figures, point):
    """The figures with one of them wrong by its rounding, in each of the ways that can matter at this point."""
    for symbol, figure in figures.items():
        if not isinstance(figure, dict):
            yield figures | {symbol: figure + rounding(figure)}
            continue
        for each in figure if point is None else [point]:
            yield figures | {symbol: figure | {each: figure[each] + rounding(figure[each])}}


def _equation_for(line, run, point):
    for text, where in line.equations:
        places = where.removeprefix("for ").split("; ")
        points = [place.split(" at points ")[1].split(", ") for place in places if place.startswith(f"{run} at ")]
        if not where or run in places or any(str(point) in listed for listed in points):
            return text
    raise AssertionError(f"{line.symbol} has no equation for {run}")


class Witness:
    """Goes through one run of a sheet. `read_curve(title, arguments, unit)` may give a reading; None accepts it."""

    def __init__(self, sheet, run, read_curve=lambda *_: None):
        self.sheet = sheet
        self.run = run
        self.read_curve = read_curve
        self.known = {}
        self.recomputed = 0

    def check(self):
        """Gives the number of values that it recomputed."""
        unproved = set()
        for line in self.sheet.lines.values():
            if (figure := line.figure(self.run, self.sheet.runs)) is None:
                continue
            by_point = figure if isinstance(figure, dict) else {None: figure}
            if line.remarks.startswith("trial value"):
                unproved.add(line.symbol)
            elif line.part not in ("Inputs", "Constants"):
                for point, value in by_point.items():
                    self._recompute(line, point, value)
            if line.remarks.startswith("which equals"):
                wanted = line.remarks.split()[-1]
                self._check_closing(line, by_point, self.known[wanted])
                unproved -= self._behind(line.symbol)
            self.known[line.symbol] = figure
        assert not unproved
        return self.recomputed

    def _behind(self, symbol):
        found = set()
        waiting = [symbol]
        while waiting:
            new = set(self.sheet.lines[waiting.pop()].operands) - found
            found |= new
            waiting += new
        return found

    @staticmethod
    def _check_closing(line, by_point, wanted):
        for point, value in by_point.items():
            other = wanted[point] if isinstance(wanted, dict) else wanted
            assert abs(value - other) <= 2.01 * rounding(value), f"{line.symbol} does not close"

    def _put_in(self, line, text):
        """The values printed under the line. Each must be that of an earlier line, in the same unit."""
        figures = {}
        for symbol in re.findall(SYMBOL, text):
            unit, *cells = line.operands[symbol]
            cell = cells[self.sheet.runs.index(self.run) if len(cells) > 1 else 0]
            figures[symbol] = self.known[symbol] if cell == "by point" else float(cell)
            assert (figures[symbol], unit) == (self.known[symbol], self.sheet.lines[symbol].unit)
        return figures

    def _recompute(self, line, point, printed):
        text = _equation_for(line, self.run, point)
        figures = self._put_in(line, text)
        if (found := self._value(line, text, figures, point)) is None:
            return
        allowed = rounding(printed) + 3e-9 * abs(printed) + 1e-12
        for nudged in _nudged(figures, point):
            if abs(found - printed) <= allowed:
                break
            allowed += 1.01 * abs(self._value(line, text, nudged, point) - found)
        assert abs(found - printed) <= allowed, f"{line.symbol}, {line.title} = {text} gives {found}, not {printed}"
        self.recomputed += 1

    def _value(self, line, text, figures, point):
        if not (look_up := LOOK_UP.fullmatch(text)):
            return _calculate(text, figures, point)
        symbols = look_up[2].split(", ")
        arguments = [(_calculate(one, figures, point), self.sheet.lines[one.split("[")[0]].unit) for one in symbols]
        if look_up[1] == "curve" or look_up[1].endswith("_gas"):
            return self.read_curve(line.title, arguments, line.unit)
        return _from_tables(look_up[1], arguments, line.unit)


def check_sheets(html, read_curve=lambda *_: None):
    """Recomputes every line of every run, and gives the sheets."""
    sheets = read_sheets(html)
    assert sheets
    for sheet in sheets:
        for run in sheet.runs:
            assert Witness(sheet, run, read_curve).check()
    return sheets
