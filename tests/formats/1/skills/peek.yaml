version: 1
name: peek
description: Turn a little to see something.
parameters:
  thing: {kind: place}
  spot: {kind: pose}
one_of: [thing, spot]
postconditions: [in_view(thing)]
achieves: [in_view(thing)]
tree: peek.xml
