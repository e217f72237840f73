"""The arrays that `cdist` and `pdist` fill."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


def target(
    shape: tuple[int, ...], dtype: DTypeLike | None, out: NDArray[Any] | None
) -> NDArray[Any]:
    """`out` once it has been checked, or else a new array of `dtype`."""
    import numpy as np

    if out is not None:
        if not isinstance(out, np.ndarray):
            raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
        if out.shape != shape:
            raise ValueError(f"out has the shape {out.shape}, and the result has {shape}")
        if dtype is not None and np.dtype(dtype) != out.dtype:
            raise ValueError(f"dtype is {np.dtype(dtype)}, but that of out is {out.dtype}")
        if not (out.flags.writeable and out.flags.c_contiguous):
            raise ValueError("out must be writable and C-contiguous")
    kind = np.dtype(dtype) if out is None else out.dtype
    if not (kind.isnative and (kind.kind in "iu" or kind.char in "fd")):
        raise TypeError(f"dtype must be a native integer type, float32 or float64, not {kind}")
    return np.empty(shape, kind) if out is None else out
