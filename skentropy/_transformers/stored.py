"""Keep the pickles of earlier releases working."""

import inspect
from typing import Any

from sklearn.base import BaseEstimator


class StoredEstimator(BaseEstimator):
    """Gives an unpickled estimator the parameters that its release did not have yet.

    So the default of a new parameter must mean what the estimator did before.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        parameters = inspect.signature(type(self)).parameters.values()
        defaults = {
            each.name: each.default for each in parameters if each.default is not each.empty
        }
        super().__setstate__(defaults | state)
