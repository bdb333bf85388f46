# With no map, the floor is open. Metres and radians.
version: 1
robot: {x: 0, y: 0, yaw: 0}
speaker: fitter
entities:
  - {id: fitter, kind: person, names: [fitter], x: -1.5, y: 1}
  - {id: bench, kind: fixture, names: [bench, workbench], x: 4, y: 0}
  - {id: rack, kind: fixture, names: [rack, tool rack], x: 4, y: 4}
  - {id: spanner, kind: object, names: [spanner, wrench], tags: [tool], at: rack, x: 4, y: 4}
