"""From PyTorch to ONNX."""

import io
import warnings
from collections.abc import Mapping

import onnx
import torch

OPSET = 17


def torch_to_onnx(
    module: torch.nn.Module,
    inputs: Mapping[str, torch.Tensor],
    outputs: list[str],
    *,
    free_axis: Mapping[str, int],
) -> bytes:
    """The module as one ONNX file. `free_axis` names the axis of an input whose length may vary."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but the newer one writes the trainer's paths into the file.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            module.eval(),
            tuple(inputs.values()),
            buffer,  # type: ignore[arg-type]
            input_names=list(inputs),
            output_names=outputs,
            dynamic_axes={name: {axis: "length"} for name, axis in free_axis.items()},
            opset_version=OPSET,
            dynamo=False,
        )
    onnx.checker.check_model(buffer.getvalue())
    return buffer.getvalue()


def side_by_side(first: bytes, second: bytes) -> bytes:
    """One ONNX file with the inputs and outputs of both."""
    one, other = onnx.load_from_string(first), onnx.load_from_string(second)
    other = onnx.compose.add_prefix(other, "second/", rename_inputs=False, rename_outputs=False)
    return bytes(onnx.compose.merge_models(one, other, io_map=[]).SerializeToString())
