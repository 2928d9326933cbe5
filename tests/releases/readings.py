"""How a version's output is read, both when a release is recorded and when it is tested. It imports no version."""

import copy
import csv
import inspect
import io
import math
from importlib import import_module


def result_values(runs_document):
    """Each result's value and unit, by run and name."""
    return {
        str(run["number"]): {name: [result["value"], result["unit"]] for name, result in run["results"].items()}
        for run in runs_document["runs"]
    }


def column_totals(export):
    """The sum and the count of the numbers in each column of an export."""
    rows = list(csv.DictReader(io.StringIO(export)))
    totals = {}
    for name in rows[0]:
        if name != "time":
            numbers = [float(row[name]) for row in rows if row[name]]
            totals[name] = [math.fsum(numbers), len(numbers)]
    return totals


def route_keys(description):
    """By route of an OpenAPI description: its parameters, and the keys of its request and its answer."""
    models = description["components"]["schemas"]

    def keys(schema, path):
        if "$ref" in schema:
            schema = models[schema["$ref"].rpartition("/")[2]]
        for option in schema.get("anyOf", []) + schema.get("oneOf", []) + schema.get("allOf", []):
            yield from keys(option, path)
        for name, inner in schema.get("properties", {}).items():
            yield f"{path}/{name}"
            yield from keys(inner, f"{path}/{name}")
        for holder in ("items", "additionalProperties"):
            if isinstance(schema.get(holder), dict):
                yield from keys(schema[holder], f"{path}/*")

    routes = {}
    for path, operations in description["paths"].items():
        for verb, operation in operations.items():
            found = {f"parameter/{parameter['name']}" for parameter in operation.get("parameters", [])}
            messages = {"request": operation.get("requestBody", {}), "answer": operation["responses"].get("200", {})}
            for side, message in messages.items():
                for content in message.get("content", {}).values():
                    found.update(keys(content.get("schema", {}), side))
            routes[f"{verb.upper()} {path}"] = sorted(found)
    return routes


def with_table(document, path, table):
    """A copy of a plan with `table` laid over what is at `path`. In the path, 0 is the first item of a list."""
    if not path:
        return table | copy.deepcopy(document)
    first, *rest = path
    if first == 0:
        return [with_table({}, rest, table)]
    return document | {first: with_table(document.get(first, {}), rest, table)}


def unknown_keys(faults):
    return {fault.key.rpartition(".")[2] for fault in faults if fault.message.startswith("unknown key")}


def python_object(name):
    """For "module:name"."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def members(thing):
    """A function's parameters in their order, or a class's public fields and methods."""
    if not inspect.isclass(thing):
        return list(inspect.signature(thing).parameters)
    names = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - set(dir(Exception))
    return sorted(name for name in names if not name.startswith("_"))
