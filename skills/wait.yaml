name: wait
description: Stand still for a time. With a condition, only until that holds.
category: wait
uses: []
parameters:
  duration: {kind: duration, default: 5, minimum: 0, maximum: 590}
  condition: {kind: condition, description: "Such as seen(red_cup). The step fails if the duration passes first."}
spoken: [duration]
timeout_s: 5
recovery: {}
python: vla_bt.tree.actions.interaction:wait
examples: ["wait {duration}", "wait for {duration}"]
