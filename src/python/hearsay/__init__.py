"""Clustering with a faulty oracle.

    import hearsay
    result = hearsay.solve(records, lambda a, b: my_matcher(a, b), text="title")
    records["cluster"] = result.cluster
"""
from ._chat import Chat
from ._errors import HearsayWarning, InputError, OracleError, Stop
from ._estimator import Clusterer
from ._native import version as _version
from ._plan import Plan, plan
from ._progress import Progress
from ._result import Result
from ._solve import dedupe, link, solve

__version__ = _version()
__all__ = ["Chat", "Clusterer", "HearsayWarning", "InputError", "OracleError", "Plan", "Progress",
           "Result", "Stop", "dedupe", "link", "plan", "solve"]
