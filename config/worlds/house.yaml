# A furnished house, 12 m by 9 m. Metres and radians; x runs east and y north.
# The kitchen has two doors, one to the living room and one to the hallway.
version: 1
map: maps/house.yaml
robot: {x: 4.2, y: 2.4, yaw: 0.0}
speaker: operator

entities:
  - {id: operator, kind: person, names: [operator], category: person, at: living_room, x: 3.1, y: 3.2}

  # Rooms
  - {id: living_room, kind: room, names: [living room, lounge], x: 4.6, y: 1.8, bounds: [0.0, 0.0, 6.6, 4.0],
     connects: [kitchen, hallway]}
  - {id: kitchen, kind: room, names: [kitchen], x: 7.8, y: 2.2, bounds: [6.6, 0.0, 12.0, 4.0],
     connects: [living_room, hallway]}
  - {id: hallway, kind: room, names: [hallway, hall, corridor], x: 6.0, y: 4.9, bounds: [0.0, 4.0, 12.0, 5.8],
     area_type: corridor, connects: [living_room, kitchen, bedroom, study, bathroom]}
  - {id: bedroom, kind: room, names: [bedroom], x: 3.0, y: 7.1, bounds: [0.0, 5.8, 4.6, 9.0], connects: [hallway]}
  - {id: study, kind: room, names: [study, office], x: 6.6, y: 7.1, bounds: [4.6, 5.8, 9.0, 9.0], connects: [hallway]}
  - {id: bathroom, kind: room, names: [bathroom], x: 10.3, y: 7.1, bounds: [9.0, 5.8, 12.0, 9.0], connects: [hallway]}

  # Furniture. The map draws each piece with the same size.
  - {id: sofa, kind: fixture, names: [sofa, couch], category: furniture, at: living_room,
     x: 0.5, y: 2.0, size: [0.8, 2.0, 0.8]}
  - {id: coffee_table, kind: fixture, names: [coffee table], category: furniture, at: living_room,
     x: 2.4, y: 2.0, size: [0.6, 1.0, 0.4]}
  - {id: tv, kind: fixture, names: [tv, television], category: furniture, at: living_room,
     x: 3.6, y: 0.3, size: [1.6, 0.4, 1.1]}
  - {id: lamp, kind: fixture, names: [lamp, floor lamp], category: furniture, at: living_room,
     x: 0.4, y: 3.6, size: [0.3, 0.3, 1.1]}
  - {id: charging_dock, kind: fixture, names: [charging dock, dock, charger], category: landmark, at: living_room,
     x: 5.7, y: 0.25, size: [0.5, 0.3, 0.3]}
  - {id: kitchen_table, kind: fixture, names: [kitchen table, table, dining table], category: furniture, at: kitchen,
     x: 9.4, y: 2.2, size: [1.4, 0.8, 0.75]}
  - {id: counter, kind: fixture, names: [counter, kitchen counter, worktop], category: furniture, at: kitchen,
     x: 9.2, y: 0.4, size: [2.2, 0.6, 0.9]}
  - {id: sink, kind: fixture, names: [sink, kitchen sink], category: furniture, at: kitchen,
     x: 10.7, y: 0.4, size: [0.8, 0.6, 0.9]}
  - {id: fridge, kind: fixture, names: [fridge, refrigerator], category: container, at: kitchen,
     x: 11.6, y: 3.2, size: [0.6, 0.8, 1.8]}
  - {id: bin, kind: fixture, names: [bin, trash can, garbage], category: container, at: kitchen,
     x: 7.5, y: 0.3, size: [0.4, 0.4, 0.6]}
  - {id: hall_stand, kind: fixture, names: [hall stand, sideboard], category: furniture, at: hallway,
     x: 0.3, y: 4.9, size: [0.4, 1.0, 0.8]}
  - {id: bed, kind: fixture, names: [bed], category: furniture, at: bedroom,
     x: 1.1, y: 8.45, size: [2.0, 0.9, 0.5]}
  - {id: nightstand, kind: fixture, names: [nightstand, bedside table], category: furniture, at: bedroom,
     x: 2.45, y: 8.7, size: [0.5, 0.4, 0.55]}
  - {id: wardrobe, kind: fixture, names: [wardrobe, closet], category: container, at: bedroom,
     x: 0.4, y: 6.55, size: [0.6, 1.2, 2.0]}
  - {id: desk, kind: fixture, names: [desk], category: furniture, at: study,
     x: 6.4, y: 8.55, size: [1.6, 0.7, 0.75]}
  - {id: bookshelf, kind: fixture, names: [bookshelf, shelf, bookcase], category: furniture, at: study,
     x: 8.75, y: 7.4, size: [0.4, 1.6, 1.9]}
  - {id: bathtub, kind: fixture, names: [bathtub, bath], category: furniture, at: bathroom,
     x: 11.0, y: 8.55, size: [1.8, 0.7, 0.55]}
  - {id: washbasin, kind: fixture, names: [washbasin, basin], category: furniture, at: bathroom,
     x: 11.65, y: 7.0, size: [0.5, 0.8, 0.85]}

  # Things
  - {id: red_cup, kind: object, names: [cup, mug], color: red, tags: [dish], at: kitchen_table,
     x: 9.0, y: 2.35, z: 0.75}
  - {id: blue_cup, kind: object, names: [cup, mug], color: blue, tags: [dish], at: desk,
     x: 6.9, y: 8.4, z: 0.75}
  - {id: apple, kind: object, names: [apple], color: green, tags: [fruit, food], at: kitchen_table,
     x: 9.85, y: 2.05, z: 0.75}
  - {id: banana, kind: object, names: [banana], color: yellow, tags: [fruit, food], at: counter,
     x: 8.5, y: 0.5, z: 0.9}
  - {id: coke, kind: object, names: [coke, cola, soda, can], color: red, tags: [drink], at: fridge,
     x: 11.45, y: 3.0, z: 1.0}
  - {id: water, kind: object, names: [water, water bottle, bottle], color: blue, tags: [drink], at: counter,
     x: 9.8, y: 0.5, z: 0.9}
  - {id: sponge, kind: object, names: [sponge], color: yellow, at: sink,
     x: 10.8, y: 0.55, z: 0.9}
  - {id: remote, kind: object, names: [remote, remote control], color: black, at: coffee_table,
     x: 2.5, y: 1.7, z: 0.4}
  - {id: book, kind: object, names: [book, novel], color: green, at: bookshelf,
     x: 8.7, y: 7.0, z: 1.0}
  - {id: laptop, kind: object, names: [laptop, computer], color: grey, at: desk,
     x: 5.9, y: 8.45, z: 0.75}
  - {id: keys, kind: object, names: [keys, key], color: silver, at: hall_stand,
     x: 0.35, y: 5.15, z: 0.8}
  - {id: phone, kind: object, names: [phone, mobile, smartphone], color: black, at: nightstand,
     x: 2.5, y: 8.65, z: 0.55}
  - {id: pillow, kind: object, names: [pillow, cushion], color: white, at: bed,
     x: 1.7, y: 8.3, z: 0.5}
  - {id: towel, kind: object, names: [towel], color: white, at: bathtub,
     x: 10.5, y: 8.3, z: 0.55}
  - {id: plant, kind: object, names: [plant, houseplant], color: green, at: living_room,
     x: 6.1, y: 3.5, z: 0.0, graspable: false}
