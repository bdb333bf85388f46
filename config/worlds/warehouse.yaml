# Places on the floor of Isaac Sim's Nova Carter warehouse. Metres and radians, in the frame of carter_navigation's map.
# The map is NVIDIA's and is not shipped: isaac_sim.launch.py finds it in your installation, or give it with --map.
version: 1
robot: {x: -6.0, y: -1.0, yaw: 3.14159}
speaker: operator

entities:
  - {id: operator, kind: person, names: [operator], category: person, x: -3.0, y: 1.0}

  - {id: start, kind: room, area_type: free_space, names: [start, starting point, home], x: -5.5, y: -0.5}
  - {id: middle, kind: room, area_type: free_space, names: [middle, centre, center], x: 0.0, y: 4.0}
  - {id: shelves, kind: room, area_type: corridor, names: [shelves, racks, aisle], x: -6.8, y: 6.0}
  - {id: storage, kind: room, area_type: free_space, names: [storage, storage area, north end], x: 0.0, y: 15.0}
  - {id: packing_area, kind: room, area_type: free_space, names: [packing area, east side], x: 6.5, y: 8.0}
  - {id: loading_bay, kind: room, area_type: free_space, names: [loading bay, south end], x: 0.0, y: -9.0}
  - {id: corner, kind: room, area_type: free_space, names: [corner, far corner], x: 6.5, y: -9.0}
