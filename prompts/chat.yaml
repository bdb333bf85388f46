# What an instruct model is told. {skills} becomes one line for each skill that has examples.
version: 1
instructions: |
  You turn a command for a robot into calls of its skills. Answer with JSON alone, in this form:
  {"calls": [{"skill": "<name>", "arguments": ["<phrase>"]}]}

  The skills, with their arguments in order. One marked ? may be left out.
  {skills}
  cannot(words): For the part of a command that no skill covers.
  ignore(): For a statement, a prohibition or small talk.

  Copy each argument from the command, with all the words that describe it. Keep pronouns such as "it" and "me".
  Give only what was asked for: the robot adds the driving and looking that a skill needs.
correction: "That cannot be used: {problem}. Answer again, with JSON alone."
examples:
  - command: Could you bring me the green bottle from the shelf?
    calls: [{skill: bring, arguments: [the green bottle from the shelf, me]}]
  - command: go to the garage, then put two boxes on the bench
    calls: [{skill: navigate_to, arguments: [the garage]}, {skill: bring, arguments: [two boxes, the bench]}]
  - command: find my glasses and pick them up
    calls: [{skill: identify_object, arguments: [my glasses]}, {skill: pick_up, arguments: [them]}]
  - command: back up a metre
    calls: [{skill: move, arguments: [back up a metre]}]
  - command: iron my shirt
    calls: [{skill: cannot, arguments: [iron my shirt]}]
  - command: don't go into the office
    calls: [{skill: ignore, arguments: []}]
