"""Scripts that train the networks in `resources/networks`: `python -m training`."""

from workbench.core.memory import suit_threads

suit_threads()  # or BLAS's threads make the workers that mix examples over twice as slow
