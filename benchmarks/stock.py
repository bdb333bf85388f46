"""The baseline for planning: llama-cpp-python's chat call as it comes, with a JSON schema and a few-shot prompt.

    planner = Planner(config, model=StockModel(config.planner.threads))

It runs the default base model with no adapter. The library keeps the prompt's prefix from one call to the next, so
call it once before timing it. Its answers go through the same grounding and checks as the product's.
"""

import llama_cpp

from vla_bt import Refusal, SkillLibrary
from vla_bt.planning.base_model import BASE_MODEL
from vla_bt.planning.chat_prompt import ChatPrompt, Unusable
from vla_bt.planning.language import Proposal

CONTEXT_TOKENS = 2048
MAX_TOKENS = 128


class StockModel:
    name = "stock"

    def __init__(self, threads: int = 1) -> None:
        self._prompt = ChatPrompt(SkillLibrary())
        self._llama = llama_cpp.Llama(
            str(BASE_MODEL.fetch()), n_ctx=CONTEXT_TOKENS, n_threads=threads, n_threads_batch=threads, verbose=False
        )

    def propose(self, command: str) -> Proposal:
        reply = self._llama.create_chat_completion(
            self._prompt.messages(command),
            response_format={"type": "json_object", "schema": self._prompt.schema},
            temperature=0,
            max_tokens=MAX_TOKENS,
        )
        try:
            return self._prompt.read(reply["choices"][0]["message"]["content"], command)
        except Unusable as problem:
            raise Refusal(f"The answer cannot be used: {problem}.") from None
