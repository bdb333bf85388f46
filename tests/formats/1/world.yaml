version: 1
map: map.yaml
keepout: keepout.yaml
robot: {x: 1.0, y: 0.5, yaw: 0.25, z: 0.125}
speaker: zoë
entities:
  - {id: hall, kind: room, names: [hall, corridor], x: 1.0, y: 1.0, bounds: [-1.0, -1.0, 3.0, 3.0],
     area_type: corridor, connects: [store]}
  - {id: store, kind: room, names: [store], x: 4.0, y: 1.0, bounds: [3.5, -1.0, 5.0, 3.0], access: [porter, robot]}
  - {id: table, kind: fixture, names: [table], category: furniture, at: hall, x: 2.4, y: 0.5, yaw: 1.5,
     size: [0.8, 0.4, 0.75], approach: {x: 1.7, y: 0.5, yaw: 0.1, z: 0.0}}
  - {id: red_cup, kind: object, names: [cup, mug], tags: [dish], color: red, at: table, x: 2.3, y: 0.4, z: 0.75,
     confidence: 0.9, last_seen: 1700000000.5}
  - {id: blue_cup, kind: object, names: [cup], color: blue, at: table}
  - {id: plant, kind: object, names: [plant], x: 1.0, y: 2.0, graspable: false}
  - {id: zoë, kind: person, x: 0.0, y: 0.0}
safe_zones:
  - {name: ground floor, box: [-2.0, -2.0, 6.0, 4.0]}
forbidden_areas:
  - {name: stairs, polygon: [[-1.0, 2.0], [0.0, 3.0], [-1.0, 3.0]]}
