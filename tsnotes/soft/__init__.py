"""The fuzzy models of Kashpruk's thesis (2020), as scikit-learn regressors and as forecasters.

The chapter's experiments and figures are in `tsnotes.studies.models.soft`.
"""

from tsnotes.soft.anfis import ANFIS
from tsnotes.soft.autoregression import FuzzyAR
from tsnotes.soft.fis import read_fis, write_fis
from tsnotes.soft.language import system_from_rules
from tsnotes.soft.logic import implication, modus_ponens, modus_tollens
from tsnotes.soft.mamdani import Mamdani
from tsnotes.soft.sets import FuzzySet, Variable, partition
from tsnotes.soft.simulator import mackey_glass, mackey_glass_task
from tsnotes.soft.system import Rule, System
from tsnotes.soft.tsk import TSK

__all__ = [
    "ANFIS",
    "TSK",
    "FuzzyAR",
    "FuzzySet",
    "Mamdani",
    "Rule",
    "System",
    "Variable",
    "implication",
    "mackey_glass",
    "mackey_glass_task",
    "modus_ponens",
    "modus_tollens",
    "partition",
    "read_fis",
    "system_from_rules",
    "write_fis",
]
