"""`solve` in the manner of scikit-learn, which it does not need."""
from collections.abc import Callable
from typing import Any

from ._native import Numbers
from ._solve import solve


class Clusterer:
    """Takes the arguments of `solve` but the items. Fitting sets `labels_`, `confidence_` and
    `result_`."""

    def __init__(self, same: Callable[[Any, Any], Any], **options: Any) -> None:
        self._parameters: dict[str, Any] = {"same": same, **options}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return dict(self._parameters)

    def set_params(self, **parameters: Any) -> "Clusterer":
        self._parameters |= parameters
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type="clusterer", target_tags=TargetTags(required=False))

    def fit(self, X: Any, y: object = None) -> "Clusterer":
        """Clusters the rows of `X`; `y` is ignored."""
        self.result_ = solve(X, **self._parameters)
        self.labels_ = self.result_.cluster
        self.confidence_ = self.result_.confidence
        return self

    def fit_predict(self, X: Any, y: object = None) -> Numbers:
        """The cluster of each row of `X`."""
        return self.fit(X).labels_
