"""Build an ONNX graph in memory, and run it on one thread with onnxruntime, its telemetry off.

The field numbers are those of onnx.proto. Writing the few that we need saves a dependency on the `onnx` package.
"""

import functools
import os
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

_TENSOR_TYPES = {"float32": 1, "uint8": 2, "int8": 3}
_OPSETS = {"": 17, "com.microsoft": 1}
_IR_VERSION = 8


class Graph:
    """From one float32 input, named `INPUT`, to one output."""

    INPUT = "input"

    def __init__(self) -> None:
        self._fields: list[bytes] = []

    def __call__(self, operator: str, *inputs: str | np.ndarray | np.generic, **attributes: Any) -> str:
        """Add a node, and return the name of its output. An input is such a name, or a constant."""
        names = [value if isinstance(value, str) else self._constant(np.asarray(value)) for value in inputs]
        domain, _, kind = operator.rpartition(".")
        output = f"node{len(self._fields)}"
        node = _field(1, names) + _field(2, output) + _field(4, kind) + _field(7, domain)
        self._fields.append(_field(1, node + _field(5, [_attribute(*item) for item in attributes.items()])))
        return output

    def compile(self, output: str) -> Callable[[np.ndarray], np.ndarray]:
        """The function is safe to share between threads."""
        floats = _field(2, _field(1, _field(1, _TENSOR_TYPES["float32"])))
        ends = _field(11, _field(1, self.INPUT) + floats) + _field(12, _field(1, output) + floats)
        opsets = _field(8, [_field(1, domain) + _field(2, version) for domain, version in _OPSETS.items()])
        model = _field(1, _IR_VERSION) + opsets + _field(7, b"".join([*self._fields, _field(2, "cdbow"), ends]))
        options = _runtime().SessionOptions()
        options.intra_op_num_threads = 1  # so there is no pool of threads for a fork to lose
        options.log_severity_level = 3  # errors only
        session = _runtime().InferenceSession(model, options, providers=["CPUExecutionProvider"])
        return lambda values: session.run(None, {Graph.INPUT: values})[0]

    def _constant(self, array: np.ndarray) -> str:
        name = f"constant{len(self._fields)}"
        header = _field(1, list(array.shape)) + _field(2, _TENSOR_TYPES[array.dtype.name]) + _field(8, name)
        self._fields.append(_field(5, header + _field(9, array.tobytes())))
        return name


@functools.cache
def _runtime() -> Any:
    # Unless this is set before it starts, onnxruntime reports to Microsoft and writes an id into the home folder.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()  # for Windows, and for a program that started it before us
    return onnxruntime


def _attribute(name: str, value: int | float | list[int]) -> bytes:
    number, kind = {float: (2, 1), int: (3, 2), list: (8, 7)}[type(value)]
    return _field(1, name) + _field(number, value) + _field(20, kind)


def _field(number: int, value: int | float | str | bytes | Sequence[Any]) -> bytes:
    """A field of a protocol buffer; a list repeats it."""
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value % 2**64)
    if isinstance(value, float):
        return _varint(number << 3 | 5) + struct.pack("<f", value)
    if isinstance(value, str | bytes):
        content = value.encode() if isinstance(value, str) else value
        return _varint(number << 3 | 2) + _varint(len(content)) + content
    return b"".join(_field(number, item) for item in value)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
