"""Rewrites an encoder's graph for int8.

ONNX Runtime's own dynamic quantisation takes one scale for a whole batch, which makes a report's answer depend on its
neighbours. Here each token has its own.
"""

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, helper, numpy_helper

# Seven bits: with eight, the sums overflow on processors without VNNI, and answers would depend on the machine.
_WEIGHT_STEPS = 63
_SMALLEST_TABLE = 5000


def quantise(model: onnx.ModelProto) -> None:
    """In place: products with a weight matrix, and the table of word embeddings."""
    graph = model.graph
    matrices = {tensor.name: tensor for tensor in graph.initializer if len(tensor.dims) == 2}
    constants: dict[str, NDArray[np.generic]] = {
        "q.one": np.array(1, np.float32),
        "q.step": np.array(1 / 127, np.float32),
        "q.least": np.array(1e-8, np.float32),
        "q.middle": np.array(128, np.uint8),
    }
    nodes: list[NodeProto] = []
    scaled: set[str] = set()

    def add(operator: str, inputs: list[str], output: str, **attributes: object) -> str:
        nodes.append(helper.make_node(operator, inputs, [output], **attributes))  # type: ignore[arg-type]
        return output

    def store(name: str, axis: int, steps: int) -> tuple[str, str]:
        values = numpy_helper.to_array(matrices[name])
        scales = np.maximum(np.maximum(values.max(axis), -values.min(axis)), 1e-8) / np.float32(steps)
        ratios = values / np.expand_dims(scales, axis)
        constants[f"{name}.int8"] = ratios.round(out=ratios).astype(np.int8)
        constants[f"{name}.scales"] = scales[:, None] if axis else scales
        return f"{name}.int8", f"{name}.scales"

    for node in graph.node:
        out = node.output[0]
        if node.op_type == "MatMul" and node.input[1] in matrices:
            source = node.input[0]
            if source not in scaled:
                scaled.add(source)
                peak = add("ReduceMax", [add("Abs", [source], f"{source}.abs")], f"{source}.peak", axes=[-1])
                add("Add", [add("Mul", [peak, "q.step"], f"{source}.step"), "q.least"], f"{source}.scale")
                unit = add("Div", [source, f"{source}.scale"], f"{source}.unit")
                add("QuantizeLinear", [unit, "q.one", "q.middle"], f"{source}.uint8")
            weights, scales = store(node.input[1], 0, _WEIGHT_STEPS)
            sums = add("MatMulInteger", [f"{source}.uint8", weights, "q.middle"], f"{out}.sums")
            columns = add("Mul", [add("Cast", [sums], f"{out}.float", to=TensorProto.FLOAT), scales], f"{out}.columns")
            add("Mul", [columns, f"{source}.scale"], out)
        elif (
            node.op_type == "Gather"
            and node.input[0] in matrices
            and matrices[node.input[0]].dims[0] >= _SMALLEST_TABLE
        ):
            table, scales = store(node.input[0], 1, 127)
            rows = add(
                "Cast", [add("Gather", [table, node.input[1]], f"{out}.int8")], f"{out}.float", to=TensorProto.FLOAT
            )
            add("Mul", [rows, add("Gather", [scales, node.input[1]], f"{out}.scales")], out)
        else:
            nodes.append(node)
    used = {name for node in nodes for name in node.input}
    for place in reversed(range(len(graph.initializer))):
        if graph.initializer[place].name not in used:
            del graph.initializer[place]
    graph.initializer.extend(numpy_helper.from_array(value, name) for name, value in constants.items())
    rewritten = onnx.GraphProto(node=nodes)
    graph.ClearField("node")
    graph.node.extend(rewritten.node)
