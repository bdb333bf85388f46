# Written by hand. The robot speaks while it drives.
version: 1
command: fetch a cup
steps:
  - skill: navigate_to
    id: drive
    parameters: {pose: {x: 1.7, y: 0.5, yaw: 0.1}}
    timeout_s: 90
  - {skill: say, id: greet, parameters: {text: "On my way, Zoë."}, dependencies: []}
  - {skill: bring, id: fetch, parameters: {object: red_cup, destination: zoë}, dependencies: [drive, greet], retry_count: 1}
