name: throw_away
description: Put an object in the bin.
category: manipulate
parameters:
  object: {kind: object, required: true}
  bin: {kind: place, default: a bin}
spoken: [object]
steps:
  - bring: {object: "{object}", destination: "{bin}"}
examples: ["throw away {object}", "get rid of {object}"]
