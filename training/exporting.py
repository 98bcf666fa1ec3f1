"""Saving a PyTorch network as the ONNX file that the product runs."""

import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch
from torch import nn


def export_onnx(
    network: nn.Module,
    path: Path,
    shape: Sequence[int],
    free: Mapping[int, str],
    outputs: Sequence[str],
) -> None:
    """`shape` is that of a sample input, and `free` names its axes that may have any length."""
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # the newer exporter needs further packages
        torch.onnx.export(
            network,
            (torch.zeros(1, *shape),),
            file,
            input_names=["input"],
            output_names=outputs,
            dynamic_axes={"input": free},
            opset_version=17,
            dynamo=False,
        )
    path.write_bytes(file.getvalue())
