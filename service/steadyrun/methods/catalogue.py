"""The results that a method will give for some inputs, known before any signal has a reading."""

from steadyrun.methods.declarations import Declaration
from steadyrun.methods.evaluation import Evaluation
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.sheet import intermediate


def declared_results(method_inputs: MethodInputs) -> dict[str, Declaration]:
    """By name. The calculation runs with every signal absent, as a withheld result is declared all the same.

    What `conclude` adds is found by giving it a stand-in for each result; only the declarations are kept.
    """
    evaluation = Evaluation(method_inputs, {}, "si")
    stand_ins = Outcome(estimates={name: Estimate(1.0, one) for name, one in evaluation.declarations.items()})
    intermediate("final results", lambda: method_inputs.method.conclude(evaluation.inputs, stand_ins))
    return stand_ins.declarations
