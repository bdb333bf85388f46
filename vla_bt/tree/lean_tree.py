"""A tree whose tick costs the same however many steps are waiting or done."""

from collections.abc import Callable

from py_trees.trees import BehaviourTree

_Handler = Callable[[BehaviourTree], None]


class LeanTree(BehaviourTree):
    """py_trees walks every node after each tick, for visitors. Without any, that walk is left out."""

    def tick(self, pre_tick_handler: _Handler | None = None, post_tick_handler: _Handler | None = None) -> None:
        if self.visitors or self.pre_tick_handlers or pre_tick_handler or post_tick_handler:
            super().tick(pre_tick_handler, post_tick_handler)
            return
        self.root.tick_once()
        for handler in self.post_tick_handlers:
            handler(self)
        self.count += 1
