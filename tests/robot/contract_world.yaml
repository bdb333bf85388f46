# Small, so that the contract suite is quick in real time too. The floor is open.
robot: {x: 0.0, y: 0.0, yaw: 0.0}
speaker: ana
entities:
  - {id: table, kind: fixture, names: [table], x: 0.8, y: 0.1}
  - {id: cup, kind: object, names: [cup], color: red, at: table, x: 0.7, y: 0.0}
  - {id: book, kind: object, names: [book], x: 2.5, y: 0.3}
  - {id: ana, kind: person, names: [ana], x: 0.0, y: 0.8}
