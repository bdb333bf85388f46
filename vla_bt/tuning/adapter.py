"""A LoRA adapter between PEFT's parameters and llama.cpp's GGUF file."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gguf
import numpy as np
import torch

RANK = 16
ALPHA = 32
PROJECTIONS = {
    "q_proj": "attn_q",
    "k_proj": "attn_k",
    "v_proj": "attn_v",
    "o_proj": "attn_output",
    "gate_proj": "ffn_gate",
    "up_proj": "ffn_up",
    "down_proj": "ffn_down",
}


def save_adapter(model: Any, path: Path) -> None:
    """Write the model's LoRA weights in float16. The file appears whole or not at all."""
    draft = path.with_name(f".{path.name}.partial")
    writer = gguf.GGUFWriter(draft, "llama")
    writer.add_type("adapter")
    writer.add_string("adapter.type", "lora")
    writer.add_float32("adapter.lora.alpha", ALPHA)
    for name, parameter, rows in _tensors(model):
        writer.add_tensor(name, parameter.detach().numpy()[rows].astype(np.float16))
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()
    draft.replace(path)


def load_adapter(model: Any, path: Path) -> None:
    """Set the model's LoRA weights from a file, to train on from there."""
    stored = {tensor.name: tensor.data for tensor in gguf.GGUFReader(path).tensors}
    for name, parameter, rows in _tensors(model):
        parameter.data[torch.from_numpy(rows)] = torch.from_numpy(stored[name].astype(np.float32))


def _tensors(model: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each LoRA parameter, with its name in the file and the order of its rows there."""
    heads = {"q_proj": model.config.num_attention_heads, "k_proj": model.config.num_key_value_heads}
    for name, parameter in model.named_parameters():
        if match := re.search(r"layers\.(\d+)\.\w+\.(\w+)\.lora_([AB])", name):
            layer, projection, half = match.groups()
            rows = np.arange(len(parameter))
            if half == "B" and projection in heads:  # llama.cpp interleaves the two halves of each rotary head.
                rows = rows.reshape(heads[projection], 2, -1).swapaxes(1, 2).ravel()
            yield f"blk.{layer}.{PROJECTIONS[projection]}.weight.lora_{half.lower()}", parameter, rows
