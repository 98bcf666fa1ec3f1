"""Saving a U-Net as the ONNX file that the product runs."""

import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch

from training.unet import UNet


def export_onnx(network: UNet, path: Path, shape: Sequence[int], free: Mapping[int, str]) -> None:
    """`shape` is that of a sample input, and `free` names its axes that may have any length."""
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # the newer exporter needs further packages
        torch.onnx.export(
            network,
            (torch.zeros(1, *shape),),
            file,
            input_names=["input"],
            output_names=["outputs", "activations"],
            dynamic_axes={"input": free},
            opset_version=17,
            dynamo=False,
        )
    path.write_bytes(file.getvalue())
