"""Fit a LoRA adapter to examples, on the CPU."""

import functools
import random
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import peft
import torch
import transformers

from vla_bt.planning.base_model import BASE_MODEL
from vla_bt.planning.language import plan_pieces, prompt_pieces, words_of
from vla_bt.tuning.adapter import ALPHA, PROJECTIONS, RANK, load_adapter, save_adapter
from vla_bt.tuning.phrasings import Example

BATCH = 16
SORTED_BATCHES = 12
WARM_UP_STEPS = 20

Encoded = tuple[list[int], list[int]]
"""The tokens of a prompt, and of its answer."""


def train(
    examples: Sequence[Example],
    output: Path,
    *,
    start_from: Path | None,
    rate: float,
    seed: int,
    threads: int,
    on_step: Callable[[int, int, float], None],
) -> None:
    """One pass over the examples. `on_step` is told the step, the number of steps and the loss."""
    torch.set_num_threads(threads)
    torch.manual_seed(seed)
    transformers.logging.set_verbosity_error()  # Its advice on loading a GGUF does not apply to training.
    transformers.logging.disable_progress_bar()
    base = BASE_MODEL.fetch()
    tokenizer = transformers.AutoTokenizer.from_pretrained(base.parent, gguf_file=base.name)
    # bfloat16 is several times faster where the processor has it, and many times slower where it does not.
    dtype = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
    frozen = transformers.AutoModelForCausalLM.from_pretrained(
        base.parent,
        gguf_file=base.name,
        dtype=dtype,
        attn_implementation="eager",  # On sequences this short, the fused kernel's backward pass is far slower.
    )
    model = peft.get_peft_model(frozen, peft.LoraConfig(r=RANK, lora_alpha=ALPHA, target_modules=list(PROJECTIONS)))
    if start_from:
        load_adapter(model, start_from)

    batches = _batches(_encode(examples, tokenizer), random.Random(seed))
    parameters = [parameter for parameter in model.parameters() if parameter.requires_grad]
    optimiser = torch.optim.AdamW(parameters, lr=rate, weight_decay=0.0, fused=True)
    warm_up = min(WARM_UP_STEPS, len(batches) // 3)  # So that a short run reaches its rate too.
    schedule = transformers.get_linear_schedule_with_warmup(optimiser, warm_up, len(batches))
    for step, batch in enumerate(batches, start=1):
        with torch.autocast("cpu", dtype=torch.bfloat16, enabled=dtype is torch.bfloat16):
            loss = _loss(frozen, batch)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(parameters, 1.0)
        optimiser.step()
        schedule.step()
        optimiser.zero_grad()
        on_step(step, len(batches), loss.item())
        if step % 100 == 0 or step == len(batches):
            save_adapter(model, output)


def _encode(examples: Sequence[Example], tokenizer: Any) -> list[Encoded]:
    encode_piece = functools.cache(lambda piece: tokenizer.encode(piece, add_special_tokens=False))

    def tokens(pieces: Iterable[str]) -> list[int]:
        return [token for piece in pieces for token in encode_piece(piece)]

    end = tokenizer.convert_tokens_to_ids("<|im_end|>")
    return [(tokens(prompt_pieces(words_of(e.command))), [*tokens(plan_pieces(e.calls)), end]) for e in examples]


def _batches(encoded: list[Encoded], shuffler: random.Random) -> list[list[Encoded]]:
    """Batches of similar length, so that little time goes on padding, in random order."""
    shuffler.shuffle(encoded)
    window = BATCH * SORTED_BATCHES
    batches: list[list[Encoded]] = []
    for start in range(0, len(encoded), window):
        by_length = sorted(encoded[start : start + window], key=lambda pair: len(pair[0]) + len(pair[1]))
        batches += [by_length[first : first + BATCH] for first in range(0, len(by_length), BATCH)]
    shuffler.shuffle(batches)
    return batches


def _loss(model: Any, batch: list[Encoded]) -> Any:
    rows = [torch.tensor(prompt + answer[:-1]) for prompt, answer in batch]
    hidden = model.model(input_ids=torch.nn.utils.rnn.pad_sequence(rows, batch_first=True), use_cache=False)[0]
    # The output head is a fifth of the model, so it is applied only where an answer token is predicted.
    answering = [row[len(prompt) - 1 :][: len(answer)] for row, (prompt, answer) in zip(hidden, batch, strict=True)]
    targets = torch.tensor([token for _, answer in batch for token in answer])
    return torch.nn.functional.cross_entropy(model.lm_head(torch.cat(answering)).float(), targets)
