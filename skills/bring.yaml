name: bring
description: Carry an object to a place or a person, and put it there.
category: manipulate
parameters:
  object: {kind: object, required: true}
  destination: {kind: place, default: me}
spoken: [object, destination]
steps:
  - pick_up: {object_id: "{object}"}
  - place: {object_id: "{object}", location: "{destination}"}
examples: ["bring {object} to {destination}", "put {object} on {destination}", "fetch {object}"]
