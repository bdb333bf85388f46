name: put_down
description: Put down what is in the hand, here.
category: manipulate
parameters:
  object: {kind: object}
spoken: [object]
preconditions: [in_hand(object)]
steps:
  - place: {object_id: "{object}"}
examples: ["put down {object}", "let go of {object}"]
