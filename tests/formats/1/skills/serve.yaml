version: 1
name: serve
description: Bring something to a person, and announce it.
category: manipulate
needs: [manipulation, interaction]
parameters:
  item: {kind: object, required: true, description: What to bring.}
  guest: {kind: place, default: me}
spoken: [item, guest]
steps:
  - bring: {object: "{item}", destination: "{guest}"}
  - say: {text: Here you are.}
examples: ["serve {item}", "serve {item} to {guest}"]
