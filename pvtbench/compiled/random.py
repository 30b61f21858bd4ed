"""numba's Generator takes only scalar bounds in `uniform`. This adds arrays, with NumPy's very numbers."""

from typing import Any

from numba import types
from numba.extending import overload
from numba.np.random.generator_methods import NumPyRandomGeneratorType_uniform


@overload(NumPyRandomGeneratorType_uniform)
def _uniform_in_box(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    if not isinstance(low, types.Array):
        return None

    def one_point(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + (high - low) * inst.random(low.shape)

    def many_points(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + (high - low) * inst.random(size)

    return one_point if size is None or isinstance(size, types.Omitted | types.NoneType) else many_points
