# Composes shipped skills. The planner adds the driving and looking that they need.
name: serve
description: Bring something to a person, and announce it.
category: manipulate
parameters:
  item: {kind: object, required: true}
  guest: {kind: place, default: me}
steps:
  - bring: {object: "{item}", destination: "{guest}"}
  - say: {text: Here you are.}
examples:
  - serve {item}
  - serve {item} to {guest}
