height: 6
width: 8
K: [8.0, 0.0, 4.0, 0.0, 8.0, 3.0, 0.0, 0.0, 1.0]
distortion_model: plumb_bob
D: []
R: null
P: null
binning_x: 0
binning_y: 0
roi: {}
